"""What is emitted, and how it is counted."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

MASS = "mass"  # in place of a TEF scheme: the congeners' plain sum
AS_MASS = "as mass"


def scheme_words(scheme: str) -> str:
    """What names it at the end of a unit."""
    return AS_MASS if scheme == MASS else f"{scheme.upper().removesuffix('-TEF')}-TEQ"


@dataclass(frozen=True, eq=False)
class Pollutant:
    """A mixture of congeners. Every mass in a run is the sum of theirs times `weights`.

    A profile gives the congeners' shares of the plain mass. `profiles` are by fuel or sector; under None is that of
    ambient air.
    """

    scheme: str  # a TEF scheme, or MASS
    label: str  # what a gram is of, as units write it
    weights: pd.Series
    default_profile: pd.Series
    default_factors: Mapping[str, Mapping[str, tuple[float, float]]]  # mean and standard deviation, by fuel and scheme
    mass_per_teq: float  # roughly, for judging a figure's size
    profiles: Mapping[str | None, pd.Series] = field(default_factory=dict)

    @property
    def is_teq(self) -> bool:
        """Only a toxic equivalent has a dose and a risk."""
        return self.scheme != MASS

    def profile(self, source: str | None) -> pd.Series:
        return self.profiles.get(source, self.default_profile)

    def counted_per_mass(self, source: str | None) -> float:
        """The grams that a gram of the source's congeners counts as."""
        return float((self.profile(source) * self.weights).sum())

    def counted_shares(self, source: str | None) -> np.ndarray:
        """Each congener's share of what is counted."""
        return (self.profile(source) * self.weights / self.counted_per_mass(source)).to_numpy()

    def roughly_as_teq(self, grams: float, scheme: str | None = None) -> float:
        """`scheme` is that of the grams, if it is not the run's."""
        return grams / (self.mass_per_teq if (scheme or self.scheme) == MASS else 1)
