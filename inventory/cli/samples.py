"""The commands for sites and samples."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import inventory
from inventory.cli import options
from inventory.cli.console import show_study, show_table
from inventory.cli.options import given, name_or_numbers
from inventory.cli.terminal import output
from inventory.core.errors import require_choice

Velocity = Annotated[float | None, Option(help="In cm/s, for periods whose row gives none.")]
_SHOWN_COLUMNS = [
    "site",
    "period",
    "teq_pg_m3",
    "gas_fraction",
    "content_ng_g",
    "dry_pg_m2",
    "wet_pg_m2",
    "deposition_pg_m2",
    "tef",
]
Phase = Annotated[Path, Option(help="Table of the 17 congeners in this phase, by sample.")]


def site_command(
    weather: options.Weather,
    out: options.Out,
    samples: options.Samples = None,
    tef: options.Tef = "i-tef",
    dry: options.Dry = "phase",
    non_detects: options.NonDetects = "zero",
    pm10_line: Annotated[str, Option(help="Without samples: mean, y1, y2, or SLOPE,INTERCEPT.")] = "mean",
    profile: Annotated[Path | None, Option(help="Without samples: a table of congeners for the profile.")] = None,
    only: Annotated[list[str] | None, Option(help="A site to keep. Repeat it for several.")] = None,
    days: Annotated[
        float | None, Option(help="Length of periods that state none. Default: the calendar month.")
    ] = None,
    partitioning: options.PartitioningName = None,
    slope: options.Slope = None,
    intercept: options.Intercept = None,
    surface: options.Surface = None,
    organic_fraction: options.OrganicFraction = None,
    vd_gas: Velocity = None,
    vd_particle: Velocity = None,
    vd_total: Velocity = None,
    particle_scavenging: Annotated[float | None, Option(help="Scavenging ratio of particles.")] = None,
    pm25_share: Annotated[float, Option(help="Share of the particle phase that PM2.5 carries.")] = 1.0,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
) -> None:
    """Gas and particle phases, and dry and wet deposition, at one or more sites."""
    model = given(
        model=partitioning,
        slope=slope,
        intercept=intercept,
        surface=name_or_numbers(surface, count=1, option="--surface"),
        organic_fraction=organic_fraction,
    )
    rates = given(
        vd_gas_cm_s=vd_gas,
        vd_particle_cm_s=vd_particle,
        vd_total_cm_s=vd_total,
        particle_scavenging=particle_scavenging,
    )
    study = inventory.site(
        weather,
        samples,
        out,
        tef=tef,
        removal=inventory.atmosphere.Removal(inventory.chemistry.Partitioning(**model), dry, **rates),
        non_detects=non_detects,
        pm10_line=name_or_numbers(pm10_line, count=2, option="--pm10-line"),
        profile=profile,
        pm25_share=pm25_share,
        days=days,
        only=only,
        encoding=encoding,
        decimal=decimal,
    )
    show_study(study, study.tables["summary"].filter(_SHOWN_COLUMNS), out)


def teq_command(
    samples: Annotated[Path, Option(help="Table of the 17 congeners by sample, in any one unit.")],
    out: options.OptionalOut = None,
    tef: options.Tef = "i-tef",
    non_detects: options.NonDetects = "zero",
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
) -> None:
    """TEQ in four schemes, with profiles and PCDF/PCDD ratios."""
    study = inventory.teq_samples(samples, out, tef=tef, non_detects=non_detects, encoding=encoding, decimal=decimal)
    show_study(study, study.tables["teq"], out)


def factors_command(
    burns: Annotated[
        Path, Option(help="Table with a row for each burn: its fuel, flows, volume, dilution and fuel mass.")
    ],
    out: options.Out,
    samples: options.Samples = None,
    tef: options.Tef = "i-tef",
    non_detects: options.NonDetects = "zero",
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
) -> None:
    """Emission factors and profiles from laboratory burns."""
    study = inventory.factors(burns, samples, out, tef=tef, non_detects=non_detects, encoding=encoding, decimal=decimal)
    show_study(study, study.tables["factors"], out)
    if "indicators" in study.tables:
        best = study.tables["indicators"].iloc[0]
        output.print(f"Best indicator of TEQ: {best['congener']} (r2 = {best['r2']:.2f})")
    output.print(f"Paste {out / 'fuels.toml'} at the end of a project file to use these factors.")


def fit_partitioning_command(
    gas: Phase,
    particle: Phase,
    weather: options.Weather,
    out: options.OptionalOut = None,
    surface: options.Surface = None,
    organic_fraction: options.OrganicFraction = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
) -> None:
    """Fit log Kp on log PL to paired samples, and compare the three models with them."""
    model = given(surface=name_or_numbers(surface, count=1, option="--surface"), organic_fraction=organic_fraction)
    settings = inventory.chemistry.Partitioning(**model)
    study = inventory.fit_partitioning(
        gas, particle, weather, out, partitioning=settings, encoding=encoding, decimal=decimal
    )
    show_table(study.tables["fit"])
    show_study(study, study.tables["models"], out)


def fit_pm10_command(
    weather: options.Weather,
    samples: options.Samples = None,
    out: options.OptionalOut = None,
    non_detects: options.NonDetects = "zero",
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
) -> None:
    """Refit the line from PM10 to PCDD/F mass on your own samples."""
    study = inventory.fit_pm10(weather, samples, out, non_detects=non_detects, encoding=encoding, decimal=decimal)
    fit = study.tables["fit"]
    show_study(study, fit, out)
    slope = f"{fit['slope'].item():.6g}"
    intercept = f"{fit['intercept'].item():.6g}"
    output.print(
        f"Use it with `pcddf site --pm10-line={slope},{intercept}`, or pm10_line = [{slope}, {intercept}] under [air]."
    )


def exposure_command(
    concentrations: Annotated[
        list[float] | None, Argument(help="In pg TEQ/m3. Default: the paper's stove smoke.")
    ] = None,
    sd: Annotated[float | None, Option(help="Their standard deviation.")] = None,
    weight: Annotated[
        float | None, Option(help="Body weight for the risk, in kg. Default: 65; women 60, men 70.")
    ] = None,
    slope_factor: Annotated[str, Option(help="paper, heast, oehha, or a number per pg/kg/day.")] = "paper",
) -> None:
    """Cancer risk, doses and total intake for any air concentration."""
    from inventory.health.risk import SLOPE_FACTORS, exposure, stove_exposure

    slope = name_or_numbers(slope_factor, count=1, option="--slope-factor")
    if isinstance(slope, str):
        require_choice(slope, SLOPE_FACTORS, "slope factor")
        slope = SLOPE_FACTORS[slope]
    settings = given(weight_kg=weight, slope_factor=slope)
    table = exposure(concentrations, **settings, **given(sd_pg_m3=sd)) if concentrations else stove_exposure(**settings)
    shown = table.dropna(axis=1, how="all").map(lambda value: value if isinstance(value, str) else f"{value:.4g}")
    output.print(shown.T.to_string(header=False))
    output.print("ecr is a lifetime probability. The WHO's tolerable intake is 1 to 4 pg/kg/day.")
    if not concentrations and sd is not None:
        output.print("--sd is not used without concentrations: the paper's stove smoke has its own.")
    if not concentrations:
        output.print("These are risks in diluted stove smoke. A map of outdoor air is about a thousand times lower.")


def water_command(
    flux: Annotated[float, Option(min=0, help="Deposition in ng TEQ/m2 a year.")],
    surface: Annotated[float, Option(min=0, help="Open water surface in m2.")],
    throughput: Annotated[float, Option(min=1e-9, help="Water treated, in m3 a day.")],
    removal: Annotated[float, Option(min=0, max=1, help="Share that treatment removes, such as 0.87.")] = 0.0,
) -> None:
    """What deposition adds to a treatment plant's water."""
    for when, share in ("before", 0), ("after", removal):
        added = inventory.atmosphere.lin_water_concentration(flux, surface, throughput, share)
        output.print(f"Added {when} removal: {added:.3g} pg TEQ/L")


def sensitivity_command(
    out: options.Out,
    temperature: Annotated[float | None, Option(help="Base case, deg C. The defaults are Chen's for Xiamen.")] = None,
    pm10: Annotated[float | None, Option(help="Base case, ug/m3.")] = None,
    pm25: Annotated[float | None, Option(help="Base case, ug/m3.")] = None,
    mass: Annotated[float | None, Option(help="Base case: the 17 congeners, pg/m3.")] = None,
    hold_mass: Annotated[bool, Option("--hold-mass", help="Keep PCDD/F mass fixed while PM10 changes.")] = False,
    tef: options.Tef = "who2005",
    dry: options.Dry = "phase",
    partitioning: options.PartitioningName = None,
) -> None:
    """How PM2.5-bound content and dry flux respond to one input at a time."""
    from inventory.jobs.studies.site_study import sensitivity

    base = given(
        temperature_c=temperature, pm10_ug_m3=pm10, pm25_ug_m3=pm25, mass_pg_m3=mass, tef=tef, hold_mass=hold_mass
    )
    model = inventory.chemistry.Partitioning(**given(model=partitioning))
    study = sensitivity(out, base, inventory.atmosphere.Removal(model, dry))
    show_study(study, study.tables["ranking"], out)


COMMANDS: list[Callable[..., None]] = [
    site_command,
    teq_command,
    factors_command,
    fit_partitioning_command,
    fit_pm10_command,
    exposure_command,
    water_command,
    sensitivity_command,
]
