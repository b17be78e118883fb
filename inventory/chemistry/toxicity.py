"""Toxic equivalents (TEQ) and congener profiles."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from inventory.chemistry.congeners import CONGENERS, DEFAULT_PROFILE, SCHEMES, find_congener
from inventory.core.errors import InputError, require_choice
from inventory.core.pollutant import MASS
from inventory.core.unit_words import named_scheme
from inventory.core.values import Values, as_values
from inventory.core.wording import listing

NON_DETECTS = {"zero": 0.0, "half": 0.5, "limit": 1.0}  # share of the detection limit that is counted


def tef_weights(tef: str) -> pd.Series:
    require_choice(tef, [*SCHEMES, MASS], "TEF scheme")
    return pd.Series(1.0, CONGENERS.index) if tef == MASS else CONGENERS[tef]


def tef_label(tef: str) -> str:
    return SCHEMES.get(tef, "PCDD/F")


def stated_scheme(attributes: Mapping[Any, Any]) -> str | None:
    """The TEF scheme, or MASS, that a map's attributes name. A run's maps name theirs."""
    if attributes.get("tef") in (*SCHEMES, MASS):
        return attributes["tef"]
    words = f"{attributes.get('units', '')} {attributes.get('long_name', '')}"
    return named_scheme(words) or (MASS if f"g {tef_label(MASS)} " in words else None)


def standard_names(labels: Values) -> list[str]:
    """The standard spelling of each label. They must be the 17 congeners, once each."""
    names = [find_congener(str(label)) or str(label) for label in labels]
    if sorted(names) != sorted(CONGENERS.index):
        odd = [name for name in names if name not in CONGENERS.index or names.count(name) > 1]
        lacking = [name for name in CONGENERS.index if name not in names]
        raise InputError(
            f"Give each of the 17 congeners once. Missing: {listing(lacking) or 'none'}. "
            f"Unknown or repeated: {listing(odd) or 'none'}."
        )
    return names


def teq(amounts: Values, tef: str) -> Values:
    """The sum of amount x TEF, in the amounts' unit. One unknown amount makes the sum unknown.

    `amounts` has the 17 congeners as its pandas index, as an xarray dimension `congener`, or along its first axis in
    the order of `CONGENERS`. `tef` is i-tef, who1998, who2005 or who2022.
    """
    weights = tef_weights(tef)
    amounts = as_values(amounts)
    if isinstance(amounts, pd.Series | pd.DataFrame):
        return amounts.mul(weights[standard_names(amounts.index)].to_numpy(), axis=0).sum(skipna=False)
    if hasattr(amounts, "dims"):
        labels = amounts["congener"]
        ordered = weights[standard_names(labels.values)] if "congener" in amounts.coords else weights
        total = (amounts * labels.copy(data=ordered.to_numpy())).sum("congener", skipna=False)
        return total.drop_attrs(deep=False).assign_attrs(tef=tef)
    return np.tensordot(weights.to_numpy(), np.asarray(amounts, dtype=float), axes=1)[()]


def convert_teq(value: Values, source: str, target: str, profile: pd.Series = DEFAULT_PROFILE) -> Values:
    """A TEQ in another scheme, for a mixture with this mass profile. Either scheme may be "mass"."""
    stated = getattr(value, "attrs", {}).get("tef", source)
    if stated != source:
        raise InputError(f"This value is labelled {stated}, not {source}. Give {stated} as its source.")
    converted = as_values(value) * (teq(profile, target) / teq(profile, source))
    if hasattr(value, "dims"):
        return converted.drop_attrs(deep=False).assign_attrs(tef=target)
    return converted


def furan_ratio(amounts: pd.DataFrame) -> pd.Series:
    """PCDF over PCDD for each column; unknown where there is no PCDD. Above 1 suggests de novo formation."""
    furan = CONGENERS["homologue"].str.endswith("F")
    dioxins = amounts[~furan].sum(skipna=False)
    return amounts[furan].sum(skipna=False) / dioxins.where(dioxins > 0)


def describe_samples(amounts: pd.DataFrame, tef: str) -> dict[str, pd.DataFrame]:
    """Tables of TEQ in every scheme and of profiles, from congeners (rows) by samples (columns)."""
    amounts = amounts.rename_axis(columns="sample")
    weighted = amounts.mul(tef_weights(tef), axis=0)
    totals = pd.DataFrame({MASS: teq(amounts, MASS), **{scheme: teq(amounts, scheme) for scheme in SCHEMES}})
    totals = totals.assign(pcdf_pcdd_mass=furan_ratio(amounts), pcdf_pcdd_teq=furan_ratio(weighted), tef=tef)
    shares = pd.DataFrame(
        {"mass_fraction": (amounts / totals[MASS]).unstack(), "teq_fraction": (weighted / totals[tef]).unstack()}
    ).reset_index()
    homologue = shares["congener"].map(CONGENERS["homologue"]).rename("homologue")
    homologues = shares.groupby(["sample", homologue], sort=False)[["mass_fraction", "teq_fraction"]].sum(min_count=1)
    return {
        "teq": totals.reset_index(),
        "congeners": shares.assign(tef=tef),
        "homologues": homologues.reset_index().assign(tef=tef),
    }
