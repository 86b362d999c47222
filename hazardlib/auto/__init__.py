"""The default estimate: a parametric start, corrected by smoothing, averaged over bandwidths.

1. `cells` counts the data in a few hundred cells, finer where the events are.
2. `members` fits a log-linear hazard on each of three clocks: time, which makes it a Gompertz
   start; log time, which makes it nearly a Weibull; and one in between. For each bandwidth it then
   multiplies the start, four times over, by the local linear smooth of occurrences against
   expected occurrences. The constant hazard is a member too.
3. `weights` scores those curves by their penalised Poisson deviance, and `average` combines them.
"""
