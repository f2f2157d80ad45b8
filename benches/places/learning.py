"""Learning the forecaster's prior, the constants of `fitting/blend.rs`, from some of the places."""
from dataclasses import dataclass, fields

import numpy as np
from scipy import optimize, special

from triples import Mask, Values

# The papers' models keep at least the rest of the pool.
MOST_LANDSCAPE_SHARE = 0.8
# It keeps a constant that only one place speaks for from running away.
RIDGE = 0.01


@dataclass
class Prior:
    steady_tempering: float
    steady_share: float
    redrawn_tempering: float
    redrawn_share: float
    nearness: float
    momentum: float
    reverted: float
    changed_cover: float

    def tempering(self, steadiness: float) -> float:
        return steadiness * self.steady_tempering + (1 - steadiness) * self.redrawn_tempering

    def share(self, steadiness: float) -> float:
        return steadiness * self.steady_share + (1 - steadiness) * self.redrawn_share

    def __str__(self) -> str:
        return ", ".join(f"{field.name} {getattr(self, field.name):.2f}" for field in fields(self))


@dataclass
class Lesson:
    """A weighted sample of one hindcast's vacant cells, with each part of their log weights."""

    importance: float
    steadiness: float
    # What is left of the landscape's share, given its skill beside that of the other members.
    standing: float
    is_gained: Mask
    weights: Values
    # What the members make of the town's shape, which is tempered, and of the drivers, which is not.
    landscape: Values
    papers: Values
    landscape_drivers: Values
    papers_drivers: Values
    log_distance: Values
    momentum: Values
    is_reverted: Mask
    has_changed: Mask

    def scores(self, prior: Prior) -> Values:
        share = prior.share(self.steadiness) * self.standing
        pool = share * self.landscape + (1 - share) * self.papers
        drivers = share * self.landscape_drivers + (1 - share) * self.papers_drivers
        return (prior.tempering(self.steadiness) * pool + drivers - prior.nearness * self.log_distance
                + prior.momentum * self.steadiness * self.momentum
                + prior.reverted * self.is_reverted + prior.changed_cover * self.has_changed)

    def rates(self, scores: Values) -> Values:
        """Rates whose chances, 1 − exp(−rate), add up to the gains."""
        demand, relative, scale = self.weights[self.is_gained].sum(), np.exp(scores - scores.max()), 0.0
        for _ in range(100):
            spared = np.exp(-scale * relative)
            if (missing := demand - self.weights @ (1 - spared)) < 1e-9 * demand:
                break
            scale += missing / (self.weights @ (relative * spared))
        return scale * relative

    def loss(self, prior: Prior) -> float:
        """Minus the log-likelihood, for each gained cell."""
        rates = self.rates(self.scores(prior))
        logs = np.where(self.is_gained, np.log(1e-12 - special.expm1(-rates)), -rates)
        return -self.importance * (self.weights @ logs) / self.weights[self.is_gained].sum()

    def miscalibration(self, prior: Prior) -> float:
        """How far the chances of the likeliest cells are from the share built, on a robust scale."""
        chances = -special.expm1(-self.rates(self.scores(prior)))
        order = np.argsort(-chances)
        top = order[np.cumsum(self.weights[order]) <= self.weights[self.is_gained].sum()]
        stated, built = self.weights[top] @ chances[top], self.weights[top] @ self.is_gained[top]
        return self.importance * np.log1p((np.log((stated + 1) / (built + 1)) / np.log(1.25)) ** 2)


def learn(lessons: list[Lesson], start: Prior) -> Prior:
    """The likeliest constants, then scaled so that the likeliest cells get honest probabilities."""
    def loss(values: Values) -> float:
        return sum(lesson.loss(Prior(*values)) for lesson in lessons) + RIDGE / 2 * (values @ values)

    names = [field.name for field in fields(Prior)]
    bounds = [(0, MOST_LANDSCAPE_SHARE if name.endswith("share") else 3) for name in names]
    best = optimize.minimize(loss, [getattr(start, name) for name in names], bounds=bounds, options={"ftol": 1e-6}).x

    def scaled(steady: float, redrawn: float) -> Prior:
        factors = [1 if name.endswith("share") else redrawn if name.startswith("redrawn") else steady for name in names]
        return Prior(*(best * factors))

    def least(candidates: list[Prior]) -> int:
        return int(np.argmin([sum(lesson.miscalibration(prior) for lesson in lessons) for prior in candidates]))

    factors = np.arange(0.6, 1.51, 0.025)
    steady = factors[least([scaled(factor, factor) for factor in factors])]
    return scaled(steady, factors[least([scaled(steady, factor) for factor in factors])])
