"""What a project's settings assume, in words for the report."""

from inventory.atmosphere.plume import CALM_M_S
from inventory.atmosphere.seasons import FULL_HEATING_DAYS, HEATING_BASE_C
from inventory.core.errors import listing
from inventory.core.notes import Notes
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
    notes.assume(f'Concentration route "{air.route}". {ROUTES[air.route]}')
    if project.needs_plume:
        notes.assume(_of_plume(air))
        notes.assume(_of_wind(air))
        if air.terrain == "urban":
            notes.warn(
                f'terrain = "urban" mixes smoke upward everywhere as over a large city. '
                f"It gave {_URBAN_SHARE:.0%} of the mean measured at Polish stations, and fits even AERMOD's urban "
                'option worse. Prefer "rural".'
            )
        _warn_of_lost_exposure(regions.left_out, grid, notes)
    if air.rain_days is None:
        notes.assume(f"Rain days follow from the rain's depth, with showers of {air.rain_scale:g} mm.")
    notes.assume(_of_removal(project.chemistry.partitioning, project.deposition))
    if "ecr" in project.layer_names:
        state_risk(project.risk, notes)


def _of_months(air: Air, in_china: bool) -> str:
    if in_china:
        return "Burning follows EDGAR's monthly shares for small combustion in China."
    return (
        f"{air.cooking_share:.0%} of fuel is burnt evenly for cooking, "
        f"and the rest by the heating degree days (base {HEATING_BASE_C} °C) of the places that burn it. "
        f"Below {FULL_HEATING_DAYS:,.0f} degree days a year, heating's part shrinks in proportion."
    )


def state_draws(settings: Uncertainty, notes: Notes) -> None:
    if not settings.draws:
        return
    factor_serves = " and ".join(settings.factor_shared_across) or "of one row"
    activity_serves = " and ".join(settings.activity_shared_across) or "of one row"
    notes.assume(
        f"{settings.draws:,} {settings.distribution} draws with seed {settings.seed}. "
        f"One draw of a factor serves all {factor_serves}; one of fuel use serves all {activity_serves}. {BOUNDS_NOTE}"
    )


def _of_plume(air: Air) -> str:
    return (
        f"The plume: {air.terrain} terrain, release at {air.release_height:g} m, "
        f"initial spread {air.initial_spread:g} m, reach {air.reach / 1000:g} km. "
        "Only the regions with activity emit; sources beyond them add nothing."
    )


def _of_wind(air: Air) -> str:
    if air.wind_spread == "none":
        return "The wind always blows at its mean speed, which gives about 30% too little near a source."
    return f"Wind speeds follow a Rayleigh distribution about their mean, and are at least {CALM_M_S:g} m/s."


def _of_removal(partitioning: str, rates: Deposition) -> str:
    speeds = f"{rates.vd_total:g} cm/s in total"
    if rates.dry == "phase":
        speeds = f"{rates.vd_gas:g} cm/s for gas and {rates.vd_particle:g} for particles"
    return (
        f'Partitioning by "{partitioning}"; dry deposition by "{rates.dry}", '
        f"{speeds}; particle scavenging ratio {rates.particle_scavenging:,.0f}."
    )


def state_risk(risk: RiskSettings, notes: Notes) -> None:
    notes.assume(
        f"Risk is for a lifetime's breathing at {risk.weight:g} kg, "
        f"with slope factor {risk.slope:g} per pg/kg/day; classes change at {listing(risk.class_limits)}."
    )
    low, high = min(SLOPE_FACTORS.values()), max(SLOPE_FACTORS.values())
    if not low / _FAR_SLOPE <= risk.slope <= high * _FAR_SLOPE:
        notes.doubt(
            f"risk.slope_factor is {risk.slope:g} per pg/kg/day, far outside the published range of {low:g} to "
            f"{high:g}. Check it and its unit."
        )


def _warn_of_lost_exposure(regions_left_out: bool, grid: Grid, notes: Notes) -> None:
    if regions_left_out:
        notes.warn(
            "The regions that regions.only leaves out add nothing to the air, so concentration, deposition and risk "
            "may be less than half of a whole run's. To map a part while all regions emit, use [grid] around instead."
        )
    if grid.resolution > _FINE_ENOUGH_M:
        notes.warn(
            f"Cells of {grid.resolution / 1000:g} km smooth towns away, so people's exposure and the cases are too "
            "low: in Belgium by a seventh at 5 km and a third at 25 km, against 1 km. Totals of emission hold."
        )
