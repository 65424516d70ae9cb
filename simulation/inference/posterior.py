"""Running the sampler on a problem: once, or at each of three lengths of immunity.

One season cannot tell how long immunity lasts, and a warm-up for every draw would cost ten times
the fit. So there is a fit at each length, and their draws are mixed.
"""

import dataclasses
import math
from dataclasses import dataclass
from threading import Event

import numpy as np

from simulation.inference.density import Density
from simulation.inference.problem import Problem
from simulation.inference.sampler import diagnostics
from simulation.inference.sampler.adaptation import adapt
from simulation.inference.sampler.chains import ITERATIONS_PER_ROUND, sample
from simulation.inference.sampler.checkpoint import Checkpoint
from simulation.inference.sampler.independence import sample_independently
from simulation.inference.sampler.mode import STARTS, Modes, find_modes, find_optima
from simulation.inference.seasonal import spans_seasons
from simulation.support.arrays import Floats, ratio
from simulation.support.notices import fit_notices
from simulation.support.progress import Meter, OnProgress

# Gauss-Hermite quadrature of a normal prior: standard deviations from its centre, and weights.
_NODES = np.sqrt(3) * np.array([0, -1, 1])
_PRIOR_WEIGHTS = np.array([4, 1, 1]) / 6
_PILOT_WEIGHT = 0.2  # of each count, in the fit whose residuals give its real weight
_LEAST_WEIGHT = 0.01  # a length of immunity that is less probable is not sampled
_FIRST_STEPS = 300  # of the most probable length, before the first check of convergence
_MORE_STEPS = 1.2  # the factor on them between checks


@dataclass(frozen=True)
class Posterior:
    """What the sampler found, in unconstrained coordinates. A quick fit has only its modes."""

    problem: Problem
    modes: Modes
    draws: Floats | None = None  # (draw, parameter)
    checks: Floats | None = None  # (R-hat or bulk ESS or tail ESS, parameter)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Sampler:
    """The settings of one calibration. It takes no `steps` in a quick fit."""

    seed: int
    steps: int
    workers: int
    checkpoint: Checkpoint
    progress: OnProgress | None
    cancel: Event | None

    def posterior(self, problem: Problem) -> Posterior:
        """Find the modes, and draw from the posterior."""
        if problem.mixed:
            return self._mixed_over_immunity(problem, problem.mixed)
        seasons = spans_seasons(problem.model, problem.observations.fitted)
        found = self._weighted_modes(problem) if seasons else self._modes(problem)
        if not self.steps:
            return found
        chains = self._chains(found)
        return dataclasses.replace(found, draws=_flat(chains), checks=_checks(chains))

    def _part(self, name: str, label: str) -> "Sampler":
        """The sampler for one of several fits, which has its own checkpoint and progress label."""
        report = self.progress
        return dataclasses.replace(
            self,
            checkpoint=self.checkpoint.part(name),
            progress=report
            and (lambda now: report(dataclasses.replace(now, stage=f"{now.stage}, {label}"))),
        )

    def _density(self, problem: Problem) -> Density:
        return Density(problem.model, problem.observations.fitted, problem.parameters, self.cancel)

    def _modes(self, problem: Problem, starts: Floats | None = None) -> Posterior:
        density = self._density(problem)
        with density.batches.on_workers(self.workers):
            modes = find_modes(density, self.seed, self.checkpoint, self.progress, starts)
        return Posterior(problem, modes)

    def _weighted_modes(self, problem: Problem) -> Posterior:
        """The modes, once each count has the weight of its effective sample size.

        A model that repeats itself misses a real season for weeks on end. Taken as independent,
        those errors would choose one point on the ridge of R0 and immunity, and be sure of it.
        """
        names = problem.observations.series
        density = self._density(problem.with_weights(dict.fromkeys(names, _PILOT_WEIGHT)))
        meter = Meter(self.progress, "Weighing the counts", STARTS)
        with density.batches.on_workers(self.workers):
            pilot = find_optima(density, self.seed, self.checkpoint.part("pilot"), meter)
        weights = density.effective_shares(pilot.mode)
        found = self._modes(problem.with_weights(weights), pilot.optima)
        return dataclasses.replace(found, notes=tuple(fit_notices.correlated_errors(weights)))

    def _chains(self, found: Posterior) -> Floats:
        density = self._density(found.problem)
        parameters = density.parameters
        until_converged = (self.steps, self.checkpoint, self.progress)
        with density.batches.on_workers(self.workers):
            # A drift brings too many parameters for independent proposals.
            if density.tries_two_phases and parameters.independent == len(parameters):
                return sample_independently(density, found.modes, self.seed, *until_converged)
            adapted = adapt(density, found.modes, self.seed, self.checkpoint, self.progress)
            return sample(density, adapted, self.seed, *until_converged)

    def _mixed_over_immunity(self, problem: Problem, key: str) -> Posterior:
        """Fit at three lengths of immunity, and mix the draws by prior weight times evidence."""
        parameters = problem.parameters
        column = parameters.names.index(key)
        scaled = np.tile(parameters.mean, (len(_NODES), 1))
        scaled[:, column] += parameters.sd[column] * _NODES
        points = parameters.unconstrained(scaled)
        lengths = parameters.values(points)[:, column].tolist()
        samplers = [self._part(f"{days:.0f}", f"immunity {days:,.0f} days") for days in lengths]
        fits = [
            sampler._modes(problem.with_fixed(key, days))
            for sampler, days in zip(samplers, lengths, strict=True)
        ]
        evidence = np.array([one.modes.log_evidence[0] for one in fits])
        weights = _PRIOR_WEIGHTS * np.exp(evidence - evidence.max())
        weights[weights < _LEAST_WEIGHT * weights.sum()] = 0
        weights /= weights.sum()

        # All lengths go on together, each in proportion to its weight, until the whole converges.
        best = int(weights.argmax())
        steps = min(_FIRST_STEPS, self.steps)
        while True:
            chains = {}
            for n in np.flatnonzero(weights).tolist():
                own = _whole_rounds(steps * weights[n] / weights[best])
                chains[n] = dataclasses.replace(samplers[n], steps=own)._chains(fits[n])[:own]
            # They are checked end to end, without the differences that the lengths make.
            joined = np.concatenate(list(map(_standardised, chains.values())))
            if steps == self.steps or diagnostics.converged(joined):
                break
            steps = min(_whole_rounds(_MORE_STEPS * steps), self.steps)
        total = min(len(one) / weights[n] for n, one in chains.items())
        chains = {n: one[-max(round(total * weights[n]), 1) :] for n, one in chains.items()}
        mixed = np.vstack(
            [np.insert(_flat(one), column, points[n, column], axis=1) for n, one in chains.items()]
        )
        return Posterior(
            problem,
            fits[best].modes.with_fixed(column, points[best, column]),
            mixed,
            # The lengths come from no chain, so they have nothing to converge.
            np.insert(_checks(joined), column, [1, len(mixed), len(mixed)], axis=1),
            (fit_notices.mixed_immunity(dict(zip(lengths, weights.tolist(), strict=True))),),
        )


def _whole_rounds(steps: float) -> int:
    return ITERATIONS_PER_ROUND * math.ceil(steps / ITERATIONS_PER_ROUND)


def _flat(chains: Floats) -> Floats:
    return chains.reshape(-1, chains.shape[2])


def _standardised(chains: Floats) -> Floats:
    return ratio(chains - _flat(chains).mean(axis=0), _flat(chains).std(axis=0))


def _checks(chains: Floats) -> Floats:
    checks = (diagnostics.rhat, diagnostics.bulk_ess, diagnostics.tail_ess)
    return np.array([check(chains) for check in checks])
