"""The English that can reach a report, a figure or a QGIS project, as the source code has it."""

import ast
import re
from string import Formatter

from inventory.display.language import template_sentences
from tests.support import ROOT

SOURCE = ROOT / "inventory"
# These notes reach only the terminal, or the manifests of other commands.
_NOT_IN_REPORTS = (
    "downloads", "exports", "inputs/arrays", "inputs/stations", "inputs/release_profiles",
    "inputs/samples/site_weather", "inputs/samples/burns", "jobs/aggregate", "jobs/check", "jobs/country",
    "jobs/disperse", "jobs/downscale", "jobs/evaluate", "jobs/example", "jobs/export", "jobs/risk",
    "jobs/init", "jobs/new_project", "jobs/station_pairs", "jobs/studies",
)  # fmt: skip
_SAYING = ("tell", "assume", "warn", "doubt", "note")


def _wordings(node):
    """With {} for each value. A choice gives both."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        fields = Formatter().parse(node.value)
        return ["".join(text if name is None else text + "{}" for text, name, _, _ in fields)]
    assert not isinstance(node, ast.JoinedStr), f"{ast.unparse(node)} is filled before it can be translated"
    if isinstance(node, ast.IfExp):
        return _wordings(node.body) + _wordings(node.orelse)
    return []


def _first_arguments(folder, is_wanted):
    for path in sorted(folder.rglob("*.py")):
        if not path.relative_to(SOURCE).as_posix().startswith(_NOT_IN_REPORTS):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Call) and node.args and is_wanted(ast.unparse(node.func).split(".")[-1]):
                    yield from _wordings(node.args[0])


def note_sentences():
    notes = _first_arguments(SOURCE, _SAYING.__contains__)
    return list(dict.fromkeys(sentence for note in notes for sentence in template_sentences(note)))


def display_messages():
    found = list(_first_arguments(SOURCE / "display", "words".__eq__))
    for path in sorted((SOURCE / "display" / "templates").iterdir()):
        found += re.findall(r'\bwords\("([^"]+)"', path.read_text(encoding="utf-8"))
    return list(dict.fromkeys(found))
