import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import hazardlib as hl
from hazardlib.parametric import Family, FitWarning, fit_frailty, fit_model
from hazardlib.parametric.integrals import exp_quadratic_integral, running_integral

AGES = np.arange(40.0, 111)
MAKEHAM = Family(
    "Makeham",
    lambda t, c, a0, a1: c + np.exp(a0 + a1 * t),
    start={"c": 0.001, "a0": -10, "a1": 0.1},
    lower={"c": 0},
)


def plain_frailty(t, a0, a1, a2, sigma2, origin=40):
    def individual(s):
        return np.exp(a0 + a1 * s + a2 * s**2)

    nodes, weights = np.polynomial.legendre.leggauss(60)
    half = (np.asarray(t, float) - origin) / 2
    total = half * (individual(origin + np.outer(half, nodes + 1)) @ weights)
    return individual(np.asarray(t)) / (1 + sigma2 * total)


def mortality(sigma2, people=1e5, seed=None):
    rates = plain_frailty(AGES[1:] - 0.5, -8.5, 0.015, 6.7e-4, sigma2)
    exposure = people * np.exp(-np.cumsum(rates) + rates / 2)
    deaths = rates * exposure
    if seed is not None:
        deaths = np.random.default_rng(seed).poisson(deaths)
    return hl.LifeTable(AGES, deaths, exposure)


def filtered_records(n=600, seed=1):
    rng = np.random.default_rng(seed)
    life, stop, entry = 3 * rng.weibull(1.6, n), rng.uniform(1, 8, n), rng.uniform(0, 1, n)
    seen = life > entry
    return hl.Lifetimes(np.minimum(life, stop)[seen], (life < stop)[seen], entry[seen])


@pytest.mark.needs_mortality
@pytest.mark.parametrize(
    ("country", "loglik", "ratio"),
    [
        ("US", -4912505.3601, 1003.98),
        ("UK", -1150805.5791, 601.79),
        ("Denmark", -109648.2536, 3.65),
        ("Iceland", -3749.4470, 0.004),
    ],
)
def test_four_countries_match_an_independent_fit(country, loglik, ratio):
    table = hl.datasets.mortality_2006(country)
    model = hl.fit_frailty(table)
    assert model.loglik == pytest.approx(loglik, abs=1e-3)
    plain = fit_frailty(table, variance=0)
    assert 2 * (model.loglik - plain.loglik) == pytest.approx(ratio, abs=0.01)


@pytest.mark.parametrize("sigma2", [0, 1e-8, 1e-3, 0.16, 1, 5])
def test_noise_free_data_return_their_parameters(sigma2):
    table = mortality(sigma2)
    model = fit_frailty(table)
    np.testing.assert_allclose(model.params[:3], [-8.5, 0.015, 6.7e-4], rtol=1e-4)
    assert model.params["sigma2"] == pytest.approx(sigma2, abs=1e-5)
    np.testing.assert_allclose(model.hazard(table.midpoints), table.rates, rtol=1e-5)
    assert model.deviance == pytest.approx(0, abs=1e-6)
    assert (model.standard_errors > 0).all()


def test_reported_parameters_give_the_hazard_likelihood_and_errors():
    table = mortality(0.2, people=5000, seed=1)
    model = fit_frailty(table)

    def loglik(params):
        rates = plain_frailty(table.midpoints, *params)
        return np.sum(table.occurrences * np.log(rates) - table.exposure * rates)

    assert loglik(model.params) == pytest.approx(model.loglik, abs=1e-7)
    np.testing.assert_allclose(model([45, 120]), plain_frailty([45, 120], *model.params))
    # One standard error along any axis of the covariance costs half a unit of log-likelihood.
    for axis in np.linalg.cholesky(model.covariance).T / 10:
        ends = loglik(model.params + axis) + loglik(model.params - axis)
        assert 100 * (model.loglik - ends / 2) == pytest.approx(0.5, rel=2e-3)


def test_variance_stops_at_zero_when_mortality_accelerates():
    table = mortality(0)
    steep = hl.LifeTable(AGES, table.occurrences * (1 + table.rates / 5), table.exposure)
    model = fit_frailty(steep)
    assert model.params["sigma2"] == 0 and model.at_limit == ["sigma2"]
    assert model.loglik == pytest.approx(fit_model(steep, "log_quadratic").loglik, abs=1e-6)
    assert (model.standard_errors > 0).all()


@settings(max_examples=15)
@given(st.sampled_from([0, 0.02, 0.3, 2]), st.sampled_from([1e3, 1e5, 1e9]), st.integers(0, 999))
def test_no_fixed_variance_beats_the_fit(sigma2, people, seed):
    table = mortality(sigma2, people, seed)
    model = fit_frailty(table)
    for variance in (0, 0.05, 0.5, 3, model.params["sigma2"]):
        assert fit_frailty(table, variance=variance).loglik <= model.loglik + 1e-3


def test_profile_likelihood_peaks_at_the_estimate():
    table = mortality(0.2, seed=3)
    model = fit_frailty(table)
    held = fit_frailty(table, variance=model.params["sigma2"])
    assert held.loglik == pytest.approx(model.loglik, abs=1e-6)
    assert list(held.params.index) == ["a0", "a1", "a2"]


@pytest.mark.parametrize(("unit", "shift"), [(365.25, 0), (1e-6, 0), (1, 1e6), (1, -500)])
def test_units_and_origin_do_not_matter(unit, shift):
    table = mortality(0.2, seed=2)
    moved = hl.LifeTable(AGES * unit + shift, table.occurrences, table.exposure * unit)
    ours, theirs = fit_frailty(table), fit_frailty(moved)
    np.testing.assert_allclose(theirs(moved.midpoints) * unit, ours(table.midpoints), rtol=1e-5)
    assert theirs.standard_errors["sigma2"] == pytest.approx(ours.standard_errors["sigma2"], 1e-3)


def test_frailty_on_records_agrees_with_a_fine_table():
    rng = np.random.default_rng(4)
    individual = rng.gamma(2, 0.5, 3000) * np.exp(-6)
    life = 40 + np.log1p(0.1 * rng.exponential(size=3000) / individual) / 0.1
    records = hl.Lifetimes(np.minimum(life, 110), life < 110, np.full(3000, 40))
    exact, binned = fit_frailty(records), fit_frailty(records.bin(2000))
    assert (abs(exact.params - binned.params) < 0.02 * exact.standard_errors).all()
    np.testing.assert_allclose(exact.standard_errors, binned.standard_errors, rtol=0.01)
    assert abs(exact.params["sigma2"] - 0.5) < 3 * exact.standard_errors["sigma2"]
    assert np.isnan(exact.deviance)


@pytest.mark.parametrize("shape", [0.3, 1, 6])
def test_weibull_matches_scipy_on_censored_records(shape):
    life = 7 * np.random.default_rng(5).weibull(shape, 200)
    sample = stats.CensoredData.right_censored(np.minimum(life, 8), life > 8)
    expected, _, scale = stats.weibull_min.fit(sample, floc=0)
    model = fit_model(hl.Lifetimes(np.minimum(life, 8), life <= 8), "weibull")
    np.testing.assert_allclose(model.params, [expected, scale], rtol=1e-4)


def test_weibull_matches_lifelines_with_late_entry():
    from lifelines import WeibullFitter

    records = filtered_records()
    theirs = WeibullFitter().fit(records.exit, records.event, entry=records.entry)
    ours = fit_model(records, "weibull")
    summary = theirs.summary.loc[["rho_", "lambda_"], ["coef", "se(coef)"]]
    np.testing.assert_allclose(ours.to_frame(), summary, rtol=1e-3)
    assert ours.loglik == pytest.approx(theirs.log_likelihood_, abs=1e-4)
    assert ours.aic == pytest.approx(theirs.AIC_, abs=1e-3)


def test_gompertz_matches_a_general_optimiser():
    records = filtered_records()

    def loss(p):
        gained = np.exp(p[0]) * (np.exp(p[1] * records.exit) - np.exp(p[1] * records.entry)) / p[1]
        return gained.sum() - (p[0] + p[1] * records.exit)[records.event].sum()

    best = optimize.minimize(loss, [-1, 0.1])
    np.testing.assert_allclose(fit_model(records, "gompertz").params, best.x, rtol=1e-4)


def test_a_very_long_tail_needs_no_starting_values():
    # A constant hazard with gamma frailty gives the Lomax law, so the model holds it.
    life = np.random.default_rng(0).pareto(0.7, 300)
    shape, _, scale = stats.lomax.fit(life, floc=0)
    lomax = stats.lomax.logpdf(life, shape, scale=scale).sum()
    assert lomax <= fit_frailty(hl.Lifetimes(life)).loglik < lomax + 5

    def profile(slope):
        level = len(life) * slope / np.expm1(slope * life).sum()
        return len(life) * (np.log(level) - 1) + slope * life.sum()

    best = optimize.minimize_scalar(lambda s: -profile(-np.exp(s)), bounds=(-12, 0))
    assert fit_model(hl.Lifetimes(life), "gompertz").loglik == pytest.approx(-best.fun, abs=1e-5)


def test_weights_count_as_repeated_records():
    r = filtered_records(80)
    weights = np.arange(len(r)) % 3
    repeated = hl.Lifetimes(*(np.repeat(c, weights) for c in (r.exit, r.event, r.entry)))
    ours = fit_model(hl.Lifetimes(r.exit, r.event, r.entry, weights), "weibull")
    np.testing.assert_allclose(ours.to_frame(), fit_model(repeated, "weibull").to_frame(), 1e-4)


def test_cells_without_exposure_do_not_count():
    table = mortality(0.2, seed=1)
    padded = hl.LifeTable(np.r_[AGES, 111], np.r_[table.occurrences, 0], np.r_[table.exposure, 0])
    assert fit_frailty(padded).loglik == pytest.approx(fit_frailty(table).loglik, abs=1e-6)


def test_interval_and_survival_of_a_constant_hazard():
    constant = Family("constant", lambda t, rate: rate, start={"rate": 1e-4})
    model = fit_model(hl.LifeTable([5, 6, 7], [30, 70], [100, 100]), constant)
    assert model.standard_errors["rate"] == pytest.approx(0.05, rel=1e-3)
    np.testing.assert_allclose(model.interval(6), 0.5 * np.exp([-0.196, 0.196]), rtol=1e-3)
    np.testing.assert_allclose(model.survival([4, 5, 7]), [1, 1, np.exp(-1)], rtol=1e-5)
    assert np.isnan(model.hazard([[np.nan, 1.0]])).tolist() == [[True, False]]


def test_a_users_family_needs_no_cumulative_hazard():
    own = Family(
        "own",
        lambda t, shape, scale: shape / scale * (t / scale) ** (shape - 1),
        start={"shape": 1, "scale": 50},
    )
    records = hl.Lifetimes(np.random.default_rng(6).weibull(0.6, 200))
    ours, builtin = fit_model(records, own), fit_model(records, "weibull")
    np.testing.assert_allclose(ours.to_frame(), builtin.to_frame(), rtol=1e-3)


@pytest.mark.parametrize(("added", "expected"), [(5e-4, 5e-4), (-1e-3, 0)])
def test_a_users_family_keeps_to_its_limits(added, expected):
    rates = added + np.exp(-9 + 0.08 * (AGES[1:] - 0.5))
    model = fit_model(hl.LifeTable(AGES, 1e4 * rates, np.full(70, 1e4)), MAKEHAM)
    assert model.params["c"] == pytest.approx(expected, abs=1e-8)
    assert model.at_limit == ([] if expected else ["c"])


def test_a_fit_survives_pickling_and_draws_itself():
    model = pickle.loads(pickle.dumps(fit_frailty(mortality(0.2))))
    x, y = model.plot().lines[0].get_data()
    np.testing.assert_allclose(y, model(x))
    assert "sigma2=0.2" in repr(model)


def test_parameters_that_the_data_cannot_separate_warn():
    twice = Family("twice", lambda t, a, b: a + b, start={"a": 1, "b": 2})
    with pytest.warns(FitWarning, match="same hazard"):
        model = fit_model(hl.LifeTable([0, 1, 2], [4, 6], [10, 10]), twice)
    assert model(1) == pytest.approx(0.5, rel=1e-4) and model.standard_errors.isna().all()


def test_a_likelihood_without_a_peak_warns():
    with pytest.warns(FitWarning):
        model = fit_model(hl.LifeTable(range(5), [0, 0, 0, 5], [10] * 4), "gompertz")
    assert model(3.5) == pytest.approx(0.5, rel=1e-3)


def test_frailty_fits_a_constant_hazard_though_any_variance_would():
    with pytest.warns(FitWarning):
        model = fit_frailty(hl.LifeTable(range(21), [30] * 20, [100] * 20))
    np.testing.assert_allclose(model([1, 10, 19]), 0.3, rtol=1e-4)


TABLE = hl.LifeTable([0, 1, 2, 3], [1, 2, 3], [9, 9, 9])


def linear(**options):
    return Family("linear", lambda t, a: a * t, **{"start": {"a": 1}, **options})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_frailty([1, 2]), "must be Lifetimes or a LifeTable"),
        (lambda: fit_frailty(TABLE), "4 parameters, but data has only 3 cells"),
        (lambda: fit_frailty(TABLE, variance=-1), "variance"),
        (lambda: fit_frailty(hl.Lifetimes([1, 2], [0, 0])), "no events"),
        (lambda: fit_model(hl.Lifetimes([2, 2]), "weibull"), "only 1 distinct event"),
        (lambda: fit_model(TABLE, "gomperz"), "Did you mean 'gompertz'"),
        (lambda: fit_model(hl.Lifetimes([1, 2], entry=[-1, 0]), "weibull"), "times of 0 or more"),
        (lambda: fit_model(TABLE, linear(start={"a": -1})), "not positive and finite"),
        (lambda: fit_model(TABLE, linear(cumulative_hazard=lambda t, a: t)), "not the integral"),
        (lambda: fit_model(TABLE, Family("f", lambda t, a: [a], start={"a": 1})), "each time"),
        (lambda: linear(lower={"a": 2}), "start is below lower"),
        (lambda: linear(lower={"b": 0}), "parameter in lower"),
        (lambda: linear(start=[1]), "must map names"),
        (lambda: Family("f", 3, start={"a": 1}), "must be functions"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(hl.InputError, match=message):
        call()


COEFFICIENTS = st.sampled_from([0, 1e-30, 1e-12, 1e-5, 0.02, 1, 9, 40]).flatmap(
    lambda size: st.sampled_from([size, -size])
)


@given(st.lists(st.tuples(COEFFICIENTS, COEFFICIENTS), min_size=10, max_size=10))
def test_closed_form_integral_matches_quadrature(pairs):
    u = np.array([-0.4, 0, 1e-9, 0.01, 0.5, 1.3])
    for a, b in pairs:
        expected = [
            integrate.quad(lambda s, a=a, b=b: np.exp(a * s + b * s * s), 0, x)[0] for x in u
        ]
        np.testing.assert_allclose(exp_quadratic_integral(u, a, b), expected, rtol=1e-9)


def test_quadrature_copes_with_an_infinite_start_and_any_order():
    t = np.array([4, 0, np.nan, 1e-4, 4, -9])
    found = running_integral(lambda s: 0.5 / np.sqrt(np.abs(s)), 0.0, t)
    np.testing.assert_allclose(found, [2, 0, np.nan, 0.01, 2, -3], rtol=1e-8)
