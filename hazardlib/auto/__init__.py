"""The default estimate: a parametric start, corrected by smoothing, averaged over bandwidths.

1. `cells` counts the data in a few hundred cells, finer where the events are.
2. `members` fits a log-linear hazard on each of two clocks, time and log time, which makes it a
   Gompertz and nearly a Weibull start. For each bandwidth it then multiplies the start, four
   times over, by the local linear smooth of occurrences against expected occurrences.
3. `weights` scores those curves by their penalised Poisson deviance, and `average` combines them.
"""
