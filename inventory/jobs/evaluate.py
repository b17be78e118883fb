"""A finished run scored against measuring stations."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from inventory.atmosphere.scores import FEWEST_FOR_INTERVALS, Scores, bootstrap, score, score_of_a_constant
from inventory.core.notes import Notes
from inventory.core.pollutant import Pollutant
from inventory.display.atlas import Atlas
from inventory.inputs.stations import StationChoices, Stations, kind_of, read_stations
from inventory.jobs.station_pairs import SCORED, MapBand, check_same_quantity, choose_band, pair_stations
from inventory.jobs.studies.study_job import File, Job, TableSource
from inventory.model.layers import ROUTES
from inventory.results.result import RunSource, Study, run_of
from inventory.results.run_folder import RunFolder
from inventory.results.run_limits import warn_of_limits
from inventory.results.stage import Stage

_ALL = "all"
_OF_A_CONSTANT = ("fractional_bias", "fac2", "nmse", "scatter")
_FAR_OFF = 10  # times


def evaluate(
    run: RunSource,
    stations: TableSource,
    out: File | None = None,
    *,
    layer: str | None = None,
    year: int | None = None,
    by: Sequence[str] | str | None = None,
    column: str | None = None,
    unit: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    where: Mapping[str, Any] | None = None,
    columns: Mapping[str, Any] | None = None,
) -> Study:
    """Score a run's concentration or deposition against measuring stations.

    Parameters
    ----------
    run : Result or path
        A run in memory, or its folder.
    stations : DataFrame, GeoDataFrame or path
        A table with lon and lat, or points. The measurements' heading gives their unit, as "TEQ (fg/m3)" does.
    out : path, optional
        A folder for the tables, a scatter plot and a map of the residuals.
    layer : str, optional
        Such as "deposition_wet". It follows from the unit unless it is given.
    year : int, optional
        The map's year, if not each station's own.
    by : str or list of str, optional
        The columns to group the stations by. By default, every column of a few repeated words.
    column, unit, crs, encoding, decimal : str, optional
        The measurements' column and unit, the coordinates' CRS and a file's form, where they are not recognised.
    where : dict, optional
        The rows to keep, by their values in some columns, as in ``{"area": ["urban", "suburban"]}``.
    columns : dict, optional
        Headings by role, as in ``{"year": "Messjahr"}``. The roles are station, lon, lat, x, y, year, time, amount,
        unit, tef, pollutant and unused.

    Returns
    -------
    Study
        With the tables `scores` and `pairs`, in the stations' unit.

    References
    ----------
    Chang and Hanna (2004), Air quality model performance evaluation, Meteorol. Atmos. Phys. 87, 167-196.
    """
    folder = run_of(run)
    job = Job("evaluate", encoding, decimal)
    stations = job.named(stations, "stations")
    notes = Notes()
    asked = choose_band(folder, layer) if layer else None
    choices = StationChoices(unit=unit, crs=crs, by=_as_list(by), kind=asked.layer.kind if asked else None)
    named = ({"amount": column} if column else {}) | dict(columns or {})
    measured = read_stations(*job.source(stations, where=where or {}, columns=named), choices, notes)
    band = asked or choose_band(folder, kind_of(measured.unit))
    check_same_quantity(band, folder.manifest.pollutant, measured, notes)

    pairs = pair_stations(folder, band, measured, year, notes).assign(
        unit=_unit_label(measured, folder.manifest.pollutant)
    )
    scores = _score_table(pairs, measured.groups)
    _state_method(folder, band, measured, notes)
    _warn_of_poor_scores(scores.iloc[0], pairs, notes)
    if folder.manifest.route == "inventory":
        warn_of_limits(folder, set(pairs["year"].dropna()), notes)
    groups = measured.groups.rename(columns={name: f"{name}_group" for name in pairs})  # where the names clash
    listed = pairs.drop(columns=["x", "y"]).join(groups)
    return job.finish(
        {"scores": scores, "pairs": listed},
        out,
        notes,
        settings={"run": folder.manifest.title, "layer": band.name, "year": year},
        caveat=folder.manifest.caveat,
        write_more=lambda stage: _draw(stage, folder, band, pairs, measured.groups, overall=scores.iloc[0]),
    )


def _as_list(by: Sequence[str] | str | None) -> list[str] | None:
    if by is None:
        return None
    return [by] if isinstance(by, str) else list(by)


def _unit_label(stations: Stations, pollutant: Pollutant) -> str:
    mass, per = stations.unit.label.split(" ", 1)
    return f"{mass} {pollutant.label} {per}" if pollutant.is_teq else f"{mass} {per}"


def _score_table(pairs: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
    """All stations, and then each group of each grouping column."""
    scored = pairs[pairs["status"] == SCORED]
    rows = [_score_row(scored, group=_ALL, by="")]
    for heading, labels in groups.items():
        for label, members in scored.groupby(labels.replace("", "(blank)")):
            rows.append(_score_row(members, group=label, by=heading))
    return pd.DataFrame(rows)


def _score_row(pairs: pd.DataFrame, group: str, by: str) -> dict[str, object]:
    modelled, measured = pairs["modelled"].to_numpy(), pairs["measured"].to_numpy()
    constant = score_of_a_constant(measured)._asdict()
    lower, upper = bootstrap(modelled, measured, places=pairs.groupby(["x", "y"]).ngroup().to_numpy())
    intervals: dict[str, float] = {}
    for name, low, high in zip(Scores._fields, lower, upper, strict=True):
        intervals |= {f"{name}_lower": low, f"{name}_upper": high}
    return {
        "group": group,
        "n": len(pairs),
        **score(modelled, measured)._asdict(),
        **{f"constant_{name}": constant[name] for name in _OF_A_CONSTANT},
        **intervals,
        "n_log": np.count_nonzero((modelled > 0) & (measured > 0)),
        "mean_measured": measured.mean(),
        "mean_modelled": modelled.mean(),
        "unit": pairs["unit"].iloc[0],
        "by": by,
    }


def _state_method(run: RunFolder, band: MapBand, stations: Stations, notes: Notes) -> None:
    notes.assume(
        "{} is read in {}. Each station is set against its own cell of {:g} km in the layer {}.",
        stations.table.describe(stations.column),
        stations.unit.label,
        run.grid.resolution / 1000,
        band.name,
    )
    notes.assume("The map: {}", ROUTES[str(run.manifest.route)])
    notes.assume(
        "The biases are positive, or above 1, where the map is too high. The constant is the stations' geometric "
        "mean. Intervals are 95%, from resampling the stations, and need {} of them.",
        FEWEST_FOR_INTERVALS,
    )


def _warn_of_poor_scores(overall: pd.Series, pairs: pd.DataFrame, notes: Notes) -> None:
    if zeros := overall["n"] - overall["n_log"]:
        notes.warn("{} pairs hold a zero, and are left out of r_log, geometric_bias and scatter.", zeros)
    if repeated := pairs[pairs["status"] == SCORED].duplicated(["x", "y", "year"]).sum():
        notes.warn("{} rows repeat an earlier one's place and year. Each counts as a pair of its own.", repeated)
    bias = overall["geometric_bias"]
    if max(bias, 1 / bias) > _FAR_OFF:
        notes.warn(
            "The map is typically {:.2g} times the measurements. Check their unit, and whether they hold sources "
            "that the run does not. The correlations and the scatter do not depend on that factor.",
            bias,
        )
    if overall["scatter"] >= overall["constant_scatter"]:
        notes.warn(
            "The map's pattern does no better than a constant: its scatter is a factor of {:.2f}, against {:.2f}.",
            overall["scatter"],
            overall["constant_scatter"],
        )


def _draw(
    stage: Stage, run: RunFolder, band: MapBand, pairs: pd.DataFrame, groups: pd.DataFrame, overall: pd.Series
) -> None:
    from inventory.display.plotting import drawable
    from inventory.display.station_figures import draw_residuals, draw_scatter  # loads matplotlib

    is_scored = pairs["status"] == SCORED
    scored = pairs[is_scored]
    title = f"{band.title}, {', '.join(map(str, sorted(set(scored['year']))))}"
    atlas = drawable(Atlas.of(run.manifest, run.boundaries(), pictures=[], emissions=run.table("emissions")))
    first_grouping = groups.iloc[:, 0][is_scored] if len(groups.columns) else None
    draw_scatter(stage, title, scored, first_grouping, overall, atlas)
    draw_residuals(stage, title, scored, unscored=pairs[~is_scored], bias=overall["geometric_bias"], atlas=atlas)
