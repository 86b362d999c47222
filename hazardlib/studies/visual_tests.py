"""How often the three visual tests reject a true model, and how often a wrong one.

The tables follow a cohort from 40 to 110 in cells of one year. Each test is at the 5% level with
39 simulations, a tenth of the default, which keeps the level and costs some power.
"""

import warnings
from typing import Any

import numpy as np
from scipy import stats

from hazardlib.checks import Array
from hazardlib.parametric import FitWarning
from hazardlib.studies import Hazard, Sampling, Scenario, Study
from hazardlib.transformation import visual_tests

SIMULATIONS = 39
AGES = np.arange(40, 111)


def gompertz(t: Array) -> Array:
    return 0.001 * np.exp(0.1 * (t - 40))


def frailty(t: Array) -> Array:
    return gompertz(t) / (1 + 0.15 * (gompertz(t) - 0.001) / 0.1)


def bump(t: Array) -> Array:
    """A quarter more deaths around age 65."""
    return frailty(t) * (1 + 0.25 * np.exp(-(((t - 65) / 3) ** 2) / 2))


TABLES = {"Gompertz": gompertz, "frailty": frailty, "frailty with a bump": bump}
RECORDS = {"Weibull": stats.weibull_min(1.5), "log-normal": stats.lognorm(0.6)}
FILTERED = Sampling(censoring=stats.uniform(0, 4), entry=stats.uniform(0, 0.5))
BANDS: dict[str, dict[str, Any]] = {
    "default": {},
    "no refit": {"refit": False},
    "DO bandwidth": {"density_bandwidth": "do", "hazard_bandwidth": "do"},
}


def scenario(question: str, truth: str, model: str, data: str, n: int, band: str) -> Scenario:
    labels: dict[str, Any] = {"question": question, "truth": truth, "model": model, "data": data}
    if data == "table":
        hazard = Hazard(TABLES[truth], AGES[0], AGES[-1])
    else:
        hazard = Hazard.from_distribution(RECORDS[truth])
    sampling = FILTERED if data == "filtered records" else Sampling()
    return Scenario(labels | {"n": n, "band": band}, hazard, n, sampling)


def replicate(scenario: Scenario, rng: np.random.Generator) -> dict[str, bool]:
    labels, records = scenario.labels, scenario.records(rng)
    data = records.bin(AGES) if labels["data"] == "table" else records
    options = BANDS[str(labels["band"])]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)  # the tests need only the fitted hazard
        tests = visual_tests(
            data, str(labels["model"]), simulations=SIMULATIONS, seed=rng, **options
        )
    rejected = {test.quantity: test.rejected for test in tests}
    return rejected | {"any": any(rejected.values())}


DESIGN = [
    ("level", "frailty", "frailty", "table", 20_000, "default"),
    ("level", "Gompertz", "frailty", "table", 1_000, "default"),
    ("level", "Weibull", "weibull", "complete records", 100, "default"),
    ("level", "Weibull", "weibull", "filtered records", 500, "default"),
    ("level", "frailty", "frailty", "table", 20_000, "no refit"),
    ("level", "frailty", "frailty", "table", 20_000, "DO bandwidth"),
    ("power", "frailty", "gompertz", "table", 20_000, "default"),
    ("power", "frailty with a bump", "frailty", "table", 20_000, "default"),
    ("power", "Weibull", "gompertz", "complete records", 100, "default"),
    ("power", "log-normal", "weibull", "filtered records", 500, "default"),
]

STUDY = Study(
    "visual_tests",
    [scenario(*row) for row in DESIGN],
    replicate,
    replicates=300,
    seed=2013,
    version=2,
)
