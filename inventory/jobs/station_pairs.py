"""Each station's measurement beside the value of the run's cell that it lies in."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from inventory.chemistry.toxicity import tef_label
from inventory.core.errors import InputError, require_choice
from inventory.core.notes import Notes
from inventory.core.pollutant import MASS, Pollutant
from inventory.core.unit_words import Unit
from inventory.core.units import MONTH_DAYS, YEAR_DAYS
from inventory.core.wording import listing
from inventory.inputs.stations import CONCENTRATION, DEPOSITION, Stations, kind_of
from inventory.model.layers import LOWER, TOTAL, UPPER, Layer
from inventory.results.run_folder import RunFolder
from inventory.spatial.grid import Window
from inventory.spatial.projection import LONLAT, transformer

SCORED, OUTSIDE = "scored", "outside the map"
_GRAMS = {CONCENTRATION: 1e-15, DEPOSITION: 1e-12}  # in the maps' units
_MOST_NAMED = 20
_PARTS_OF_DEPOSITION = {
    "wet": re.compile(r"(?<![a-z])(wet|rain)(?![a-z])|湿沉降", re.IGNORECASE),
    "dry": re.compile(r"(?<![a-z])dry(?![a-z])|干沉降", re.IGNORECASE),
}


@dataclass(frozen=True)
class MapBand:
    """A band of concentration or deposition."""

    layer: Layer
    band: str

    @property
    def name(self) -> str:
        return self.layer.variables()[self.band]

    @property
    def title(self) -> str:
        return self.layer.title if self.band == TOTAL else f"{self.layer.title}, {self.band}"

    def times_for(self, unit: Unit) -> float:
        """What brings the map's values into this unit."""
        grams = _GRAMS[self.layer.kind]
        if self.layer.kind == DEPOSITION:
            grams /= YEAR_DAYS if self.layer.month is None else MONTH_DAYS[self.layer.month]
        return grams / unit.grams


def choose_band(run: RunFolder, name: str) -> MapBand:
    """By its variable's name, such as concentration or deposition_wet."""
    bands = {
        variable: MapBand(layer, band)
        for layer in run.layers.values()
        for band, variable in layer.variables().items()
        if layer.kind in _GRAMS and band not in (LOWER, UPPER)
    }
    lacking = name if name in _GRAMS else CONCENTRATION
    if not bands or (name in _GRAMS and name not in bands):
        raise InputError(f'This run has no {lacking} layer. Add "{lacking}" to output.layers and run it again.')
    require_choice(name, bands, "layer that stations measure")
    return bands[name]


def check_same_quantity(band: MapBand, pollutant: Pollutant, stations: Stations, notes: Notes) -> None:
    unit = stations.unit
    place = stations.table.describe(stations.column)
    if kind_of(unit) != band.layer.kind:
        raise InputError(f"{place} is a {kind_of(unit)}, but the layer is {band.layer.name}. Correct layer or column.")
    _warn_of_another_part(band, stations.table.heading(stations.column), place, notes)
    if not pollutant.is_teq and unit.is_teq:
        raise InputError(f"{place} is a TEQ, but the run is in plain mass. Run the project with a TEF scheme.")
    if not pollutant.is_teq or unit.scheme == pollutant.scheme:
        return
    if unit.scheme:
        notes.warn(
            "{} is in {}, but the run is in {}, and neither is converted. That shifts the biases. "
            'For a like comparison, run with chemistry.tef = "{}".',
            place,
            tef_label(unit.scheme),
            pollutant.label,
            unit.scheme,
        )
    elif unit.is_teq:
        notes.assume("{} names no TEF scheme, so it is taken as {}.", place, pollutant.label)
    else:
        notes.warn(
            "{} does not say that it is a TEQ, but is taken as {}. If it is the congeners' plain mass, which is many "
            'times larger, run with chemistry.tef = "{}".',
            place,
            pollutant.label,
            MASS,
        )


def _warn_of_another_part(band: MapBand, heading: str, place: str, notes: Notes) -> None:
    """A column of wet or dry deposition alone is not the total."""
    parts = [part for part, words in _PARTS_OF_DEPOSITION.items() if words.search(heading)]
    if band.layer.name == "deposition" and len(parts) == 1 and band.name != f"deposition_{parts[0]}":
        notes.warn(
            "{} seems to hold {} deposition alone, but is set against the layer {}. "
            "If so, give the layer deposition_{}.",
            place,
            parts[0],
            band.name,
            parts[0],
        )


def pair_stations(run: RunFolder, band: MapBand, stations: Stations, year: int | None, notes: Notes) -> pd.DataFrame:
    """A row for every station, with a `status` that says why it is not scored. Values are in the stations' unit."""
    points = stations.points
    years = _map_years(run.manifest.years, stations, year, notes)
    x, y = transformer(points.crs, run.grid.crs).transform(points.x, points.y)
    lon, lat = transformer(points.crs, LONLAT).transform(points.x, points.y)
    modelled = _cell_values(run, band, x, y, years) * band.times_for(stations.unit)
    measured = stations.values
    reasons = {
        "no coordinates": np.isnan(points.x),
        "another year": np.isnan(years),
        OUTSIDE: np.isnan(modelled),
        "below a detection limit that is not given": stations.undetected & np.isnan(measured),
        "no measurement": np.isnan(measured),
    }
    pairs = pd.DataFrame(
        {
            "station": stations.names,
            "lon": lon,
            "lat": lat,
            "year": pd.array(years, "Int64"),
            "measured": measured,
            "modelled": modelled,
            "ratio": modelled / np.where(measured > 0, measured, np.nan),
            "status": np.select(list(reasons.values()), list(reasons), SCORED),
            "x": x,
            "y": y,
        }
    )
    _report_unscored(pairs, stations.file, notes)
    return pairs


def _map_years(run_years: list[int], stations: Stations, chosen: int | None, notes: Notes) -> np.ndarray:
    """The year of the map that each station is set against; NaN for none."""
    if chosen is not None and chosen not in run_years:
        raise InputError(f"year is {chosen}, but the run has {listing(run_years, 30)}. Choose one of those.")
    wanted = run_years if chosen is None else [chosen]
    own = stations.years
    if own is None or np.isnan(own).all():
        notes.assume("The stations name no year, and are set against the map of {}.", wanted[-1])
        return np.full(len(stations.names), float(wanted[-1]))
    if np.isin(own, wanted).any():
        return np.where(np.isin(own, wanted), own, np.nan)
    measured_in = listing(sorted({int(year) for year in own[~np.isnan(own)]}), 30)
    if chosen is None:
        raise InputError(
            f"{stations.file} is of {measured_in}, but the run has {listing(run_years, 30)}. "
            "To set them against another year's map, name it as year."
        )
    notes.warn("The stations are of {}, but are set against the map of {}.", measured_in, chosen)
    return np.full(len(own), float(chosen))


def _cell_values(run: RunFolder, band: MapBand, x: np.ndarray, y: np.ndarray, years: np.ndarray) -> np.ndarray:
    """NaN off the map. Each block is read once for each year, as far as it has stations."""
    columns, rows = np.floor(run.grid.to_cells(np.column_stack([x, y]))).T
    number = band.layer.bands.index(band.band)
    values = np.full(len(x), np.nan)
    for block in run.blocks:
        inside = (rows >= block.top) & (rows < block.bottom) & (columns >= block.left) & (columns < block.right)
        for year in np.unique(years[inside & ~np.isnan(years)]):
            here = inside & (years == year)
            window = Window.around(columns[here] + 0.5, rows[here] + 0.5)
            (cells,) = run.read(band.layer.name, int(year), window, [number])
            values[here] = cells[rows[here].astype(int) - window.top, columns[here].astype(int) - window.left]
    return values


def _report_unscored(pairs: pd.DataFrame, file: str, notes: Notes) -> None:
    unscored = pairs[pairs["status"] != SCORED].groupby("status")["station"]
    if not (pairs["status"] == SCORED).any():
        reasons = listing(f"{len(names)} {status}" for status, names in unscored)
        raise InputError(
            f"No station of {file} can be scored ({reasons}). "
            "Check that they lie in the run's regions, that lon and lat are not swapped, and their crs."
        )
    for status, names in unscored:
        notes.warn(
            "{} of {} stations are not scored ({}): {}. They are in pairs.csv.",
            len(names),
            len(pairs),
            status,
            listing(names, _MOST_NAMED),
        )
