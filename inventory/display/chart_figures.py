"""A run's charts as PNG and PDF: the regions ranked, the total by year, and the regions' changes."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from inventory.core.totals import ALL, TOTAL
from inventory.display.atlas import Atlas
from inventory.display.language import Words
from inventory.display.number_text import pretty_units
from inventory.display.plotting import figure, legible
from inventory.display.report import ranking
from inventory.display.styles import FALL, FUEL_COLOURS, RISE
from inventory.model.layers import BOUNDS_NOTE
from inventory.model.map_tables import Tables
from inventory.results.stage import Stage

_INTERVAL_COLOUR = "#222222"
_PALE, _OPAQUE = "66", "ff"  # the alpha of a colour
_MOST_BARS = 40
_BAR_INCHES = 0.16
_MOST_KEYS_INSIDE = 3
_MOST_YEAR_LABELS = 16


def draw_charts(stage: Stage, folder: str, formats: Sequence[str], atlas: Atlas, tables: Tables, teq: str) -> None:
    words, emissions = atlas.words, tables["emissions"]
    years = sorted(set(emissions["year"]))
    fuels = sorted(set(emissions["fuel"]) - {ALL})
    colours = dict(zip(fuels, cycle(FUEL_COLOURS)))
    label = pretty_units(words("Emission, g {} yr-1", teq))
    of_intervals = (
        f"{words('Lines are 95% intervals.')} {words.of(BOUNDS_NOTE)}" if emissions["upper_g"].notna().any() else ""
    )
    note = f"{of_intervals} {atlas.caveat}"
    of_gaps = words("* A fuel or sector has no figure.")

    for year in years:
        ranked = ranking(emissions, year).head(_MOST_BARS).iloc[::-1]  # bars are drawn from the bottom up
        is_marked = ranked["status"].str.contains("incomplete")
        footnote = f"{of_gaps} {note}" if is_marked.any() else note
        height = 1 + _BAR_INCHES * max(len(ranked), len(fuels))
        with figure(stage, f"{folder}ranking_{year}", formats, height=height, footnote=footnote) as page:
            axes = page.subplots()
            _draw_ranking(axes, ranked, colours, words)
            _name_bars(axes, ranked, is_marked, words)
            axes.set_xlabel(label)
            axes.set_title(words("Emission by region, {}", year), loc="left", fontsize=10)
    if atlas.compared is None:
        return

    totals = emissions[emissions["region"] == TOTAL]
    footnote = note
    if totals["status"].str.contains("filled").any():
        footnote = f"{words('Pale bars hold filled figures.')} {footnote}"
    if len(atlas.gaps):
        footnote = f"{words('Some regions lack a fuel or sector, and totals leave it out.')} {footnote}"
    with figure(stage, f"{folder}trend", formats, height=3.4, footnote=footnote) as page:
        axes = page.subplots()
        _draw_trend(axes, totals, years, colours, words)
        axes.set_ylabel(label)
        axes.set_title(words("Emission by year"), loc="left", fontsize=10)

    first, last = atlas.compared
    changes = _largest_changes(tables["changes"], first, last)
    is_marked = changes["region"].isin(atlas.gaps.loc[atlas.gaps["year"].isin([first, last]), "region"])
    footnote = f"{of_gaps} {note}" if is_marked.any() else note
    if changes["filled"].any():
        footnote = f"{words('Pale bars hold filled figures.')} {footnote}"
    height = 1.2 + _BAR_INCHES * len(changes)
    with figure(stage, f"{folder}change_by_region", formats, height=height, footnote=footnote) as page:
        in_grams, in_percent = page.subplots(1, 2, sharey=True)
        _draw_changes(in_grams, changes, "g")
        _draw_changes(in_percent, changes, "percent")
        _name_bars(in_grams, changes, is_marked, words)
        in_grams.set_xlabel(pretty_units(words("Change, g {} yr-1", teq)))
        in_percent.set_xlabel(words("Change, %"))
        in_grams.set_title(words("Change by region, {} to {}", first, last), loc="left", fontsize=10)


def _largest_changes(changes: pd.DataFrame, first: int, last: int) -> pd.DataFrame:
    """The largest fall last."""
    rows = changes[(changes["level"] == "region") & (changes["fuel"] == ALL)]
    rows = rows[(rows["from_year"] == first) & (rows["to_year"] == last)]
    largest = rows.sort_values("change_g", key=abs, ascending=False).head(_MOST_BARS)
    return largest.sort_values("change_g", ascending=False)


def _draw_changes(axes: Axes, changes: pd.DataFrame, unit: str) -> None:
    places = np.arange(len(changes))
    rows = zip(changes["change_g"], changes["filled"], strict=True)
    shades = [(RISE if change > 0 else FALL) + (_PALE if filled else _OPAQUE) for change, filled in rows]
    axes.barh(places, changes[f"change_{unit}"].fillna(0), color=shades)
    axes.hlines(places, changes[f"lower_{unit}"], changes[f"upper_{unit}"], colors=_INTERVAL_COLOUR, linewidth=0.6)
    axes.axvline(0, color=_INTERVAL_COLOUR, linewidth=0.5)


def _name_bars(axes: Axes, rows: pd.DataFrame, is_marked: pd.Series, words: Words) -> None:
    names = [legible(words.local_names.get(row.name, row.name), fallback=row.region) for row in rows.itertuples()]
    marks = np.where(is_marked, "*", "")
    axes.set_yticks(range(len(rows)), [name + mark for name, mark in zip(names, marks, strict=True)])
    axes.set_ylim(-0.7, len(rows) - 0.3)


def _draw_ranking(axes: Axes, ranked: pd.DataFrame, colours: dict[str, str], words: Words) -> None:
    places = np.arange(len(ranked))
    left = np.zeros(len(ranked))
    for fuel, colour in colours.items():
        amounts = ranked[f"fuel {fuel}"].fillna(0).to_numpy()
        axes.barh(places, amounts, left=left, color=colour, label=words(fuel))
        left += amounts
    axes.hlines(places, ranked["lower_g"], ranked["upper_g"], colors=_INTERVAL_COLOUR, linewidth=0.6)
    if len(colours) > _MOST_KEYS_INSIDE:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    else:
        axes.legend(loc="lower right")


def _draw_trend(axes: Axes, totals: pd.DataFrame, years: list[int], colours: dict[str, str], words: Words) -> None:
    bottom = np.zeros(len(years))
    for fuel, colour in colours.items():
        rows = totals[totals["fuel"] == fuel]
        amounts = rows["emission_g"].fillna(0).to_numpy()
        shades = [colour + (_PALE if "filled" in status else _OPAQUE) for status in rows["status"]]
        axes.bar(years, amounts, width=0.7, bottom=bottom, color=shades)
        bottom += amounts
    whole = totals[totals["fuel"] == ALL]
    axes.vlines(years, whole["lower_g"], whole["upper_g"], colors=_INTERVAL_COLOUR, linewidth=0.7)
    step = len(years) // _MOST_YEAR_LABELS + 1
    axes.set_xticks(years[::step])
    keys = [Patch(color=colour, label=words(fuel)) for fuel, colour in colours.items()]
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1))
