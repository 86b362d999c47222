import numpy as np
import pytest

from hazardlib import studies
from hazardlib.studies._stored import stale


@pytest.mark.parametrize("name", studies.names())
def test_the_stored_result_is_what_the_study_gives_now(name):
    study = studies.find(name)
    assert study.name == name
    assert stale(study) == [], f"Rerun python -m hazardlib.studies {name}"
    summary = studies.load(name)
    assert len(summary) >= len(study.scenarios)
    assert (summary.se[np.isfinite(summary.value)] >= 0).all()
