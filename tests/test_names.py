import ast
from collections import defaultdict

from tests.support import ROOT


def test_no_two_classes_share_a_name():
    modules = defaultdict(list)
    for path in (ROOT / "inventory").rglob("*.py"):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ClassDef):
                modules[node.name.lstrip("_")].append(path.name)
    assert len(modules) > 100 and not {name: found for name, found in modules.items() if len(found) > 1}
