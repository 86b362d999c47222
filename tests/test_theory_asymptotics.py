import numpy as np
import pytest
import sympy as sp

import hazardlib as hl
from hazardlib import theory
from hazardlib.theory import Asymptotics

t, n, b, c = sp.symbols("t n b c", positive=True)
HAZARD, AT_RISK, WEIGHT = 1 + t**2 + t**5, 1 - t / 2, 1 + t
ESTIMATORS = ["local_linear", "mbc"]


def model(estimator="local_linear", **options):
    options = {"weight": WEIGHT, "kernel": "quartic", **options}
    return Asymptotics(HAZARD, AT_RISK, (t, 0, 1), estimator=estimator, **options)


def integrals(shape):
    integrands = [
        HAZARD * WEIGHT,
        HAZARD**2 * WEIGHT**2,
        shape**2 * AT_RISK * WEIGHT,
        shape**2 * AT_RISK * WEIGHT**2 * HAZARD,
    ]
    nodes, weights = np.polynomial.legendre.leggauss(40)
    return [sp.lambdify(t, f)((nodes + 1) / 2) @ weights / 2 for f in integrands]


def test_local_linear_constants_are_those_of_the_2016_theorem():
    A, Q, B, P = integrals(HAZARD.diff(t, 2))
    R, mu = 5 / 7, 1 / 7
    found = model()
    assert float(found.bandwidth(1000)) == pytest.approx((R * A / (mu**2 * B * 1000)) ** 0.2)
    assert float(found.s1) == pytest.approx(2 / 25 * Q * (R * A) ** -1.4 * mu**-1.2 * B**-0.6)
    assert float(found.s2) == pytest.approx(4 / 25 * P * (R * A) ** -0.4 * mu**-1.2 * B**-1.6)
    assert found.rate == sp.Rational(3, 10)


def test_corrected_constants_are_those_of_the_mended_2018_theorem():
    A, Q, B, P = integrals(HAZARD * (HAZARD.diff(t, 2) / HAZARD).diff(t, 2))
    RA, mu = 4665929295 / 4635158528 * A, 1 / 7
    found = model("mbc")
    assert float(found.bandwidth(1000)) == pytest.approx((2 * RA / (mu**4 * B * 1000)) ** (1 / 9))
    assert float(found.s1) == pytest.approx(Q / 81 * (2**4 / RA**5 / mu**4 / B) ** (1 / 3))
    assert float(found.s2) == pytest.approx(P / 81 * (2**10 / RA**2 / mu**4 / B**4) ** (1 / 3))
    assert found.rate == sp.Rational(1, 6)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_bias_is_that_of_the_estimator_on_a_table_without_noise(estimator):
    edges = np.linspace(0, 1, 2001)
    middles = (edges[1:] + edges[:-1]) / 2
    exposure = 1e6 * sp.lambdify(t, AT_RISK)(middles)
    table = hl.LifeTable(edges, sp.lambdify(t, HAZARD)(middles) * exposure, exposure)
    fit = hl.hazard(table, estimator=estimator, bandwidth=0.04, kernel="quartic")
    at = middles[600]
    expected = float(model(estimator).bias(0.04).subs(t, at))
    assert fit([at])[0] - float(HAZARD.subs(t, at)) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_mise_adds_up_bias_and_variance_and_the_bandwidth_minimises_it(estimator):
    found = model(estimator)
    pointwise = (found.bias(0.3) ** 2 + found.variance(0.3, 500)) * AT_RISK * WEIGHT
    assert float(sp.Integral(pointwise, (t, 0, 1))) == pytest.approx(float(found.mise(0.3, 500)))
    slope = found.mise(b, 500).diff(b).subs(b, float(found.bandwidth(500)))
    assert float(slope) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_limiting_variance_scales_as_a_squared_bandwidth(estimator):
    def variance(found):
        return float(found.limiting_variance("cv"))

    base = variance(model(estimator))
    assert variance(model(estimator, weight=7 * WEIGHT)) == pytest.approx(base)
    wide = theory.exact_kernel("quartic").at_multiple(sp.Rational(1, 2))
    assert variance(model(estimator, kernel=wide)) == pytest.approx(base / 4)
    hazard, at_risk, weight = (f.subs(t, t / 12) for f in (HAZARD / 12, AT_RISK, WEIGHT))
    monthly = Asymptotics(
        hazard, at_risk, (t, 0, 12), weight=weight, kernel="quartic", estimator=estimator
    )
    assert variance(monthly) == pytest.approx(base * 144)


def test_parameters_and_unknown_functions_stay_symbolic():
    gompertz = Asymptotics(sp.exp(c * t), sp.exp(-t), (t, 0, 1), weight="uniform")
    known = Asymptotics(sp.exp(2 * t), sp.exp(-t), (t, 0, 1), weight=sp.exp(t))
    assert float(gompertz.bandwidth(9).subs(c, 2)) == pytest.approx(float(known.bandwidth(9)))
    alpha = sp.Function("alpha")(t)
    general = Asymptotics(alpha, AT_RISK, (t, 0, 1), weight=WEIGHT, kernel="quartic")
    assert float(general.s2.subs(alpha, HAZARD).doit()) == pytest.approx(float(model().s2))


def test_no_bandwidth_is_best_without_a_leading_bias():
    assert Asymptotics(1 + t, 1, (t, 0, 1)).bandwidth(n) == sp.oo
    gompertz = Asymptotics(sp.exp(3 * t), 1, (t, 0, 1), estimator="mbc")
    assert gompertz.bias(b) == 0
    with pytest.raises(hl.InputError, match="no leading bias"):
        gompertz.limiting_variance("cv")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Asymptotics("t**2", 1, (t, 0, 1)), "hazard must be a number or a SymPy"),
        (lambda: Asymptotics(t**2, 1, (0, 1)), "over must be"),
        (lambda: Asymptotics(t**2, 1, (t, 1, 0)), "earlier time first"),
        (lambda: Asymptotics(t**2, 1 - t, (t, 0, 2)), "at_risk is negative"),
        (lambda: Asymptotics(sp.Symbol("t") ** 2, 1, (t, 0, 1)), "different symbols named t"),
        (lambda: Asymptotics(sp.sqrt(t), 1, (t, 0, 1)).bandwidth(n), "does not converge"),
        (lambda: Asymptotics(t**2, 1, (t, 0, sp.oo)).bandwidth(n), "does not converge"),
        (lambda: model().bandwidth(0), "n must be a positive"),
        (lambda: model(weight="flat"), "weight='flat'"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(hl.InputError, match=message):
        call()
