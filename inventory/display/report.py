"""report.html: one file that works offline, for a run or for a comparison of two."""

from functools import partial
from itertools import cycle
from typing import Any

import pandas as pd

from inventory.core.totals import ALL, TOTAL
from inventory.display.atlas import Atlas
from inventory.display.headline import headline, where
from inventory.display.rendering import render
from inventory.display.report_map import report_map
from inventory.display.report_regions import region_names, report_regions
from inventory.display.styles import FALL, FUEL_COLOURS, RISE
from inventory.health.risk import CLASSES, stove_exposure
from inventory.model.layers import BOUNDS_NOTE, ROUTES
from inventory.results.layout import REPORT
from inventory.results.manifest import Manifest, RunManifest
from inventory.results.stage import Stage

_FIRST_ROWS = 20  # of a long table
_OPEN_YEARS = 10  # the headline's table of more is folded up


def ranking(emissions: pd.DataFrame, year: int) -> pd.DataFrame:
    """The regions' sums in a year, largest first, with a column "fuel NAME" for each fuel."""
    rows = emissions[(emissions["year"] == year) & (emissions["region"] != TOTAL)]
    by_fuel = rows[rows["fuel"] != ALL].pivot(index="region", columns="fuel", values="emission_g").add_prefix("fuel ")
    sums = rows[rows["fuel"] == ALL].join(by_fuel, on="region")
    return sums.sort_values("emission_g", ascending=False, kind="stable")


def write_report(stage: Stage, manifest: Manifest, tables: dict[str, pd.DataFrame], atlas: Atlas) -> None:
    words = atlas.words
    colours = dict(zip(manifest.fuels, cycle(FUEL_COLOURS)))
    common = {
        "manifest": manifest,
        "words": words,
        "rows": partial(_rows, tables),
        "names": region_names(atlas) | {TOTAL: words("Total")},
        "teq": words(manifest.pollutant.label),
        "headline": headline(manifest, tables, atlas),
        "map": report_map(stage, atlas),
        "regions": report_regions(atlas, tables, manifest.fuels),
        "colours": colours,
        "change_colours": (FALL, RISE),
        "meaning": words.of(ROUTES.get(manifest.route or "", "")),
        "bounds_note": words.of(BOUNDS_NOTE),
        "first_rows": _FIRST_ROWS,
        "open_years": _OPEN_YEARS,
    }
    if isinstance(manifest, RunManifest):
        page = render(
            "run.html",
            **common,
            rankings={year: ranking(tables["emissions"], year).to_dict("records") for year in manifest.years},
            errors=tables["mass_ledger"][["grid_error", "file_error"]].abs().max().to_dict(),
            classes=CLASSES,
            stoves=stove_exposure().to_dict("records"),
        )
    else:
        page = render("comparison.html", **common)
    stage.write_text(REPORT, page)


def _rows(tables: dict[str, pd.DataFrame], name: str, **wanted: object) -> list[dict[str, Any]]:
    """The rows of a table that have these values; none if there is no such table."""
    if name not in tables:
        return []
    return where(tables[name], **wanted).to_dict("records")
