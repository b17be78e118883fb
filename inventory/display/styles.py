"""Classes and colours for QGIS, the report and the figures. Ramps are ColorBrewer's colour-blind-safe ones."""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np

from inventory.core.units import MILLION
from inventory.display.number_text import with_minus_sign
from inventory.health.risk import CLASSES
from inventory.model.layers import CHANGE, PERCENT
from inventory.results.manifest import Style
from inventory.results.stored_maps import Picture

_RAMPS = {
    "emission": "ffffcc ffeda0 fed976 feb24c fd8d3c fc4e2a e31a1c bd0026 800026 4a0016",
    "deposition": "ffffd9 edf8b1 c7e9b4 7fcdbb 41b6c4 1d91c0 225ea8 253494 081d58",
    "ecr": "fde0dd fcc5c0 fa9fb5 f768a1 dd3497 ae017e 7a0177 49006a",
    CHANGE: "2166ac 4393c3 92c5de d1e5f0 f7f7f7 fddbc7 f4a582 d6604d b2182b",
}
_USUAL_RAMP = "e0ecf4 bfd3e6 9ebcda 8c96c6 8c6bb1 88419d 810f7c 4d004b"
_OKABE_AND_ITO = "e69f00 0072b2 009e73 cc79a7 56b4e9 d55e00 f0e442 666666"
_FOR_MORE_SECTORS = "6a3d9a b15928 b2df8a e7298a cab2d6 fdbf6f 000000"
FUEL_COLOURS = tuple(f"#{colour}" for colour in f"{_OKABE_AND_ITO} {_FOR_MORE_SECTORS}".split())
RISE, FALL = "#d6604d", "#4393c3"
NO_DATA = "#cfcfcf"
_ZERO = "#fafafa"
_MOST_BREAKS = 9
_MOST_CHANGE_BREAKS = 4  # on each side of zero
_PERCENT_BREAKS = (-75.0, -50.0, -25.0, -5.0, 5.0, 25.0, 50.0, 100.0)
_SCALES = (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)  # round numbers in a decade, finest first
_SPANNED_QUANTILES = (0.1, 0.999)
_MOST_DECADES = 4
_SAMPLE_SIZE = 100_000  # values taken from a picture


def _labels(breaks: list[float]) -> list[str]:
    words = [with_minus_sign(f"{value:,.10g}") for value in breaks]
    return [f"≤ {words[0]}", *(f"{low} to {high}" for low, high in pairwise(words)), f"> {words[-1]}"]


def _colours(kind: str, count: int) -> list[str]:
    """Evenly spaced along the ramp for this kind of layer."""
    ramp = _RAMPS.get(kind, _USUAL_RAMP).split()
    anchors = np.array([list(bytes.fromhex(colour)) for colour in ramp])  # rows of red, green and blue
    positions = np.linspace(0, len(anchors) - 1, count)
    channels = np.column_stack([np.interp(positions, range(len(anchors)), channel) for channel in anchors.T])
    return ["#" + bytes(colour.round().astype(np.uint8)).hex() for colour in channels]


def _log_breaks(positive: np.ndarray, most: int) -> list[float]:
    """Round numbers in even ratios across the values, on the finest scale that fits."""
    low, high = np.quantile(positive, _SPANNED_QUANTILES) if positive.size else (1, 1)
    low = max(low, high / 10 ** min(_MOST_DECADES, most))
    for scale in _SCALES:
        breaks = _round_numbers(low, high, scale)
        if len(breaks) <= most:
            break
    return breaks[-most:]


def _round_numbers(low: float, high: float, scale: tuple[float, ...]) -> list[float]:
    """Those of the scale from `low` to `high`, or the next below if there is none."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ladder = [float(f"{step}e{power}") for power in powers for step in scale]  # a product would not be round
    between = [value for value in ladder if low <= value <= high]
    if between:
        return between
    return [max(value for value in ladder if value <= high)]


def choose_styles(pictures: list[Picture]) -> dict[str, Style]:
    """One style for each layer, the same in all its years."""
    samples = defaultdict(list)
    for picture in pictures:
        known = picture.values[~np.isnan(picture.values)]
        step = len(known) // _SAMPLE_SIZE + 1
        samples[picture.layer].append(known[::step])
    return {layer.name: _style(layer.kind, np.concatenate(found)) for layer, found in samples.items()}


def _style(kind: str, values: np.ndarray) -> Style:
    if kind == PERCENT:
        return _diverging_style(list(_PERCENT_BREAKS))
    if kind == CHANGE:
        rises = _log_breaks(np.abs(values[values != 0]), _MOST_CHANGE_BREAKS)
        falls = [-size for size in reversed(rises)]
        return _diverging_style(falls + rises)
    if kind == "particle_fraction":
        return _rising_style(kind, [step / 10 for step in range(1, 10)])
    return _rising_style(kind, _log_breaks(values[values > 0], _MOST_BREAKS))


def _diverging_style(breaks: list[float]) -> Style:
    return Style(breaks, _colours(CHANGE, len(breaks) + 1), _labels(breaks))


def _rising_style(kind: str, breaks: list[float]) -> Style:
    """Zero has a class of its own."""
    return Style([0.0, *breaks], [_ZERO, *_colours(kind, len(breaks) + 1)], ["0", *_labels(breaks)])


def risk_style(class_limits: list[float]) -> Style:
    breaks = [round(limit * MILLION, 9) for limit in class_limits]
    labels = [f"{name}: {span}" for name, span in zip(CLASSES, _labels(breaks), strict=True)]
    return Style(breaks, _colours("emission", len(CLASSES)), labels)
