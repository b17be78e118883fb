"""Whatever worked against a release still works. A release's file here is never written again."""

import json
from pathlib import Path

import pytest

from tests.releases import interface

RELEASES = sorted(Path(__file__).parent.glob("*.json"))
BY_PLACE = {"POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL"}
ANY_NUMBER = {"VAR_POSITIONAL", "VAR_KEYWORD"}
# Limits that came later: cells of up to 2,000 km, and bounds within 100,000 km of the origin.
ACCEPTED = {
    "project/grid/resolution no longer takes {'type': 'number', 'exclusiveMinimum': 0}",
    "project/grid/bounds/* no longer takes {'type': 'number'}",
}
# `columns` takes any role now, with one heading or several. tests/settings/test_fuel_use.py runs the former ones.
ACCEPTED |= {
    f"project/activity/*/columns/{role} is gone" for role in ("region", "year", "fuel", "unit", "amount", "amount/*")
}


def call_breaks(old, new):
    """Why a call that fitted the old parameters may not fit the new."""
    now = {parameter["name"]: parameter for parameter in new}
    for place, was in enumerate(old):
        name = was["name"]
        if name not in now:
            yield f"lost {name}"
        elif now[name]["kind"] not in (was["kind"], "POSITIONAL_OR_KEYWORD"):
            yield f"takes {name} in another way"
        elif was["kind"] in BY_PLACE and new.index(now[name]) != place:
            yield f"moved {name}"
        elif "default" in was and now[name].get("default", ...) != was["default"]:
            yield f"changed the default of {name}"
    for name in now.keys() - {parameter["name"] for parameter in old}:
        if "default" not in now[name] and now[name]["kind"] not in ANY_NUMBER:
            yield f"now needs {name}"


def takes_all_of(new, old):
    """Whether a setting's new form takes every value of an old one."""
    if new["type"] != old["type"] and (old["type"], new["type"]) != ("integer", "number"):
        return False
    for key in new.keys() - {"type"}:
        limit = old.get(key, old.get(f"exclusive{key.title()}"))  # "above 0" may become "from 0"
        if limit is None:
            return False
        if key == "enum":
            narrower = not set(limit) <= set(new[key])
        elif "min" in key.lower():
            narrower = new[key] > limit
        else:
            narrower = new[key] < limit
        if narrower:
            return False
    return True


def entry_breaks(old, new):
    """Of a command's argument or flag, or of a setting."""
    if new["required"] and not old["required"]:
        yield "is now required"
    for key in "default", "values":
        if key in old and new.get(key, ...) != old[key]:
            yield f"changed its {key}"
    if old.get("repeats") and not new["repeats"]:
        yield "can no longer be repeated"
    for form in old.get("forms", []):
        if not any(takes_all_of(other, form) for other in new["forms"]):
            yield f"no longer takes {form}"


def breaks(old, new):
    found = []
    for part, entries in old.items():
        for name, was in entries.items():
            if name not in new[part]:
                found.append(f"{name} is gone")
            elif part == "python" and was is not None:
                found += [f"{name} {why}" for why in call_breaks(was, new[part][name] or [])]
            elif part != "python":
                found += [f"{name} {why}" for why in entry_breaks(was, new[part][name])]
        if part != "python":
            added = [name for name in new[part] if name not in entries and name.rpartition("/")[0] in entries]
            found += [f"{name} is new and required" for name in added if new[part][name]["required"]]
    return found


@pytest.fixture(scope="module")
def today():
    return json.dumps(interface.describe())


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_that_a_release_offered_is_broken(release, today):
    found = breaks(json.loads(release.read_text(encoding="utf-8")), json.loads(today))
    assert not set(found) - ACCEPTED


@pytest.mark.parametrize(
    "part, name, change, noticed",
    [
        ("python", "inventory.Result.emissions", None, "is gone"),
        ("python", "inventory.run", lambda entry: entry.pop(1), "lost out"),
        ("python", "inventory.run", lambda entry: entry.insert(0, entry.pop(1)), "moved out"),
        ("python", "inventory.run", lambda entry: entry[1].update(kind="KEYWORD_ONLY"), "another way"),
        ("python", "inventory.run", lambda entry: entry[1].pop("default"), "default of out"),
        ("python", "inventory.run", lambda entry: entry.append({"name": "x", "kind": "KEYWORD_ONLY"}), "needs x"),
        ("commands", "pcddf export/--lon-step", None, "is gone"),
        ("commands", "pcddf export/--step", lambda entry: entry.update(default=1), "default"),
        ("commands", "pcddf site/--only", lambda entry: entry.update(repeats=False), "repeated"),
        ("settings", "project/air/reach", lambda entry: entry["forms"][0].update(maximum=1e5), "no longer takes"),
        ("settings", "project/air/terrain", lambda entry: entry["forms"][0]["enum"].pop(0), "no longer takes"),
        ("settings", "project/fuels/*/factor", lambda entry: entry.update(required=True), "now required"),
    ],
)
def test_a_break_is_noticed(part, name, change, noticed):
    old, new = (json.loads(RELEASES[0].read_text(encoding="utf-8")) for _ in range(2))
    if change:
        change(new[part][name])
    else:
        del new[part][name]
    assert any(name in found and noticed in found for found in breaks(old, new))


@pytest.mark.parametrize("required", [False, True])
def test_only_an_optional_addition_is_allowed(required):
    old, new = (json.loads(RELEASES[0].read_text(encoding="utf-8")) for _ in range(2))
    new["commands"]["pcddf run/--more"] = new["settings"]["project/air/more"] = {"required": required}
    assert len(breaks(old, new)) == 2 * required
