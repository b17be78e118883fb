import numpy as np
import pytest

from inventory.core.monte_carlo import Sampler, Spread, Stream, Variable
from inventory.emissions.mixture import Mixture

# EMEP/EEA household factors with their 95% ranges: wood stove, coal, efficient wood stove, wood boiler.
SKEWED = [(800, 20, 5000), (800, 300, 1200), (250, 20, 2600), (550, 20, 2600)]


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("coarse", [False, True])
def test_skewed_fuels_in_any_mix_are_within_2_percent_of_brute_force(count, coarse):
    sampler = Sampler(20_000, 1, (), ())
    streams = tuple(
        Stream(
            Variable("factor", str(i), "", "", Spread("lognormal", low=low / factor, high=high / factor)),
            Variable("activity", str(i), "", "", Spread("lognormal", 0.2)),
        )
        for i, (factor, low, high) in enumerate(SKEWED[:count])
    )
    rng = np.random.default_rng(0)
    parts = rng.lognormal(0, 2, (count, 200)) * (rng.random((count, 200)) > 0.1)
    expected = np.quantile(parts.T @ [sampler.relative(stream) for stream in streams], [0.025, 0.975], axis=1)
    np.testing.assert_allclose(Mixture(sampler, streams, coarse).bounds(list(parts)), expected, rtol=0.02)


def test_equal_parts_give_the_percentiles_of_the_draws_exactly():
    sampler = Sampler(100, 1, (), ())
    certain = Variable("activity", "", "", "", Spread("lognormal", 0))
    streams = tuple(Stream(Variable("factor", fuel, "", "", Spread("lognormal", 0.5)), certain) for fuel in "ab")
    total = sum(sampler.relative(stream) for stream in streams)
    found = Mixture(sampler, streams).bounds([np.array([3.0]), np.array([3.0])])
    np.testing.assert_allclose(np.ravel(found), 3 * np.quantile(total, [0.025, 0.975]), rtol=1e-12)


@pytest.mark.parametrize("count", [4, 15])
def test_many_very_uncertain_sectors_are_within_4_percent_of_brute_force(count):
    sampler = Sampler(20_000, 1, (), ())
    tenfold = Spread("lognormal", low=0.1, high=10)
    certain = Variable("activity", "", "", "", Spread("lognormal", 0))
    streams = tuple(Stream(Variable("factor", str(i), "", "", tenfold), certain) for i in range(count))
    parts = np.random.default_rng(0).lognormal(0, 2, (count, 200))
    expected = np.quantile(parts.T @ [sampler.relative(stream) for stream in streams], [0.025, 0.975], axis=1)
    np.testing.assert_allclose(Mixture(sampler, streams, by_shares=True).bounds(list(parts)), expected, rtol=0.04)
