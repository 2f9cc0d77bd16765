"""Tests `Marginal` against SciPy's lognormal and Black-Scholes, and its handling of arrays."""

import doctest
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import rnm

LOGNORMAL = stats.lognorm(0.2, scale=100 * np.exp(0.03 - 0.02))


def test_a_flat_smile_matches_scipys_lognormal(flat):
    marginal, prices, levels = flat.marginal(1), np.linspace(70, 150, 9), np.linspace(0.05, 0.95, 7)
    for name, values in [
        ("cdf", prices),
        ("sf", prices),
        ("ppf", levels),
        ("isf", levels),
        ("interval", levels),
    ]:
        np.testing.assert_allclose(
            getattr(marginal, name)(values), getattr(LOGNORMAL, name)(values), rtol=3e-3
        )
    for name in ("mean", "median", "var", "std"):
        assert getattr(marginal, name)() == pytest.approx(getattr(LOGNORMAL, name)(), rel=1e-3)
    np.testing.assert_allclose(marginal.pdf(prices), LOGNORMAL.pdf(prices), rtol=0.1)
    np.testing.assert_allclose(marginal.smooth_pdf(prices), LOGNORMAL.pdf(prices), rtol=5e-3)
    assert marginal.moment(3) == pytest.approx(LOGNORMAL.moment(3), rel=1e-4)
    assert marginal.support() == (0, np.inf)
    assert stats.kstest(marginal.rvs(20_000, np.random.default_rng(1)), LOGNORMAL.cdf).pvalue > 0.01


def test_it_broadcasts_as_numpy_does(flat):
    marginal, grid = flat.marginal(1), np.arange(80.0, 104.0).reshape(2, 3, 4)
    expected = np.vectorize(marginal.cdf)(grid)
    assert isinstance(marginal.cdf(100), float) and marginal.cdf([]).shape == (0,)
    for view in (lambda a: a, np.transpose, lambda a: a[::-1, :, ::2]):
        np.testing.assert_array_equal(marginal.cdf(view(grid)), view(expected))
    np.testing.assert_array_equal(marginal.cdf(grid.astype(">i4").tolist()), expected)
    np.testing.assert_allclose(
        marginal.probability([[80], [90]], [95, 100, 110])[1, 2], np.diff(marginal.cdf([90, 110]))[0]
    )
    assert marginal.cdf(grid, out=grid) is grid and np.array_equal(grid, expected)
    overlapping = np.linspace(0.1, 0.9, 6)
    quantiles = marginal.ppf(overlapping[1:])
    np.testing.assert_array_equal(marginal.ppf(overlapping[1:], out=overlapping[:-1]), quantiles)
    assert np.isnan(marginal.ppf([np.nan, 2])).all()
    with pytest.raises(ValueError, match="float64"):
        marginal.cdf(grid, out=grid.astype(np.float32))


def test_contiguous_doubles_are_not_copied(flat):
    marginal, prices = flat.marginal(1), np.linspace(50, 150, 1_000_000)
    out = np.empty_like(prices)
    tracemalloc.start()
    marginal.cdf(prices, out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000 and out[-1] == marginal.cdf(150)


def test_draws_are_reproducible_from_a_generator_or_a_seed_and_offset(flat):
    marginal, generator = flat.marginal(1), np.random.default_rng(5)
    first, second = marginal.rvs((2, 3), generator), marginal.rvs((2, 3), generator)
    assert np.array_equal(first, marginal.rvs((2, 3), 5)) and not np.array_equal(first, second)
    assert isinstance(marginal.rvs(random_state=np.random.RandomState(1)), float)
    np.testing.assert_array_equal(marginal.sample(600_000, 3)[550_000:], marginal.sample(50_000, 3, 550_000))
    with pytest.raises(rnm.InvalidArgumentError, match="seed"):
        marginal.sample(1, -1)


def test_risk_figures_and_greeks_are_black_scholes(flat):
    marginal, d1 = flat.marginal(1), 0.03 / 0.2 + 0.1
    assert marginal.variance_swap() == pytest.approx(0.04, rel=1e-3)
    assert marginal.log_return()["variance"] == pytest.approx(0.04, rel=1e-3)
    assert marginal.greek("delta", 100, ssr=1) == pytest.approx(stats.norm.cdf(d1))
    assert marginal.delta_strike(stats.norm.cdf(d1)) == pytest.approx(100)
    assert marginal.payoff(100, 0, right_slope=1) == pytest.approx(marginal.call(100))
    assert marginal.left_shortfall(0.05) == pytest.approx(
        LOGNORMAL.expect(ub=LOGNORMAL.ppf(0.05)) / 0.05, rel=1e-4
    )
    assert np.dot(*marginal.discretise(50)) == pytest.approx(marginal.forward)
    pieces, tails = marginal.pieces(), marginal.tails()
    mass = (
        (pieces.density * (pieces.upper - pieces.lower)).sum()
        + tails["left"]["mass"]
        + tails["right"]["mass"]
    )
    assert mass == pytest.approx(1) and len(marginal.atoms()) == 0
    with pytest.raises(rnm.InvalidArgumentError, match="not one of price, delta, gamma, vega, theta"):
        marginal.greek("rho", 100)


def test_a_delta_convention_is_parsed_from_a_string_or_a_list(flat):
    marginal = flat.marginal(1)
    neutral = marginal.delta_strike(0, delta_convention="delta-neutral")
    assert neutral == pytest.approx(marginal.forward * np.exp(0.02))
    assert marginal.delta_strike(0, ["delta_neutral", "premium_adjusted"]) < marginal.forward
    with pytest.raises(rnm.InvalidArgumentError, match="delta convention"):
        marginal.delta_strike(0.25, "sideways")


def test_draws_are_the_quantiles_of_the_uniforms(flat):
    marginal = flat.marginal(1)
    assert marginal.ppf(rnm.uniforms(5, 7, offset=2)) == pytest.approx(marginal.sample(7, 7)[2:])


def test_the_packages_own_example():
    assert doctest.testmod(rnm) == (0, 4)
