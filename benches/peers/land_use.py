"""Four rivals for a hindcast of several land uses: chance, nearness, a logistic regression and a forest.

All four are told how many cells make each transition in the second period, and choose the cells.
The two learners follow MOLUSCE and PLUS: one classifier for each class that loses land, trained on
the first period.

usage: land_use.py FIRST SECOND THIRD [DRIVER...]
The output is one line: the four figures of merit, in the order above, and the seconds taken.
"""
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import rasterio
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt, uniform_filter
from sklearn.base import BaseEstimator
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

Codes = NDArray[np.int64]
Numbers = NDArray[np.floating]

WINDOW_SIDES = (3, 9, 27)
MOST_EXAMPLES = 10_000
RANDOM = np.random.default_rng(0)


@dataclass
class Date:
    """The cells of the study area. The first columns of `traits` are the distances to the classes."""

    codes: Codes
    traits: Numbers


@dataclass
class Loss:
    """One class that loses land: where it lay at the first two dates, and what it is to become."""

    earlier: NDArray[np.intp]
    cells: NDArray[np.intp]
    targets: Codes
    quotas: Codes


class Place:
    def __init__(self, map_paths: list[str], driver_paths: list[str]) -> None:
        maps = [band(path) for path in map_paths]
        self.inside = np.logical_and.reduce([~np.ma.getmaskarray(it) for it in maps])
        self.drivers = [band(path).filled(0)[self.inside] for path in driver_paths]
        self.classes = np.unique([it.data[self.inside] for it in maps])
        self.first, self.second = self.survey(maps[0].data), self.survey(maps[1].data)
        self.outcome = maps[2].data[self.inside]

    def survey(self, codes: Codes) -> Date:
        distances, shares = [], []
        for code in self.classes:
            own = self.inside & (codes == code)
            far = distance_transform_edt(~own) if own.any() else np.full(own.shape, max(own.shape))
            distances.append(np.log1p(far[self.inside]).astype(np.float32))
            shares += [uniform_filter(own.astype(np.float32), side)[self.inside] for side in WINDOW_SIDES]
        return Date(codes[self.inside], np.stack(distances + shares + self.drivers, axis=1, dtype=np.float32))

    def losses(self) -> list[Loss]:
        now, has_changed = self.second.codes, self.second.codes != self.outcome
        return [
            Loss(
                np.flatnonzero(self.first.codes == code),
                np.flatnonzero(now == code),
                *np.unique(self.outcome[has_changed & (now == code)], return_counts=True),
            )
            for code in np.unique(now[has_changed])
        ]

    def by_chance(self, loss: Loss) -> Numbers:
        return RANDOM.random((loss.cells.size, loss.targets.size))

    def by_nearness(self, loss: Loss) -> Numbers:
        columns = np.searchsorted(self.classes, loss.targets)
        return 1e-5 * self.by_chance(loss) - self.second.traits[np.ix_(loss.cells, columns)]

    def by_learning(self, loss: Loss, learner: BaseEstimator) -> Numbers:
        """Nearness settles ties, and so places the transitions that the first period lacks."""
        merits, fates = 1e-9 * self.by_nearness(loss), self.second.codes[loss.earlier]
        groups = [loss.earlier[fates == fate] for fate in np.unique(fates)]
        if len(groups) < 2:
            return merits
        examples = np.concatenate([RANDOM.permutation(group)[:MOST_EXAMPLES] for group in groups])
        learner.fit(self.first.traits[examples], self.second.codes[examples])
        odds = learner.predict_proba(self.second.traits[loss.cells])
        odds *= [max(group.size / MOST_EXAMPLES, 1) for group in groups]
        _, ours, theirs = np.intersect1d(loss.targets, np.unique(fates), return_indices=True)
        merits[:, ours] += odds[:, theirs] / odds.sum(axis=1, keepdims=True)
        return merits

    def figure_of_merit(self, rule: Callable[[Loss], Numbers]) -> float:
        guess = self.second.codes.copy()
        for loss in self.losses():
            for row, column in best_pairs(rule(loss), loss.quotas).items():
                guess[loss.cells[row]] = loss.targets[column]
        either = (guess != self.second.codes) | (self.outcome != self.second.codes)
        return float(np.mean(guess[either] == self.outcome[either]))


def band(path: str) -> np.ma.MaskedArray:
    with rasterio.open(path) as raster:
        return raster.read(1, masked=True)


def best_pairs(merits: Numbers, quotas: Codes) -> dict[int, int]:
    """The column of each chosen row, when pairs are taken from the best down until the quotas are met."""
    depth = int(quotas.sum())
    shortlist = np.argpartition(merits, -depth, axis=0)[-depth:]
    places, columns = np.unravel_index(np.argsort(-merits[shortlist, range(quotas.size)], axis=None), shortlist.shape)
    chosen: dict[int, int] = {}
    wanted = quotas.tolist()
    for row, column in zip(shortlist[places, columns].tolist(), columns.tolist()):
        if wanted[column] > 0 and row not in chosen:
            chosen[row] = column
            wanted[column] -= 1
    return chosen


def main() -> None:
    began = time.perf_counter()
    place = Place(sys.argv[1:4], sys.argv[4:])
    logistic = make_pipeline(StandardScaler(), LogisticRegression(max_iter=300, tol=1e-3))
    forest = RandomForestClassifier(100, min_samples_leaf=10, max_samples=0.5, random_state=0)
    rules: list[Callable[[Loss], Numbers]] = [
        place.by_chance,
        place.by_nearness,
        lambda loss: place.by_learning(loss, logistic),
        lambda loss: place.by_learning(loss, forest),
    ]
    print(*map(place.figure_of_merit, rules), time.perf_counter() - began)


if __name__ == "__main__":
    main()
