import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import hazardlib as hl
from hazardlib.kernels import KERNELS, rescaling
from hazardlib.selection.search import minimise

pytestmark = pytest.mark.filterwarnings("ignore::hazardlib.errors.BandwidthWarning")

rng = np.random.default_rng(4)
EXPOSURE = np.linspace(3000, 300, 60)
WAVY = hl.LifeTable(
    range(61), rng.poisson(EXPOSURE * (2 + np.sin(np.arange(60) / 5)) / 50), EXPOSURE
)


def search(score):
    return minimise(score, (1, 100), method="cv", estimator="mbc", kernel=KERNELS["sextic"])


@pytest.mark.parametrize("estimator", ["local_linear", "mbc"])
@pytest.mark.parametrize(
    ("method", "side"), [("cv", None), ("left", "left"), ("right", "right"), ("bo", "best")]
)
def test_the_choice_is_the_rescaled_global_minimum(estimator, method, side):
    grid = np.geomspace(4, 100, 1500)
    best = grid[hl.cv_score(WAVY, grid, estimator=estimator, side=side).argmin()]
    rho = 1 if side is None else rescaling(KERNELS["sextic"], estimator == "mbc")
    choice = hl.select_bandwidth(WAVY, method=method, estimator=estimator)
    assert choice.bandwidth == pytest.approx(rho * best, 3e-3)
    assert not choice.at_limit


def test_do_is_the_mean_of_left_and_right_and_candidates_are_on_the_final_scale():
    candidates = np.arange(3.0, 30)
    left, right, do = (
        hl.select_bandwidth(WAVY, method=method, candidates=candidates)
        for method in ("left", "right", "do")
    )
    assert {left.bandwidth, right.bandwidth} <= set(candidates)
    assert do.bandwidth == (left.bandwidth + right.bandwidth) / 2
    assert_allclose(do.scores["left"], hl.cv_score(WAVY, candidates / do.rescaling, side="left"))


def test_a_users_weight_multiplies_the_exposure():
    def score(weight):
        return hl.cv_score(WAVY, [5, 9], weight=weight)

    assert_allclose(score(lambda t: 1 / np.interp(t, WAVY.midpoints, EXPOSURE)), score("uniform"))
    assert_allclose(score((0, 20)) + score(lambda t: t > 20), score("exposure"))


def test_rivals_and_limits_are_recorded():
    twin = search(lambda b: np.minimum(np.log(b / 3) ** 2, np.log(b / 30) ** 2 + 0.01))
    assert twin.bandwidth == pytest.approx(3, 2e-3)
    assert twin.rivals == pytest.approx((30,), 0.05)
    assert "rival minima" in repr(twin)
    assert search(lambda b: np.log(b / 3) ** 2).remarks == []
    assert search(lambda b: 1 / b).minima["cv"].limit == "upper"
    assert search(lambda b: b).minima["cv"].limit == "lower"
    assert search(lambda b: -1 + 1e-15 * np.sin(b)).bandwidth == 100


@pytest.mark.filterwarnings("error")
def test_a_limit_warns_except_under_auto():
    flat = hl.LifeTable(range(31), [50] * 30, [100] * 30)
    with pytest.warns(hl.BandwidthWarning, match="upper limit") as caught:
        hl.hazard(flat, bandwidth="cv")
    assert caught[0].filename == __file__
    assert hl.hazard(flat, estimator="mbc").selection.at_limit


def test_windows_too_narrow_to_score_are_refused():
    with pytest.raises(ValueError, match="too few cells"):
        hl.select_bandwidth(WAVY, method="cv", candidates=[0.1, 0.5])


def test_the_limits_on_size_are_enforced():
    with pytest.raises(ValueError, match="5,001 unequal cells"):
        hl.select_bandwidth(oracle.random_table(0, cells=5001, unequal=True))
    with pytest.raises(ValueError, match="10,001 candidates"):
        hl.select_bandwidth(WAVY, candidates=np.arange(1, 10_002))


@settings(max_examples=4)
@given(st.integers(0, 10**6), st.sampled_from([1 / 365.25, 12, 86_400]), st.booleans())
@pytest.mark.parametrize(
    "options", [{}, {"bandwidth": "cv"}, {"bandwidth": "do"}, {"estimator": "mbc"}]
)
def test_neither_the_time_unit_nor_the_order_matters(options, seed, unit, rounded):
    rng = np.random.default_rng(seed)
    exit, event, order = rng.weibull(2, 300) + 0.1, rng.random(300) < 0.8, rng.permutation(300)
    exit, t = exit.round(2 if rounded else 12), np.array([0.1, 0.7, 1.4])
    first = hl.hazard(hl.Lifetimes(exit, event), **options)
    second = hl.hazard(hl.Lifetimes(unit * exit[order], event[order]), **options)
    assert second.bandwidth == pytest.approx(unit * first.bandwidth, 1e-6)
    assert_allclose(unit * second(unit * t), first(t), 1e-6, 1e-9)
    assert_allclose(unit * np.array(second.interval(unit * t)), first.interval(t), 1e-6, 1e-9)
