from typing import Annotated

from typer import Option

import inventory
from inventory.cli.terminal import output


def command(
    flux: Annotated[float, Option(min=0, help="Deposition in ng TEQ/m2 a year.")],
    surface: Annotated[float, Option(min=0, help="Open water surface in m2.")],
    throughput: Annotated[float, Option(min=1e-9, help="Water treated, in m3 a day.")],
    removal: Annotated[float, Option(min=0, max=1, help="Share that treatment removes, such as 0.87.")] = 0.0,
) -> None:
    """What deposition adds to a treatment plant's water."""
    for when, share in ("before", 0), ("after", removal):
        added = inventory.atmosphere.lin_water_concentration(flux, surface, throughput, share)
        output.print(f"Added {when} removal: {added:.3g} pg TEQ/L")
