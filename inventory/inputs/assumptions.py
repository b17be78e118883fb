"""What a project's settings assume, in words for the report."""

from inventory.atmosphere.plume import CALM_M_S
from inventory.atmosphere.seasons import FULL_HEATING_DAYS, HEATING_BASE_C
from inventory.core.notes import Notes
from inventory.core.wording import joined_by_and, listing, note
from inventory.health.risk import SLOPE_FACTORS
from inventory.inputs.regions import Regions
from inventory.model.layers import BOUNDS_NOTE, ROUTES
from inventory.project.schema import Project
from inventory.project.schema.air import Air, Deposition, RiskSettings
from inventory.project.schema.running import Uncertainty
from inventory.spatial.grid import Grid

_FINE_ENOUGH_M = 1000
_FAR_SLOPE = 10  # times beyond the published slope factors
_URBAN_SHARE = 0.61  # docs/validation.md has the method


def state_assumptions(project: Project, regions: Regions, grid: Grid, notes: Notes) -> None:
    air = project.air
    if not air.monthly_shares:
        notes.assume(_of_months(air, regions.in_china))
    state_draws(project.uncertainty, notes)
    if not project.needs_air:
        return
    notes.assume('Concentration route "{}". {}', air.route, ROUTES[air.route])
    if project.needs_plume:
        notes.assume(_of_plume(air))
        notes.assume(_of_wind(air))
        if air.terrain == "urban":
            notes.warn(
                'terrain = "urban" mixes smoke upward everywhere as over a large city. It gave {:.0%} of the mean '
                'measured at Polish stations, and fits even AERMOD\'s urban option worse. Prefer "rural".',
                _URBAN_SHARE,
            )
        _warn_of_lost_exposure(regions.left_out, grid, notes)
    if air.rain_days is None:
        notes.assume("Rain days follow from the rain's depth, with showers of {:g} mm.", air.rain_scale)
    notes.assume(_of_removal(project.chemistry.partitioning, project.deposition))
    if "ecr" in project.layer_names:
        state_risk(project.risk, notes)


def _of_months(air: Air, in_china: bool) -> str:
    if in_china:
        return "Burning follows EDGAR's monthly shares for small combustion in China."
    return note(
        "{:.0%} of fuel is burnt evenly for cooking, and the rest by the heating degree days (base {} °C) of the "
        "places that burn it. Below {:,.0f} degree days a year, heating's part shrinks in proportion.",
        air.cooking_share,
        HEATING_BASE_C,
        FULL_HEATING_DAYS,
    )


def state_draws(settings: Uncertainty, notes: Notes) -> None:
    if not settings.draws:
        return
    factor_serves = joined_by_and(settings.factor_shared_across) or "of one row"
    activity_serves = joined_by_and(settings.activity_shared_across) or "of one row"
    notes.assume(
        "{:,} {} draws with seed {}. One draw of a factor serves all {}; one of fuel use serves all {}. {}",
        settings.draws,
        settings.distribution,
        settings.seed,
        factor_serves,
        activity_serves,
        BOUNDS_NOTE,
    )


def _of_plume(air: Air) -> str:
    return note(
        "The plume: {} terrain, release at {:g} m, initial spread {:g} m, reach {:g} km. "
        "Only the regions with activity emit; sources beyond them add nothing.",
        air.terrain,
        air.release_height,
        air.initial_spread,
        air.reach / 1000,
    )


def _of_wind(air: Air) -> str:
    if air.wind_spread == "none":
        return "The wind always blows at its mean speed, which gives about 30% too little near a source."
    return note("Wind speeds follow a Rayleigh distribution about their mean, and are at least {:g} m/s.", CALM_M_S)


def _of_removal(partitioning: str, rates: Deposition) -> str:
    speeds = note("{:g} cm/s in total", rates.vd_total)
    if rates.dry == "phase":
        speeds = note("{:g} cm/s for gas and {:g} for particles", rates.vd_gas, rates.vd_particle)
    template = 'Partitioning by "{}"; dry deposition by "{}", {}; particle scavenging ratio {:,.0f}.'
    return note(template, partitioning, rates.dry, speeds, rates.particle_scavenging)


def state_risk(risk: RiskSettings, notes: Notes) -> None:
    notes.assume(
        "Risk is for a lifetime's breathing at {:g} kg, with slope factor {:g} per pg/kg/day; classes change at {}.",
        risk.weight,
        risk.slope,
        listing(risk.class_limits),
    )
    low, high = min(SLOPE_FACTORS.values()), max(SLOPE_FACTORS.values())
    if not low / _FAR_SLOPE <= risk.slope <= high * _FAR_SLOPE:
        notes.doubt(
            "risk.slope_factor is {:g} per pg/kg/day, far outside the published range of {:g} to {:g}. "
            "Check it and its unit.",
            risk.slope,
            low,
            high,
        )


def _warn_of_lost_exposure(regions_left_out: bool, grid: Grid, notes: Notes) -> None:
    if regions_left_out:
        notes.warn(
            "The regions that regions.only leaves out add nothing to the air, so concentration, deposition and risk "
            "may be less than half of a whole run's. To map a part while all regions emit, use [grid] around instead."
        )
    if grid.resolution > _FINE_ENOUGH_M:
        notes.warn(
            "Cells of {:g} km smooth towns away, so people's exposure and the cases are too low: in Belgium by a "
            "seventh at 5 km and a third at 25 km, against 1 km. Totals of emission hold.",
            grid.resolution / 1000,
        )
