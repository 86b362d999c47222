import numpy as np
import oracle
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import hazardlib as hl
from hazardlib.kernels import KERNELS

rng = np.random.default_rng(2)
ENTRY = rng.uniform(0, 0.4, 80)
RECORDS = hl.Lifetimes(ENTRY + rng.weibull(2, 80), rng.random(80) < 0.8, ENTRY)
AT = np.array([0.15, 0.6, 1.3])


@pytest.mark.parametrize("kernel", KERNELS.values())
@pytest.mark.parametrize("side", [None, "left", "right"])
def test_kernels_are_densities_and_equivalent_kernels_have_mean_zero(kernel, side):
    def integral(f):
        return quad(f, -1, 1, points=[0])[0]

    assert integral(lambda u: kernel(u, side)) == pytest.approx(1)
    assert integral(lambda u: kernel.equivalent(u, side)) == pytest.approx(1)
    assert integral(lambda u: u * kernel.equivalent(u, side)) == pytest.approx(0, abs=1e-12)


def test_the_exact_estimator_matches_numerical_integration():
    kernel, b, s = KERNELS["quartic"], 0.5, np.arange(0.00001, 3, 0.00002)
    events, at_risk, expected = RECORDS.events()[0], RECORDS.at_risk(s), []
    for t in AT:
        a0, a1, a2 = (np.sum(kernel((t - s) / b) * (t - s) ** j * at_risk) * 2e-5 for j in range(3))
        weights = kernel((t - events) / b) * (a2 - a1 * (t - events))
        expected.append(weights.sum() / (a0 * a2 - a1**2))
    assert_allclose(
        hl.hazard(RECORDS, bandwidth=b, kernel="quartic", exact=True)(AT), expected, 1e-4
    )


@pytest.mark.parametrize("estimator", ["local_constant", "local_linear"])
@pytest.mark.parametrize("side", [None, "left", "right"])
def test_the_binned_estimator_converges_to_the_exact_one(estimator, side):
    options = {"estimator": estimator, "side": side, "bandwidth": 0.6, "nonnegative": False}
    exact = hl.hazard(RECORDS, exact=True, **options)(AT)
    coarse, fine = (
        np.abs(hl.hazard(RECORDS.bin(cells), **options)(AT) - exact).max() for cells in (50, 20_000)
    )
    assert fine < min(coarse / 30, 2e-3)


@pytest.mark.parametrize("estimator", ["local_constant", "ramlau_hansen", "local_linear"])
def test_ramlau_hansen_weighting_gives_each_event_its_own_risk_set(estimator):
    options = {"estimator": estimator, "weighting": "ramlau_hansen", "bandwidth": 0.6}
    binned, exact = (hl.hazard(RECORDS, exact=exact, **options)(AT) for exact in (False, True))
    assert_allclose(binned, exact, atol=0.01)


def test_ramlau_hansen_smooths_the_nelson_aalen_jumps():
    steps = hl.nelson_aalen(RECORDS)
    expected = KERNELS["sextic"]((AT[:, None] - steps.times) / 0.4) @ (steps.events / steps.at_risk)
    fit = hl.hazard(RECORDS, estimator="ramlau_hansen", bandwidth=0.4, exact=True)
    assert_allclose(fit(AT), expected / 0.4)


def test_components_are_the_papers_smoothed_occurrences_and_exposure():
    table, t, b = oracle.random_table(0, unequal=True), 1.0, 7.0
    lag = t - table.midpoints
    k = KERNELS["sextic"](lag / b) / b
    a1, a2 = (k * lag**j @ table.exposure for j in (1, 2))
    expected = [k * (a2 - a1 * lag) @ v / a2 for v in (table.occurrences, table.exposure)]
    assert_allclose(hl.hazard(table, bandwidth=b).components(t), expected)


def test_the_asymptotic_interval_is_the_papers():
    table = hl.LifeTable(np.arange(0, 21, 2), [100] * 10, [400] * 10)
    limits = hl.hazard(table, bandwidth=5, kernel="epanechnikov").asymptotic_interval(10)
    assert_allclose(limits, 0.25 + np.array([-1, 1]) * 1.959964 * np.sqrt(0.6 * 0.25 / (5 * 200)))


@pytest.mark.parametrize("options", [{}, {"bandwidth": 0.5}, {"estimator": "mbc"}])
def test_shapes_follow_the_times_and_nothing_is_extrapolated(options):
    fit = hl.hazard(RECORDS, **options)
    start, end = RECORDS.span
    times = [[start - 0.01, start, 1], [end, end + 0.01, np.nan]]
    for values in (fit(times), *fit.interval(times), *fit.band(times), fit.survival(times)):
        assert np.isnan(values).tolist() == [[True, False, False], [False, True, True]]
    assert fit(1).shape == fit.interval(1)[0].shape == ()
    assert fit([]).shape == fit.interval([])[1].shape == fit.band([])[1].shape == (0,)
    assert list(fit.to_frame()) == ["time", "hazard", "lower", "upper", "at_risk"]


def test_a_window_with_one_exposed_cell_is_undefined():
    table = hl.LifeTable(range(8), [5, 6, 0, 0, 7, 0, 0], [50, 50, 0, 0, 50, 0, 0])
    assert np.isnan(hl.hazard(table, bandwidth=1.6)([1, 3, 4.5])).tolist() == [False, False, True]


def test_defaults_follow_what_is_given():
    assert hl.hazard(RECORDS, bandwidth=1).estimator == "local_linear"
    assert hl.hazard(RECORDS, bandwidth=1).selection is None
    for estimator, method in [("local_linear", "do"), ("mbc", "bo"), ("local_constant", "cv")]:
        assert hl.hazard(RECORDS, estimator=estimator).selection.method == method


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bandwidth": 0}, "bandwidth must be a positive"),
        ({"bandwidth": np.nan}, "bandwidth must be a positive"),
        ({"bandwidth": True}, "bandwidth must be a positive"),
        ({"bandwidth": "DO"}, "bandwidth='DO' is not known. Did you mean 'do'"),
        ({"kernel": "sextik"}, "Did you mean 'sextic'"),
        ({"estimator": "local-linear"}, "Did you mean 'local_linear'"),
        ({"estimator": "local_constant", "bandwidth": "do"}, "no rescaling exists"),
        ({"bandwidth": 1, "candidates": [1, 2]}, "candidates cannot be used"),
        ({"estimator": "mbc", "bandwidth": 1, "exact": True}, "exact=True is not offered"),
        ({"bandwidth": "cv", "weight": lambda t: -t}, "weight is negative"),
        ({"bandwidth": "cv", "weight": (50, 60)}, "weight is zero"),
        ({"nonnegative": "no"}, "nonnegative must be True or False"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        hl.hazard(RECORDS, **options)


@pytest.mark.parametrize("options", [{}, {"bandwidth": 1}])
@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([1, 2, 3], "data must be Lifetimes or a LifeTable"),
        (hl.Lifetimes([1, 2], [0, 0]), "no events"),
        (hl.LifeTable([0, 1], [0], [0]), "exposure is zero in every cell"),
    ],
)
def test_bad_data(data, message, options):
    with pytest.raises(ValueError, match=message):
        hl.hazard(data, **options)
