"""A run against stations: a scatter plot, and a map of the residuals."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from inventory.display.atlas import Atlas
from inventory.display.language import Words
from inventory.display.map_figures import MapKey, draw_on_map
from inventory.display.number_text import pretty_units, with_minus_sign
from inventory.display.plotting import figure, legible
from inventory.display.styles import FUEL_COLOURS
from inventory.results.manifest import Style
from inventory.results.stage import Stage

_FORMATS = ("png",)
_MARKERS = "os^Dv"
_MOST_IN_KEY = 20
_ROOM = 1.5  # times, beyond the outermost pair
_FEW_DECADES = 3
_RATIOS = Style(
    breaks=[1 / 4, 1 / 2, 2 / 3, 3 / 2, 2, 4],
    colours=["#2166ac", "#67a9cf", "#d1e5f0", "#ffffff", "#fddbc7", "#ef8a62", "#b2182b"],
    labels=["under 1/4", "1/4 to 1/2", "1/2 to 2/3", "2/3 to 1.5", "1.5 to 2", "2 to 4", "over 4"],
)
_DOT: dict[str, Any] = {
    "marker": "o",
    "linestyle": "",
    "markersize": 5,
    "markeredgecolor": "#333333",
    "markeredgewidth": 0.4,
    "zorder": 3,
}
_CROSS: dict[str, Any] = {"marker": "x", "linestyle": "", "markersize": 4, "color": "#333333", "markeredgewidth": 0.7}


def draw_scatter(
    stage: Stage, title: str, pairs: pd.DataFrame, groups: pd.Series | None, scores: pd.Series, atlas: Atlas
) -> None:
    """`pairs` are those that were scored, and `scores` is the row of all of them."""
    shown = pairs[(pairs["modelled"] > 0) & (pairs["measured"] > 0)]
    words = atlas.words
    footnote = words("Dashed lines mark a factor of two. Brackets hold 95% intervals.")
    if hidden := len(pairs) - len(shown):
        footnote += " " + words("{} pairs hold a zero and cannot be shown.", hidden)
    with figure(stage, "scatter", _FORMATS, height=4.6, footnote=f"{footnote} {atlas.caveat}") as page:
        axes = page.subplots()
        _draw_guides(axes, shown[["measured", "modelled"]].to_numpy())
        _draw_pairs(axes, shown, groups)
        unit = pretty_units(scores["unit"])
        axes.set(xlabel=words("Measured, {}", unit), ylabel=words("Map, {}", unit))
        axes.set_title(words("{}: map against stations", words.of(title)), loc="left", fontsize=10)
        axes.text(1.04, 1, _summary(scores, words), transform=axes.transAxes, va="top", linespacing=1.6)


def _draw_guides(axes: Axes, values: np.ndarray) -> None:
    limits = np.array([values.min() / _ROOM, values.max() * _ROOM] if values.size else [0.1, 10])
    axes.set(xscale="log", yscale="log", xlim=limits, ylim=limits, aspect="equal")
    steps = (1, 2, 5) if math.log10(limits[1] / limits[0]) < _FEW_DECADES else (1,)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(LogLocator(subs=steps))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    for times, line in (1, "-"), (2, "--"), (0.5, "--"):
        axes.plot(limits, limits * times, line, color="#777777", linewidth=0.7)


def _draw_pairs(axes: Axes, pairs: pd.DataFrame, groups: pd.Series | None) -> None:
    has_key = groups is not None and groups.nunique() <= _MOST_IN_KEY and not pairs.empty
    by_group = pairs.groupby(groups) if has_key else [("", pairs)]
    handles, labels = [], []
    for position, (label, members) in enumerate(sorted(by_group, key=lambda group: -len(group[1]))):
        look = {**_DOT, "marker": _MARKERS[position % len(_MARKERS)]}
        colour = FUEL_COLOURS[position % len(FUEL_COLOURS)]
        handles += axes.plot(members["measured"], members["modelled"], color=colour, **look)
        labels.append(f"{legible(label, f'group {position + 1}')} ({len(members)})")
    if has_key:
        axes.legend(handles, labels, loc="lower left", bbox_to_anchor=(1.02, 0), ncols=1 + len(labels) // 11)


def _summary(scores: pd.Series, words: Words) -> str:
    names = {
        "r": words("Correlation"),
        "r_log": words("Of logarithms"),
        "fractional_bias": words("Fractional bias"),
        "fac2": words("Within a factor of two"),
        "scatter": words("Scatter, as a factor"),
    }
    lines = [words("Stations: {}", scores["n"])]
    for name, title in names.items():
        lower, upper = scores[f"{name}_lower"], scores[f"{name}_upper"]
        interval = "" if math.isnan(lower) else f" ({words('{} to {}', _figure(lower), _figure(upper))})"
        lines.append(f"{title}: {_figure(scores[name])}{interval}")
    lines += ["", words("A constant:")]
    lines += [f"{names[name]}: {_figure(scores[f'constant_{name}'])}" for name in ("fac2", "scatter")]
    return "\n".join(lines)


def _figure(value: float) -> str:
    return "–" if math.isnan(value) else with_minus_sign(f"{value:.2f}")


def draw_residuals(
    stage: Stage, title: str, pairs: pd.DataFrame, unscored: pd.DataFrame, bias: float, atlas: Atlas
) -> None:
    """`bias` is the typical ratio. Where that is off the scale, the ratios are divided by it to show their pattern."""
    both_zero = (pairs["modelled"] == 0) & (pairs["measured"] == 0)
    ratios = (pairs["modelled"] / pairs["measured"]).mask(both_zero, 1).to_numpy()
    words = atlas.words
    heading = words("Map / measured")
    meaning = words("Red is where the map is too high, and blue where it is too low.")
    if max(bias, 1 / bias) > _RATIOS.breaks[-1]:
        ratios = ratios / bias
        heading = words("Map / measured,\ndivided by {}", f"{bias:.3g}")
        meaning = words(
            "The map is typically {} times the measurements. Red is above that, and blue below it.", f"{bias:.3g}"
        )
    classes = _RATIOS.classify(ratios)
    middle = len(_RATIOS.colours) // 2
    worst_on_top = sorted(range(len(_RATIOS.colours)), key=lambda kind: abs(kind - middle))

    def paint(axes: Axes) -> None:
        axes.plot(unscored["x"], unscored["y"], **_CROSS)
        for kind in worst_on_top:
            members = pairs[classes == kind]
            axes.plot(members["x"], members["y"], color=_RATIOS.colours[kind], **_DOT)

    highest_first = zip(reversed(_RATIOS.colours), reversed(_RATIOS.labels), strict=True)
    handles = [Line2D([], [], color=colour, label=words.of(label), **_DOT) for colour, label in highest_first]
    if len(unscored):
        handles.append(Line2D([], [], label=words("not scored"), **_CROSS))
    draw_on_map(
        stage=stage,
        name="residuals",
        formats=_FORMATS,
        atlas=atlas,
        title=words("{}: map over measured", words.of(title)),
        footnote=f"{meaning} {atlas.caveat}",
        paint=paint,
        key=MapKey(heading, handles),
    )
