"""Emission factors from dilution-tunnel burns."""

import pandas as pd

from inventory.chemistry.toxicity import teq
from inventory.core.pollutant import MASS
from inventory.core.values import Values, formula


@formula
def burn_factor(
    concentration_pg_m3: Values,
    flue_flow: Values,
    sample_volume_m3: Values,
    dilution_ratio: Values,
    sampler_flow: Values,
    fuel_kg: Values,
) -> Values:
    """ng per kg of fuel. The two flows share any one unit."""
    return flue_flow * concentration_pg_m3 * sample_volume_m3 * dilution_ratio / (sampler_flow * fuel_kg) / 1000


def factor_tables(burns: pd.DataFrame, congeners: pd.DataFrame | None, tef: str) -> dict[str, pd.DataFrame]:
    """Factors by burn and by fuel. Spreads are population standard deviations, as in the inventory paper.

    `congeners` is pg/m3, 17 by burns. Without it, `burns` gives teq_pg_m3 and perhaps mass_pg_m3.
    """
    if congeners is not None:
        burns = burns.assign(teq_pg_m3=teq(congeners, tef).to_numpy(), mass_pg_m3=teq(congeners, MASS).to_numpy())
    conditions = [
        burns[name]
        for name in ("flue_flow_l_min", "sample_volume_m3", "dilution_ratio", "sampler_flow_l_min", "fuel_kg")
    ]
    results = burns[["burn", "fuel", "teq_pg_m3", "mass_pg_m3"]].assign(
        teq_ng_kg=burn_factor(burns["teq_pg_m3"], *conditions), mass_ng_kg=burn_factor(burns["mass_pg_m3"], *conditions)
    )
    groups = results.drop(columns="burn").groupby("fuel")
    # One burn says nothing of the spread.
    spreads = groups.std(ddof=0).where(groups.count() > 1)
    spreads = spreads.rename(columns=lambda name: name.replace("_", "_sd_", 1))  # teq_ng_kg to teq_sd_ng_kg
    factors = groups.size().to_frame("burns").join(groups.mean()).join(spreads)
    tables = {"burns": results.assign(tef=tef), "factors": factors.reset_index().assign(tef=tef)}
    if congeners is not None:
        # Weighted by each burn's factor, so that the mass factor, the profile and the TEQ factor agree.
        by_burn = congeners * burn_factor(1.0, *conditions).to_numpy()
        emitted = by_burn.T.groupby(burns["fuel"].to_numpy()).sum().T
        tables["profiles"] = (emitted / emitted.sum()).reset_index()
    return tables
