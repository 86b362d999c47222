import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from hazardlib import InputError, nelson_aalen, studies
from hazardlib.studies import Hazard, Sampling, Scenario

RISING = Hazard(lambda t: 2 * t, 0, 1.5)
WEIBULL = Hazard.from_distribution(stats.weibull_min(2), end=1.5)
FILTERS = {"censoring": stats.uniform(0, 3), "entry": stats.uniform(-0.2, 1.2)}
SCHEMES = [Sampling(), Sampling(**FILTERS), Sampling(**FILTERS, all_enter=True)]


@pytest.mark.parametrize("hazard", [RISING, WEIBULL])
@pytest.mark.parametrize("sampling", SCHEMES)
def test_records_have_the_stated_hazard(hazard, sampling):
    records = Scenario({}, hazard, 40_000, sampling).records(np.random.default_rng(1))
    assert len(records) == 40_000
    assert records.span == (0, 1.5)
    t = np.array([0.5, 1.0, 1.4])
    np.testing.assert_allclose(nelson_aalen(records)(t), t**2, rtol=0.05)


@pytest.mark.parametrize("sampling", SCHEMES)
def test_a_fine_table_is_like_binned_records(sampling):
    scenario, rng = Scenario({}, RISING, 100_000, sampling), np.random.default_rng(2)
    table = scenario.table(rng, np.linspace(0, 1.5, 1501))
    binned = scenario.records(rng).bin(3)
    for name in ("occurrences", "exposure"):
        coarse = getattr(table, name).reshape(3, -1).sum(axis=1)
        np.testing.assert_allclose(coarse, getattr(binned, name), rtol=0.04)


def test_truncation_thins_late_entrants_unless_all_enter():
    constant, rng = Hazard(np.ones_like, 0, 5), np.random.default_rng(3)
    for all_enter, expected in [(False, 0.5), (True, 1.0)]:
        sampling = Sampling(entry=stats.expon(), all_enter=all_enter)
        entry = Scenario({}, constant, 20_000, sampling).records(rng).entry
        assert np.median(entry) == pytest.approx(expected * np.log(2), rel=0.05)


def test_an_unbounded_hazard_is_integrated():
    arcsine = stats.beta(0.5, 0.5)
    t = np.array([0.001, 0.5, 1])
    np.testing.assert_allclose(Hazard(arcsine.pdf).cumulative(t), arcsine.cdf(t), rtol=1e-5)


def test_a_distribution_is_conditioned_on_its_start():
    hazard = Hazard.from_distribution(stats.norm(1, 0.5))
    times = hazard.lifetimes(np.random.default_rng(4), 5000)
    assert stats.kstest(times, stats.truncnorm(-2, np.inf, 1, 0.5).cdf).pvalue > 0.01
    assert hazard(1) == pytest.approx(4 / np.sqrt(2 * np.pi))


@given(st.integers(1, 500), st.integers(0, 1000))
def test_a_table_accounts_for_everyone(size, seed):
    table = Scenario({}, RISING, size).table(np.random.default_rng(seed), np.linspace(0, 1.5, 31))
    np.testing.assert_allclose(table.at_risk, size - np.r_[0, np.cumsum(table.occurrences)[:-1]])


def test_impossible_designs_are_refused():
    rng = np.random.default_rng(5)
    too_late = Scenario({}, RISING, 2, Sampling(entry=stats.uniform(2, 1)))
    for attempt, message in [
        (lambda: Hazard(np.exp, 0, np.inf), "finite"),
        (lambda: Hazard(np.negative).cumulative(1), "negative"),
        (lambda: Scenario({"se": 1}), "Rename"),
        (lambda: Scenario({}, RISING).table(rng, [0, 1.5]), "narrower"),
        (lambda: too_late.records(rng), "nobody"),
        (lambda: too_late.table(rng, [0, 0.1, 0.2]), "nobody"),
    ]:
        with pytest.raises(InputError, match=message):
            attempt()


@pytest.mark.parametrize(
    "summary", [studies.mean, studies.median, studies.sd, lambda x: studies.ratio(x, x + x**2)]
)
def test_a_standard_error_matches_the_spread_of_repeated_studies(summary):
    samples = np.random.default_rng(6).gamma(4, size=(600, 500))
    values, errors = np.transpose([summary(sample) for sample in samples])
    assert errors.mean() == pytest.approx(values.std(), rel=0.1)
    assert np.isnan(summary(np.array([1, 2, np.nan])).value)
