"""The smoothed bootstrap of González-Manteiga, Cao and Marron (1994), piece by piece.

To choose a bandwidth, `hazard(data, bandwidth="bootstrap")` is enough. This package opens it up.

- `bootstrap_selection` is that selector with a pilot bandwidth of your choice; `bootstrap_mise`
  is its score, and `pilot_bandwidths` its default pilots.
- `Resampler` draws real resamples by the plans SC, CS1 and CS2, and gives their error both in
  closed form and by simulation.
- `warp` bins records as the paper does, and `least_squares_cv` is the score it competes with.

The paper's estimator is `hazard(records, estimator="ramlau_hansen", exact=True)`. Where a function
takes a `window`, the squared error counts evenly between those two times, as in the paper. Where
it takes a `weight`, that multiplies the exposure, as in the rest of the library.
"""

from hazardlib.bootstrap.closed_form import bootstrap_mise, pilot_bandwidths
from hazardlib.bootstrap.least_squares import least_squares_cv
from hazardlib.bootstrap.plans import Resampler
from hazardlib.bootstrap.warping import warp
from hazardlib.selection.bootstrap import bootstrap_selection

__all__ = [
    "Resampler",
    "bootstrap_mise",
    "bootstrap_selection",
    "least_squares_cv",
    "pilot_bandwidths",
    "warp",
]
