"""The documented commands, examples and notebooks run as written, only on coarser cells."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import nbclient
import nbformat
import pytest

import inventory
from inventory.cli import app
from inventory.inputs import ground
from inventory.project import schema
from tests.counties import rough_shapes
from tests.manual import assert_printed, sections, table_rows
from tests.printed_figures import check_validation
from tests.settings.declared import schema_defaults
from tests.support import ROOT, row

PAGES = sorted((ROOT / "docs").glob("*.md"))
NEED_REAL_DATA = ("your-data", "sectors", "validation", "python")


def blocks(page):
    return re.findall(
        r"^```(sh|python|toml|csv)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.stem)
def test_page(page, tmp_path, monkeypatch, pcddf, request):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for country in ("china", "belgium") if page.stem in NEED_REAL_DATA else ():
        shutil.copytree(
            request.getfixturevalue("data") / country, tmp_path, copy_function=shutil.copyfile, dirs_exist_ok=True
        )
        tmp_path.chmod(0o700)
    monkeypatch.chdir(tmp_path)
    named = ground._named
    monkeypatch.setattr(ground, "_named", lambda name: named(name) | {"resolution": 50_000})
    monkeypatch.setattr("inventory.inputs.china.shapes", rough_shapes)
    monkeypatch.setattr("inventory.display.atlas.Atlas.shown", property(lambda atlas: atlas.pictures[:1]))
    variables = {}
    outputs = {}
    for language, text in blocks(page):
        if language == "python":
            exec(text, variables)
        elif language == "csv":
            (name,) = re.findall(rf"`(\S+)`:\n\n```csv\n{re.escape(text)}", page.read_text(encoding="utf-8"))
            Path(name).write_text(text, encoding="utf-8")
        elif language == "toml" and (file := re.match(r"# (\S+\.toml)", text)):
            with Path(file[1]).open("a", encoding="utf-8") as project:
                project.write(text)
        elif language == "toml":
            schema.Project.model_validate(
                {"regions": {"source": "china"}, "activity": {"source": "x"}} | tomllib.loads(text)
            )
        else:
            for line in text.splitlines():
                program, *arguments = shlex.split(line)
                assert program == "pcddf"
                status, printed = pcddf(*arguments)
                assert status == 0, printed
                outputs[line] = printed
    if page.stem == "validation":
        check_validation(outputs)


@pytest.mark.parametrize("tef, column", [("i-tef", "ng I-TEQ/kg"), ("mass", "ng/kg of the 17 congeners")])
def test_the_default_factors_are_those_of_the_methods_page(shop, tef, column):
    shop.fuel([("West", 2021, "coal", 1000), ("West", 2021, "biomass", 1000)])  # so that grams equal ng/kg
    activity = shop.compute(chemistry={"tef": tef}).tables["activity"]
    rows = table_rows(sections("docs/methods.md")["Emissions"])
    printed = {cells["Fuel"]: cells[column] for cells in rows if "Fuel" in cells}
    for fuel in "Biomass", "Coal":
        found = row(activity, fuel=fuel.lower())
        assert_printed(printed[fuel], [found["emission_g"], found["emission_g"] * found["factor_cv"]])


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebook(path, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.reads(path.read_text(encoding="utf-8").replace(": 10_000", ": 50_000"), 4)
    rough = "from tests.counties import china, rough_shapes; china.shapes = rough_shapes"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(rough))
    done = nbclient.execute(notebook, cwd=str(path.parent), timeout=600)
    for each in done, nbformat.read(path, 4):  # the stored outputs let it be read without running
        assert any("image/png" in output.get("data", ()) for cell in each.cells for output in cell.get("outputs", ()))
    assert path.stat().st_size < 200_000


def test_every_setting_name_and_command_is_documented():
    def page(name):
        return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")

    keys = {key for path in schema_defaults() for key in path.split(".")} - {"FIELD"}
    assert not [key for key in keys if not re.search(rf"[`\[ ]{key}[`\].]|[ `]{key} =", page("project-file"))]
    modules = inventory, inventory.chemistry, inventory.atmosphere, inventory.health, inventory.emissions
    assert not [
        name for module in modules for name in module.__all__ if not re.search(rf"[`.]{name}[`(]", page("python"))
    ]
    everything = "".join(path.read_text(encoding="utf-8") for path in [*PAGES, ROOT / "README.md"])
    assert not [command.name for command in app.registered_commands if f"pcddf {command.name}" not in everything]


@pytest.mark.parametrize("page", [*PAGES, ROOT / "README.md"], ids=lambda page: page.stem)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / (file or page.name)
        assert target.exists()
        if anchor:
            assert anchor in [
                re.sub(r"\W+", "-", title.lower()).strip("-")
                for title in re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            ]
