"""The sampler: Hamiltonian Monte Carlo (HMC) with gradients from a surrogate of the model.

The epidemic model is slow and gives no gradients, but it runs many parameter values in one batch.
So trajectories follow a cheap polynomial surrogate, and the model is run only where they end, to
accept or reject them. `inference/density.py` defines the target density. A fit has three stages:

1. `mode.py` maximises the density from several starts, and makes the Laplace approximation at
   the best one. It also finds the posterior mode that is reported.
2. `adaptation.py` starts from that approximation. It trains the surrogate of `surrogate.py`, and
   tunes the mass matrix and the step size. Its draws are discarded.
3. `chains.py` runs parallel chains with the tuned kernel of `hmc.py`, until the convergence checks
   of `diagnostics.py` pass. Its draws are the posterior sample.

A fit of several seasons has a rough posterior, so `independence.py` replaces stages 2 and 3.

`checkpoint.py` stores the state of each stage. Each round of work seeds its own random generator
from the fit's seed, so a resumed fit gives the same draws as one that was never interrupted.

Other samplers call the second stage "warm-up", as the progress label and the checkpoint's keys do.
The code says "adaptation", because a scenario's warm-up is something else: the days for which the
epidemic is run before day 0.

Throughout, a *point* is a vector of unconstrained coordinates (see `inference/parameters.py`). A
*prediction* is the model's value for one observation, before reporting and noise.
"""
