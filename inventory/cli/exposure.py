from typing import Annotated

from typer import Argument, Option

from inventory.cli.options import given, name_or_numbers
from inventory.cli.terminal import output
from inventory.core.errors import require_choice


def command(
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
