"""The parts of the accuracy studies that stand in for other packages."""

import numpy as np
import pytest
from lifelines import NelsonAalenFitter

import hazardlib as hl
from hazardlib.studies import accuracy, accuracy_peers
from hazardlib.studies._study import compute


@pytest.mark.parametrize("model", ["late peak", "plateau"])
def test_the_stand_in_gives_the_curve_and_limits_of_lifelines(model):
    scenario = next(s for s in accuracy.SCENARIOS if s.labels["model"] == model)
    records = scenario.records(np.random.default_rng(0))
    theirs = NelsonAalenFitter().fit(records.exit, records.event, entry=records.entry)
    curve = theirs.smoothed_hazard_(2.0)
    limits = np.sort(theirs.smoothed_hazard_confidence_intervals_(2.0), axis=1)
    ours = accuracy.as_lifelines(records, curve.index.to_numpy(), np.array([2.0]))
    assert pytest.approx(np.c_[curve, limits]) == np.vstack(ours).T


def test_there_are_no_more_samples_than_the_r_packages_saw():
    study = accuracy_peers.STUDY
    with pytest.raises(hl.InputError, match="30 samples"):
        compute(study.replicate, study.seed, study.scenarios[0], [30])
