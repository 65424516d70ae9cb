"""Bayesian calibration of a scenario to observations, and what its uncertainty means for a plan.

`calibration.py` runs a fit, in this order:

1. `problem.py` gathers the inputs: the data (`observations.py`) and the priors (`priors.py`).
2. `density.py` defines the posterior density, from the joint prior (`parameters.py`), runs of the
   model (`batches.py`) and the likelihoods (`likelihoods.py`).
3. `posterior.py` runs the `sampler/`, which finds the mode and draws from the posterior.
4. `summary.py` makes a `Fit` (`fit.py`) with its warnings (`fit_warnings.py`), and `fit_folder.py`
   stores it. `forecast.py` scores what was held back.

`seasonal.py` tells one season from several, which changes the priors and the sampler.

`uncertainty.py` runs a scenario or a front under a fit's draws.
"""
