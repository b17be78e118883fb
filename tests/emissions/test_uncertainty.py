from statistics import NormalDist

import numpy as np
import pytest
from scipy import stats

from inventory.core.monte_carlo import Sampler, Spread, Stream, Variable
from inventory.emissions.mixture import Mixture
from tests.support import ALL_LAYERS, box, cells, mentions, row

BOTH = [
    ("West", 2021, "coal", 1000),
    ("East", 2021, "coal", 3000),
    ("West", 2021, "biomass", 5000),
    ("East", 2021, "biomass", 1000),
]


def percent_bounds(result, fuel, name="total"):
    found = row(result.emissions, name=name, fuel=fuel)
    return [100 * (found[side] / found["emission_g"] - 1) for side in ("lower_g", "upper_g")]


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize(
    "distribution, biomass, coal",
    [("lognormal", [-69.4, 146.1], [-64.8, 126.7]), ("normal", [-103, 122], [-89.4, 107.9])],
)
def test_the_intervals_of_the_methods(shop, seed, distribution, biomass, coal):
    shop.fuel(BOTH)
    result = shop.compute(uncertainty={"distribution": distribution, "seed": seed})
    assert mentions(result.warnings, "negative") == (distribution == "normal")
    assert percent_bounds(result, "biomass") == pytest.approx(biomass, rel=0.015)
    assert percent_bounds(result, "coal") == pytest.approx(coal, rel=0.015)


def test_the_papers_biomass_interval_needs_a_cv_of_21_percent(shop):
    shop.fuel(BOTH)
    result = shop.compute(uncertainty={"distribution": "normal"}, fuels={"biomass": {"factor_sd": 0.21 * 0.40}})
    assert percent_bounds(result, "biomass") == pytest.approx([-51, 63], abs=1)


def test_independent_regions_add_in_quadrature(shop):
    settings = {"distribution": "normal", "factor_shared_across": []}
    result = shop.compute(uncertainty=settings, fuels={"coal": {"activity_cv": 0}})
    assert percent_bounds(result, "coal")[1] == pytest.approx(196 * 0.24 / 0.53 * np.hypot(0.25, 0.75), rel=0.03)


@pytest.mark.parametrize("distribution", ["lognormal", "normal", "triangular", "uniform"])
def test_a_range_is_the_95_percent_interval(shop, distribution):
    coal = {"factor": 800, "factor_range": [300, 1200], "unit": "ng/GJ", "activity_cv": 0, "distribution": distribution}
    assert percent_bounds(shop.compute(uncertainty=None, fuels={"coal": coal}), "coal") == pytest.approx(
        [-62.5, 50], abs=0.1
    )


@pytest.mark.parametrize(
    "name, reference",
    [
        ("triangular", stats.triang(0.5, 1 - 0.2 * 6**0.5, 0.4 * 6**0.5)),
        ("uniform", stats.uniform(1 - 0.2 * 3**0.5, 0.4 * 3**0.5)),
    ],
)
def test_other_distributions_match_scipy(name, reference):
    p = np.linspace(0.01, 0.99, 9)
    np.testing.assert_allclose(Spread(name, 0.2).quantile(p), reference.ppf(p))


@pytest.mark.parametrize("name", ["lognormal", "normal", "triangular", "uniform"])
@pytest.mark.parametrize("cv", [0.05, 0.35])
def test_every_distribution_keeps_the_mean_and_has_the_given_cv(name, cv):
    draws = Sampler(20_000, 1, (), ()).multiplier(Variable("factor", "coal", "", "", Spread(name, cv)))
    assert draws.mean() == pytest.approx(1, abs=2e-4)
    assert draws.std() == pytest.approx(cv, rel=0.003)


@pytest.mark.parametrize("count, tolerance", [(2, 0.002), (3, 0.005), (6, 0.01)])
def test_cell_bounds_are_percentiles_of_summed_draws(count, tolerance):
    sampler = Sampler(20_000, 1, (), ())
    streams = [
        Stream(
            *(
                Variable(kind, str(i), "", "", Spread("lognormal", cv))
                for kind, cv in (("factor", 0.5), ("activity", 0.2))
            )
        )
        for i in range(count)
    ]
    parts = np.random.default_rng(0).lognormal(0, 1.5, (count, 100))
    expected = np.quantile(parts.T @ [sampler.relative(stream) for stream in streams], [0.025, 0.975], axis=1)
    np.testing.assert_allclose(Mixture(sampler, tuple(streams)).bounds(list(parts)), expected, rtol=tolerance)


def test_bounds_on_a_shared_proxy_are_shares_of_the_regions(shop):
    shop.fuel(BOTH)
    result = shop.compute(uncertainty=None)
    assert cells(result, "emission_upper")[:, :10].sum() / 1e6 == pytest.approx(
        row(result.emissions, name="West", fuel="all")["upper_g"], rel=1e-9
    )


@pytest.mark.parametrize("shared", [["regions"], []])
def test_bounds_with_two_proxies_and_a_border_inside_cells(shop, shared):
    """With normal factors and no activity error, a sum's interval has a closed form."""
    shop.regions({"West": box(0, 0, 10.5, 10), "East": box(10.5, 0, 20, 10)})
    fuels = {"coal": {"activity_cv": 0}, "biomass": {"activity_cv": 0, "proxy": "area"}}
    alone = {}
    for name in "West", "East":
        shop.fuel([(region, year, fuel, amount * (region == name)) for region, year, fuel, amount in BOTH])
        part = shop.compute(fuels=fuels, output=ALL_LAYERS)
        alone[name] = np.array(
            [cells(part, "emission_coal") * 0.24 / 0.53, cells(part, "emission_biomass") * 0.21 / 0.40]
        )
    deviations = alone["West"] + alone["East"] if shared else np.concatenate(list(alone.values()))
    shop.fuel(BOTH)
    result = shop.compute(
        fuels=fuels, uncertainty={"distribution": "normal", "factor_shared_across": shared}, output=ALL_LAYERS
    )
    expected = cells(result) + NormalDist().inv_cdf(0.975) * np.linalg.norm(deviations, axis=0)
    np.testing.assert_allclose(cells(result, "emission_upper"), expected, rtol=0.015)
    assert (cells(result, "ecr_upper") / cells(result, "ecr")).max() < 1 + 1.96 * 0.525


def test_one_fuels_air_has_that_fuels_interval(shop):
    result = shop.compute(uncertainty=None, output=ALL_LAYERS)
    for layer in "concentration", "deposition", "ecr":
        np.testing.assert_allclose(cells(result, f"{layer}_upper") / cells(result, layer), 2.267, rtol=0.01)
    risk = row(result.tables["risk"], region="total")
    assert risk["lower_cases"] / risk["lifetime_cases"] == pytest.approx(0.352, rel=0.01)


def test_no_bounds_without_draws_and_no_borrowed_spread(shop):
    result = shop.compute(output=ALL_LAYERS)
    assert result.emissions["upper_g"].isna().all()
    assert not [name for name in result.grids if "upper" in name]
    result = shop.compute(uncertainty=None, fuels={"coal": {"factor": 800, "unit": "ng/GJ", "activity_cv": 0}})
    assert percent_bounds(result, "coal") == pytest.approx([0, 0], abs=1e-9)
    assert mentions(result.warnings, "no factor_sd")


def test_variance_shares_and_convergence(shop):
    tables = shop.compute(uncertainty=None).tables
    factor, activity = (0.24 / 0.53) ** 2, 0.04
    shares = tables["variance"].set_index("input")["variance_share"]
    total = factor + activity + factor * activity
    assert shares[["coal factor", "coal activity"]].tolist() == pytest.approx(
        [factor / total, activity / total], abs=0.01
    )
    assert tables["convergence"]["converged"].iloc[-1]
    assert mentions(shop.compute(uncertainty={"draws": 100}).warnings, "not converged")


def test_the_cross_check_and_the_error_of_the_bounds_follow_the_lognormal(shop):
    tables = shop.compute(uncertainty={"draws": 100_000}).tables
    sigma = np.sqrt(np.log((1 + (0.24 / 0.53) ** 2) * 1.04))
    relative = stats.lognorm(sigma, scale=np.exp(-(sigma**2) / 2))
    low, high = relative.ppf([0.025, 0.975])

    level = row(tables["approach1"], kind="level", fuel="coal")
    assert level["monte_carlo_lower_percent"] == pytest.approx(100 * (low - 1), abs=0.5)
    assert level["monte_carlo_upper_percent"] == pytest.approx(100 * (high - 1), abs=2.5)
    error_of_high = np.sqrt(0.025 * 0.975 / 100_000) / relative.pdf(high)
    found = row(tables["convergence"], draws=100_000)["error_percent_of_width"]
    assert found == pytest.approx(100 * error_of_high / (high - low), rel=0.3)


def test_regions_with_errors_of_their_own_are_each_drawn_once(shop, monkeypatch):
    names = [f"R{number}" for number in range(80)]
    shop.regions({name: box(n % 10 * 1.5, n // 10, n % 10 * 1.5 + 1.5, n // 10 + 1) for n, name in enumerate(names)})
    shop.fuel([(name, 2021, "coal", 1 + number) for number, name in enumerate(names)])
    quantile, drawn = Spread.quantile, []
    monkeypatch.setattr(Spread, "quantile", lambda spread, p: drawn.append(len(p)) or quantile(spread, p))
    independent = {"draws": 1003, "factor_shared_across": [], "activity_shared_across": []}
    cells(shop.compute(uncertainty=independent), "emission_upper")
    assert drawn.count(1003) == 2 * len(names)
