"""Monte Carlo studies: one runner, the stored results, and a module for each study.

Running them
------------
::

    python -m hazardlib.studies                        # all, on all cores, into data/studies/
    python -m hazardlib.studies NAME --replicates 20   # a trial: printed, not stored
    python -m hazardlib.studies NAME --workers 1
    python -m hazardlib.studies NAME --scheduler tcp://HOST:8786    # on a Dask cluster

`load(NAME)` gives a stored summary: a row for each scenario and measure, with `value` and its
Monte Carlo standard error `se`. `run(study)` runs any study from Python.

Each replicate has its own seed, made from the study's seed, the scenario's labels and the
replicate's number. So results depend neither on the workers nor on the other scenarios.

Finished replicates are kept in `.studies/`, and a later run carries on from them, whether the
first was interrupted or was a shorter trial. They are discarded, with a message, if the seed, the
`version` or the text of the `replicate` function has changed, or if the first replicate of any
scenario no longer gives the same numbers. A change to `summarise` alone costs nothing.

Adding a study
--------------
Write `hazardlib/studies/NAME.py` and define `STUDY` in it, with that same name. It is found by
itself; modules whose names start with an underscore are not studies. Run it in full and commit
`data/studies/NAME.csv` and `NAME.json`. The tests then rerun its first replicates, for as many
scenarios as fit in two seconds, and fail when the stored result has gone stale.

- A `Scenario` is a `Hazard`, a size and a `Sampling` scheme, with labels that become columns of
  the summary. It draws `records(rng)` or a binomial `table(rng, edges)`. A study with a sampler
  of its own may give labels alone, and anything else in `settings`.
- `replicate(scenario, rng)` returns a dict of numbers or arrays, with the same keys and shapes
  each time, and takes all its randomness from `rng`. `BandwidthWarning` is silenced there, so
  return a flag if a search limit matters.
- `summarise(scenario, draws)` gets those values stacked, one row a replicate, and returns a
  `(value, se)` pair for each measure. `mean`, `median`, `sd` and `ratio` make such pairs. By
  default it is the mean of each scalar. A NaN is never dropped: it makes its summary NaN.

>>> from scipy import stats
>>> def crude_rate(scenario, rng):
...     records = scenario.records(rng)
...     return {"rate": records.event.sum() / (records.exit - records.entry).sum()}
>>> constant = Hazard.from_distribution(stats.expon(scale=0.5))
>>> filtered = Sampling(censoring=stats.uniform(0, 2), entry=stats.uniform(0, 1))
>>> scenarios = [Scenario({"n": n}, constant, n, filtered) for n in (50, 500)]
>>> STUDY = Study("crude_rate", scenarios, crude_rate, replicates=100, seed=1)
>>> summary = run(STUDY, workers=1, checkpoints=None, progress=False).summary
>>> list(summary.columns)
['n', 'measure', 'value', 'se']
>>> bool((abs(summary.value - 2) < 3 * summary.se).all())
True
"""

from hazardlib.studies._runner import run
from hazardlib.studies._scenarios import Hazard, Sampling, Scenario
from hazardlib.studies._stored import find, load, names
from hazardlib.studies._study import Results, Study
from hazardlib.studies._summaries import mean, median, ratio, sd

__all__ = [
    "Hazard",
    "Results",
    "Sampling",
    "Scenario",
    "Study",
    "find",
    "load",
    "mean",
    "median",
    "names",
    "ratio",
    "run",
    "sd",
]
