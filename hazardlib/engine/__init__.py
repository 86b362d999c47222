"""The one smoothing engine: a local linear regression of one measure on another.

`regression` says what is regressed on what. `sweep` gives the estimates at every cell for many
bandwidths at once, from the one-sided sums of `moments` or `pyramid`, which `sides` joins.
`pointwise` gives them at any times, and redoes the few that `sweep` cannot trust. `continuous`
does without cells.
"""
