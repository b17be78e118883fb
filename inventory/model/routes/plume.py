"""The air that the run's own emission makes, by the plume.

The far field of each part is computed once a year, for the whole coarse grid. The near field is left to the blocks:
each spreads the emission on itself and on a halo, and convolves that. The costly step is turning weather into the
rings' coefficients, so parts and years with the same weather, height, months and congeners share one `Dispersion`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from inventory.atmosphere.dispersion import Dispersion, FarField, NearField, coarse_factor, coarse_window
from inventory.atmosphere.plume import RingModel
from inventory.atmosphere.quantities import in_chunks
from inventory.core.units import UG_PER_G
from inventory.model.allocation import Allocation, Tiling
from inventory.model.emission_parts import Part
from inventory.model.execution import Runner
from inventory.model.routes.source import AirQuestion, Budget, Quantities, YearAir
from inventory.spatial.field import sample
from inventory.spatial.grid import Window
from inventory.spatial.resample import sharing_matrices


class _Release(NamedTuple):
    """Parts that are alike in these share one `Dispersion`."""

    height_m: float
    months: tuple[float, ...]
    profile: tuple[float, ...]


@dataclass(frozen=True)
class _PlumeSource:
    """The lists follow `parts`."""

    allocation: Allocation
    parts: list[Part]
    near_fields: list[NearField]
    far_fields: list[FarField]
    budget: Budget

    def values(self, block: Window) -> list[Quantities]:
        halo = block.padded(max(near.convolver.radius for near in self.near_fields))
        emissions = self._emissions_in(halo)
        found: dict[int, Quantities] = {}
        distinct = {id(near): near for near in self.near_fields}
        for near in distinct.values():
            sharing = [i for i, other in enumerate(self.near_fields) if other is near]
            reached = block.padded(near.convolver.radius).within(halo)
            own_emissions = [emissions[i][reached] for i in sharing]
            far_values = [self.far_fields[i].values for i in sharing]
            found.update(zip(sharing, near.values(own_emissions, far_values, block), strict=True))
        return [found[i] for i in range(len(self.parts))]

    def _emissions_in(self, halo: Window) -> np.ndarray:
        """Parts by rows by columns."""
        emissions = np.zeros((len(self.parts), *halo.shape))
        for block in self.allocation.tiling.blocks:
            common = block.overlap(halo)
            if common is None:
                continue
            shares = self.allocation.shares(block, {part.proxy for part in self.parts})
            for emission, part, far_field in zip(emissions, self.parts, self.far_fields, strict=True):
                spread = shares[part.proxy].spread(part.amounts * far_field.scale).reshape(block.shape)
                emission[common.within(halo)] = spread[common.within(block)]
        return emissions


def by_plume(question: AirQuestion, allocation: Allocation, runner: Runner) -> Iterator[YearAir]:
    tiling = allocation.tiling
    factor = coarse_factor(tiling.grid, tiling.domain)
    coarse = coarse_window(tiling.domain, factor)
    proxies = {part.proxy for burning in question.years for part in burning.parts}
    shares = allocation.summed("Coarse emissions", partial(sharing_matrices, coarse, factor), proxies, runner)
    grams_per_unit = tiling.grid.coarsened(factor).cell_km2 / UG_PER_G

    local = runner.local()
    for burning, models in zip(question.years, _dispersions(question, tiling, local), strict=True):
        emissions = [(shares[part.proxy] @ part.amounts).reshape(coarse.shape) / factor**2 for part in burning.parts]
        far_fields = local.map(f"Far field {burning.year}", _far_field, list(zip(models, emissions, strict=True)))
        yield _PlumeSource(
            allocation=allocation,
            parts=burning.parts,
            near_fields=[model.near for model in models],
            far_fields=far_fields,
            budget=Budget(
                deposited_g=sum(far_field.deposited for far_field in far_fields) * grams_per_unit,
                beyond_reach_g=sum(far_field.beyond_reach for far_field in far_fields) * grams_per_unit,
                scale=min(far_field.scale for far_field in far_fields),
            ),
        )


def _far_field(case: tuple[Dispersion, np.ndarray]) -> FarField:
    model, emission = case
    return model.far_field(emission)


def _dispersions(question: AirQuestion, tiling: Tiling, runner: Runner) -> Iterator[list[Dispersion]]:
    """For each year, each part's. They are large, so only those of the latest weather are kept."""
    last_weather = None
    made: dict[_Release, Dispersion] = {}
    for burning in question.years:
        weather = [field.year_used(burning.year) for field in question.weather.values()]
        releases = [
            _Release(
                height_m=question.method.plume.release_height_m if part.height_m is None else part.height_m,
                months=tuple(burning.months_of(part).round(12)),
                profile=tuple(question.pollutant.profile(part.source)),
            )
            for part in burning.parts
        ]
        made = {release: made[release] for release in releases if release in made and weather == last_weather}
        last_weather = weather
        for release, part in zip(releases, burning.parts, strict=True):
            if release not in made:
                made[release] = _dispersion(
                    question,
                    year=burning.year,
                    height_m=release.height_m,
                    month_shares=burning.months_of(part),
                    source=part.source,
                    tiling=tiling,
                    runner=runner,
                )
        yield [made[release] for release in releases]


def _dispersion(
    question: AirQuestion,
    year: int,
    height_m: float,
    month_shares: np.ndarray,
    source: str,
    tiling: Tiling,
    runner: Runner,
) -> Dispersion:
    plume = replace(question.method.plume, release_height_m=height_m)
    factor = coarse_factor(tiling.grid, tiling.domain)
    air, which = sample(question.weather, year, tiling.grid.coarsened(factor), coarse_window(tiling.domain, factor))
    mixing_height_m = float(np.median(air["mixing_height"]))
    wind_m_s = float(np.median(air["wind_speed"]))
    coefficients = partial(
        RingModel(plume, question.method.model, base_height_m=mixing_height_m, base_wind_m_s=wind_m_s).coefficients,
        month_shares=month_shares,
        profile=question.pollutant.profile(source).to_numpy(),
        teq_shares=question.pollutant.counted_shares(source),
        quantities=question.quantities,
    )
    rings, beyond = zip(*runner.map("Weather", coefficients, list(in_chunks(air))), strict=True)
    return Dispersion(
        plume=plume,
        mixing_height_m=mixing_height_m,
        grid=tiling.grid,
        domain=tiling.domain,
        block_size=tiling.block_size,
        rings={quantity: np.concatenate([chunk[quantity] for chunk in rings]) for quantity in question.quantities},
        beyond=np.concatenate(beyond),
        which=which,
    )
