"""Print the speed ratios. Both sides of each ratio are timed in this run, best of several.

With --store the ratios also go to data/benchmarks.csv, which the book shows.

The baseline runs after the library, and so shares its warmed memory allocator. Alone in a new
process it can take twice as long, so the ratios err on the low side.
"""

import argparse
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import dense
import numpy as np
import pandas as pd
from lifelines import NelsonAalenFitter

import hazardlib as hl
from hazardlib.datasets.files import data_path

CANDIDATES = np.linspace(0.005, 0.5, 100)  # the data run from 0 to 1
SELECTORS = [  # name, estimator, method, the sides that the baseline scores, target
    ("Local linear DO", "local_linear", "do", ["left", "right"], 200),
    ("Local linear BO", "local_linear", "bo", ["best"], 150),
    ("MBC BO", "mbc", "bo", ["best"], 75),
]
ROUNDS = 5
Row = tuple[str, float, str, str]


def seconds(call: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return min(times)


def in_turn(*timed: tuple[Callable[[], object], int]) -> np.ndarray:
    """The best time of each (call, repeats). They take turns, so a slow spell hits them alike."""
    return np.min([[seconds(*one) for one in timed] for _ in range(ROUNDS)], axis=0)


def peak_bytes(call: Callable[[], object]) -> int:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def sample(n: int) -> tuple[np.ndarray, np.ndarray]:
    lifetime = np.random.default_rng(0).weibull(2, n) / 1.5
    return np.minimum(lifetime, 1), lifetime < 1


def selectors() -> Iterator[Row]:
    records = hl.Lifetimes(*sample(10_000))
    small, large = records.bin(500), records.bin(5000)
    for name, estimator, method, sides, target in SELECTORS:
        select = partial(
            hl.select_bandwidth, method=method, estimator=estimator, candidates=CANDIDATES
        )
        choice = select(small)
        raw = CANDIDATES / choice.rescaling

        def baseline(raw=raw, estimator=estimator, sides=sides) -> list[list[float]]:
            return [[dense.score(small, b, estimator, side) for side in sides] for b in raw]

        np.testing.assert_allclose(choice.scores, baseline(), rtol=1e-7)
        slow, fast, tenfold = in_turn(
            (baseline, 1), (partial(select, small), 40), (partial(select, large), 3)
        )
        yield (
            f"{name}: times as fast as dense matrices",
            slow / fast,
            f"at least {target}",
            "500 equal cells, 100 candidates up to half the range, sextic kernel",
        )
        yield (
            f"{name}: time for ten times the cells",
            tenfold / fast,
            "at most 20",
            "5,000 cells against 500, the same candidates",
        )
    memory = [peak_bytes(partial(select, records.bin(cells))) for cells in (5000, 50_000)]
    yield (
        "MBC BO: memory for ten times the cells",
        memory[1] / memory[0],
        "about 10 at most",
        "peak allocation, 50,000 cells against 5,000",
    )


def default_fit() -> Iterator[Row]:
    def fit(exit: np.ndarray, event: np.ndarray) -> np.ndarray:
        return hl.hazard(hl.Lifetimes(exit, event))(np.linspace(0, 1, 200))

    exit, event = sample(10**6)
    yield (
        "Default fit: time over that of np.argsort",
        seconds(partial(fit, exit, event), 3) / seconds(partial(np.argsort, exit), 3),
        "at most 10",
        "a million records, from the arrays to 200 values",
    )
    yield (
        "Default fit: gigabytes for ten million records",
        peak_bytes(lambda: fit(*sample(10**7))) / 1e9,
        "at most 2",
        "peak allocation, the records included",
    )
    exit, event = sample(10_000)
    peer = seconds(lambda: NelsonAalenFitter().fit(exit, event).smoothed_hazard_(0.1), 2)
    yield (
        "Default fit: times as fast as lifelines",
        peer / seconds(partial(fit, exit, event), 5),
        "none",
        "10,000 records; lifelines is given its bandwidth, and its memory grows with the square",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--store", action="store_true", help="also write data/benchmarks.csv")
    store = parser.parse_args().store
    warnings.simplefilter("ignore", hl.BandwidthWarning)
    rows = [*selectors(), *default_fit()]
    table = pd.DataFrame(rows, columns=["measure", "ratio", "target", "method"])
    print(table.drop(columns="method").to_string(index=False, float_format="{:.3g}".format))
    if store:
        table.to_csv(data_path("benchmarks.csv"), index=False, float_format="%.3g")
