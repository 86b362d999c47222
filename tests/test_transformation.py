import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hazardlib as hl
from hazardlib.parametric import fit_model
from hazardlib.transformation import semiparametric_hazard, transform, visual_tests
from hazardlib.transformation.envelopes import envelope


class Rising:
    """The hazard t / 2, with its integral from an arbitrary time."""

    def hazard(self, t):
        return t / 2

    def cumulative_hazard(self, t):
        return t**2 / 4 - 7


class Flat:
    def __init__(self, rate):
        self.rate = rate

    def hazard(self, t):
        return self.rate

    def cumulative_hazard(self, t):
        return self.rate * t


def cohort(people=20_000, seed=None, bump=0.0):
    edges = np.arange(40.0, 101, 2)
    ages = edges[1:] - 1
    rates = 0.001 * np.exp(0.1 * (ages - 40)) * (1 + bump * np.exp(-(((ages - 70) / 4) ** 2)))
    exposure = 2 * people * np.exp(rates - 2 * np.cumsum(rates))
    deaths = rates * exposure
    if seed is not None:
        deaths = np.random.default_rng(seed).poisson(deaths)
    return hl.LifeTable(edges, deaths, exposure)


def records(n=300, seed=1):
    rng = np.random.default_rng(seed)
    life, stop, entry = 2 * rng.weibull(2, n), rng.uniform(1.5, 6, n), rng.uniform(0.2, 1, n)
    seen = life > entry
    return hl.Lifetimes(np.minimum(life, stop)[seen], (life < stop)[seen], entry[seen])


def plain_local_linear(at, x, numerator, exposure, b):
    values = []
    for t in at:
        k = np.maximum(1 - ((t - x) / b) ** 2, 0) ** 6
        design = np.array([np.ones(len(x)), x - t])
        moments = (design * k * exposure) @ design.T
        values.append(np.linalg.solve(moments, design @ (k * numerator))[0])
    return np.array(values)


@pytest.mark.parametrize("scale", ["cumulative_hazard", "distribution"])
def test_records_keep_their_risk_sets(scale):
    before = records()
    after = transform(before, Rising(), scale=scale)
    t = np.linspace(0.3, 3, 9)
    x = (t**2 - before.span[0] ** 2) / 4
    x = x if scale == "cumulative_hazard" else 1 - np.exp(-x)
    np.testing.assert_array_equal(after.at_risk(x), before.at_risk(t))
    np.testing.assert_allclose(hl.nelson_aalen(after)(x), hl.nelson_aalen(before)(t))
    assert after.span[0] == 0


@given(st.lists(st.floats(0.05, 1), min_size=2, max_size=8), st.floats(0, 2))
def test_a_table_keeps_its_numbers_at_risk(widths, start):
    edges = start + np.r_[0, np.cumsum(widths)]
    table = hl.LifeTable(edges, np.arange(len(widths)), 1 / np.array(widths))
    for scale in ("cumulative_hazard", "distribution"):
        moved = transform(table, Rising(), scale=scale)
        np.testing.assert_allclose(moved.at_risk, table.at_risk)
        np.testing.assert_array_equal(moved.occurrences, table.occurrences)
    np.testing.assert_allclose(moved.edges, 1 - np.exp((start**2 - edges**2) / 4), atol=1e-12)


def test_transformed_exposure_is_the_expected_number_of_events():
    table = cohort(seed=1)
    assert transform(table, "frailty").exposure.sum() == pytest.approx(table.occurrences.sum())
    moved = transform(records(), "weibull")
    assert np.sum(moved.exit - moved.entry) == pytest.approx(moved.event.sum(), rel=1e-5)


def test_records_that_count_for_nothing_are_kept_and_not_warned_of_twice():
    with pytest.warns(hl.DataWarning):
        data = hl.Lifetimes([1, 2, 9, 3], entry=[1, 1, -5, 2], weights=[1, 1, 0, 2])
    moved = transform(data, Rising())
    assert moved.counted.tolist() == [False, True, False, True]
    np.testing.assert_allclose(moved.exit[moved.counted], [0.75, 2])


@pytest.mark.parametrize("bandwidth", [1.5, 50, "auto"])
@pytest.mark.parametrize("estimator", ["local_linear", "mbc", "local_constant"])
def test_noise_free_data_return_the_model(bandwidth, estimator):
    table, t = cohort(), np.linspace(40, 97, 30)
    fit = semiparametric_hazard(table, "gompertz", bandwidth=bandwidth, estimator=estimator)
    np.testing.assert_allclose(fit(t), 0.001 * np.exp(0.1 * (t - 40)), rtol=1e-8)
    np.testing.assert_allclose(fit.survival(t), fit.model.survival(t), rtol=1e-4)


def test_semiparametric_hazard_matches_a_plain_version():
    table, t = cohort(seed=2, bump=0.3), np.array([40, 55.3, 70, 91, 100])
    model = fit_model(table, "gompertz")
    fit = semiparametric_hazard(table, model, bandwidth=1.6, nonnegative=False)
    edges = model.cumulative_hazard(table.edges)
    ratio = plain_local_linear(
        model.cumulative_hazard(t),
        (edges[1:] + edges[:-1]) / 2,
        table.occurrences,
        table.exposure * model(table.midpoints),
        1.6,
    )
    np.testing.assert_allclose(fit.ratio(t), ratio)
    np.testing.assert_allclose(fit(t), ratio * model(t))
    assert np.isnan(fit([39, 101])).all() and np.isnan(fit.ratio(101))


@pytest.mark.parametrize("data", [records(), cohort(seed=3)], ids=["records", "table"])
def test_a_constant_model_gives_the_ordinary_estimate_and_limits(data):
    ordinary = hl.hazard(data, bandwidth=1 if isinstance(data, hl.Lifetimes) else 9)
    fit = semiparametric_hazard(data, Flat(0.25), bandwidth=ordinary.bandwidth / 4)
    t = np.linspace(*fit.support, 12)
    np.testing.assert_allclose(fit(t), ordinary(t), rtol=1e-7)
    np.testing.assert_allclose(fit.interval(t), ordinary.interval(t), rtol=1e-7)
    np.testing.assert_allclose(fit.band(t), ordinary.band(t), rtol=1e-4)


def test_empty_cells_at_the_ends_change_nothing():
    table = cohort(seed=4)
    padded = hl.LifeTable(
        np.r_[30, table.edges, 400], np.r_[0, table.occurrences, 0], np.r_[0, table.exposure, 0]
    )
    t = [40, 70, 100]
    ours, theirs = (semiparametric_hazard(d, "gompertz", bandwidth=2)(t) for d in (table, padded))
    np.testing.assert_allclose(ours, theirs)
    ours, theirs = (visual_tests(d, "gompertz", simulations=19).density for d in (table, padded))
    np.testing.assert_allclose(ours.to_frame().astype(float), theirs.to_frame().astype(float), 1e-5)


def test_selection_happens_on_the_transformed_scale():
    table = cohort(seed=5, bump=0.5)
    options = {"candidates": [0.3, 0.6, 1.2, 2.4]}
    fit = semiparametric_hazard(table, "gompertz", **options)
    direct = hl.hazard(transform(table, "gompertz"), estimator="local_linear", **options)
    assert fit.bandwidth == fit.selection.bandwidth == direct.bandwidth
    assert "Gompertz model" in repr(fit) and fit.plot().get_ylabel() == "hazard"


def test_visual_curves_sit_on_their_references_without_noise():
    for test in visual_tests(cohort(), "gompertz", simulations=19):
        np.testing.assert_allclose(test.values, test.reference, atol=1e-8)
        assert test.p_value == 1 and not test.outside.any()


def test_visual_curves_are_the_librarys_own_estimates():
    table = cohort(seed=6, bump=0.3)
    moved = transform(table, "gompertz")
    for estimator in ("local_linear", "ramlau_hansen"):
        tests = visual_tests(table, "gompertz", hazard_estimator=estimator, simulations=19)
        fit = hl.hazard(moved, estimator=estimator, bandwidth=moved.edges[-1] / 4)
        np.testing.assert_allclose(tests.hazard.values, fit(moved.midpoints))
    np.testing.assert_allclose(tests.cumulative_hazard.values, hl.nelson_aalen(moved).values)
    uniform = transform(table, "gompertz", scale="distribution")
    fit = hl.density(uniform, bandwidth=tests.density.bandwidth, pilot="average")
    np.testing.assert_allclose(tests.density.values, fit(uniform.midpoints))


def test_a_wrong_model_leaves_the_band_where_it_is_wrong():
    tests = visual_tests(cohort(seed=7, bump=0.4), "gompertz", simulations=99)
    assert tests.to_frame()["rejected"].all() and tests.density.p_value == 0.01
    density = tests.density
    assert (density.values > density.upper)[density.times == 69].all()


def test_refitting_narrows_the_band_and_only_for_the_models_own_data():
    model = fit_model(cohort(seed=8), "gompertz")
    own = visual_tests(cohort(seed=8), model, simulations=99)
    held = visual_tests(cohort(seed=8), model, simulations=99, refit=False)
    other = visual_tests(cohort(seed=9), model, simulations=19)
    assert (own.refitted, held.refitted, other.refitted) == (True, False, False)
    assert (own.hazard.upper - own.hazard.lower)[10] < (held.hazard.upper - held.hazard.lower)[10]


def test_the_seed_fixes_the_band():
    first, again, other = (
        visual_tests(records(), Rising(), simulations=19, seed=seed).hazard.upper
        for seed in (1, np.random.default_rng(1), 2)
    )
    assert (first == again).all() and (first != other).any()


@pytest.mark.parametrize("rounded", [False, True])
def test_many_records_from_the_model_stay_inside(rounded):
    # Coarse cells at the singular start, or cells out of step with the rounding, would not.
    life = np.random.default_rng(10).weibull(1 if rounded else 0.4, 50_000)
    data = hl.Lifetimes(np.ceil(life * 100) / 100 if rounded else life)
    tests = visual_tests(data, "gompertz" if rounded else "weibull", simulations=39)
    assert tests.cumulative_hazard.p_value > 0.025


@pytest.mark.parametrize("model", ["weibull", "gompertz", Flat(0.1)])
def test_a_handful_of_events_still_gives_bands(model):
    data = hl.Lifetimes([1, 2.5, 3.1, 4.7, 6, 7.2], [1, 0, 1, 0, 1, 0])
    for test in visual_tests(data, model, simulations=39):
        assert np.isfinite([test.lower, test.upper]).all() and not test.rejected


def test_envelope_holds_its_level_on_skewed_curves():
    rng = np.random.default_rng(11)
    rejected = []
    for _ in range(3000):
        curves = rng.poisson(np.linspace(2, 30, 15), (20, 15)) + rng.normal(0, 0.1, (20, 15))
        (lower, _, upper), p_value = envelope(curves[0], curves[1:], np.ones(15, bool), 0.9)
        rejected.append(p_value <= 0.1)
        assert rejected[-1] == ((curves[0] < lower) | (curves[0] > upper)).any()
    assert np.mean(rejected) == pytest.approx(0.1, abs=3 * np.sqrt(0.09 / 3000))


def test_a_last_survivors_early_death_is_drawn_but_not_judged():
    table = cohort()
    lonely = hl.LifeTable(
        np.r_[table.edges, 102], np.r_[table.occurrences, 1], np.r_[table.exposure, 1e-3]
    )
    test = visual_tests(lonely, "gompertz", simulations=39).cumulative_hazard
    assert test.values[-1] > test.upper[-1] and not test.judged[-1] and not test.rejected


def test_plots_show_the_curve_in_each_view():
    tests = visual_tests(cohort(seed=7, bump=0.4), "gompertz", simulations=19)
    test = tests.cumulative_hazard
    np.testing.assert_allclose(
        tests.plot()[1].lines[1].get_xydata().T, [test.positions, test.values]
    )
    x, y = test.plot(axis="original", view="difference", label="$a").lines[1].get_data()
    np.testing.assert_allclose([x, y], [test.times, test.values - test.reference])
    y = test.plot(view="standardised").lines[1].get_ydata()
    np.testing.assert_array_equal((np.abs(y) > 1) & test.judged, test.outside)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: transform([1, 2], Rising()), "must be Lifetimes"),
        (lambda: transform(cohort(), np.exp), "model cannot be a ufunc"),
        (lambda: transform(cohort(), Rising), "model cannot be a type"),
        (lambda: transform(cohort(), Rising(), scale="cdf"), "scale='cdf' is not known"),
        (lambda: transform(cohort(), Flat(-1)), "not positive and finite.* rows 0, 1"),
        (lambda: transform(records(), Flat(np.nan)), "not positive and finite"),
        (lambda: transform(cohort(), Flat(1), scale="distribution"), "rounded to 1"),
        (lambda: semiparametric_hazard(cohort(), Rising(), estimator="direct"), "estimator"),
        (lambda: visual_tests(cohort(), Flat(0)), "not positive and finite"),
        (lambda: visual_tests(hl.Lifetimes([1, 2], [0, 0]), Rising()), "no events"),
        (lambda: visual_tests(cohort(), Flat(1), simulations=50, level=0.99), "at least 99"),
        (lambda: visual_tests(cohort(), Flat(1), simulations=10**6), "more than the limit"),
        (lambda: visual_tests(records().bin(3000), Rising()), "Merge cells"),
        (lambda: visual_tests(cohort(), Flat(1), density_bandwidth=-1), "density_bandwidth"),
        (lambda: visual_tests(cohort(), Flat(1), hazard_bandwidth="od"), "hazard_bandwidth"),
        (lambda: visual_tests(cohort(), Flat(1), hazard_bandwidth=0.1), "No window of hazard"),
        (lambda: visual_tests(cohort(), Flat(1), seed=-1), "seed"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(hl.InputError, match=message):
        call()


def test_stored_study_shows_the_promised_level_and_some_power():
    from hazardlib.studies import load

    rates = load("visual_tests").query("band == 'default' and measure != 'any'")
    level, power = (rates[rates["question"] == question] for question in ("level", "power"))
    assert (level["value"] < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 300)).all()
    assert level["value"].mean() > 0.03
    assert (power["value"] > 0.05 + 2 * power["se"]).all()
