"""Baselines for several land uses at once, in the manner of MOLUSCE and PLUS.

Each is given the true count of every transition from t1 to t2, so only the allocation is scored.
For each class, a classifier learns on t0 -> t1 what its cells become, from the density of every class
at three ranges, the distance to every class, and the drivers. The (cell, new class) pairs are then
taken in order of probability until each count is met. A transition that t0 -> t1 never shows is placed
last, nearest to its new class.

usage: land_use.py MAP MAP MAP [DRIVER...]
It prints the figures of merit of random, nearest, logistic and forest, and then the seconds taken.
"""
import sys
import time

import numpy as np
from scipy import ndimage
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from hindcast import read

WINDOWS = (3, 9, 27)  # cells a side
SAMPLE = 10000  # the most cells of one transition that are learnt from


def figure_of_merit(start, real, predicted, valid):
    """Pontius's: hits / (hits + misses + wrong hits + false alarms), where a hit is a change to the right class."""
    changed = valid & (real != start)
    return (changed & (predicted == real)).sum() / (changed | valid & (predicted != start)).sum()


def features(uses, valid, classes, drivers):
    """A row for each valid cell: the log distance to each class, then densities, then drivers."""
    masks = [valid & (uses == c) for c in classes]
    layers = [np.log1p(ndimage.distance_transform_edt(~m)[valid], dtype="f4") if m.any() else np.full(valid.sum(), np.log(max(m.shape))) for m in masks]
    layers += [ndimage.uniform_filter(m.astype("f4"), w)[valid] for m in masks for w in WINDOWS]
    return np.stack(layers + [d[valid] for d in drivers], -1, dtype="f4")


def chances(model, x0, y0, x1, targets, rng):
    """The probability of each target. Common outcomes are thinned for the fit, and their odds restored after it."""
    seen, counts = np.unique(y0, return_counts=True)
    out = np.zeros((len(x1), len(targets)))
    if len(seen) > 1:
        kept = np.concatenate([rng.permutation(np.flatnonzero(y0 == c))[:SAMPLE] for c in seen])
        p = model.fit(x0[kept], y0[kept]).predict_proba(x1) * np.maximum(counts / SAMPLE, 1)
        out[:, np.isin(targets, seen)] = p[:, np.isin(seen, targets)] / p.sum(1, keepdims=True)
    return out


def allocate(scores, counts):
    """Greedy by score. Gives each row the column that it takes, or -1."""
    best = min(counts.sum(), len(scores))  # no column can need to look further down than this
    rows = np.argpartition(-scores, best - 1, axis=0)[:best]
    order = np.argsort(-np.take_along_axis(scores, rows, 0), axis=None)
    taken, left = [-1] * len(scores), counts.tolist()
    for row, column in zip(rows.ravel()[order].tolist(), (order % len(counts)).tolist()):
        if left[column] and taken[row] < 0:
            taken[row] = column
            left[column] -= 1
    return np.array(taken)


def baselines(maps, valid, drivers):
    """The figure of merit of each baseline, for three maps of class codes."""
    before, start, real = (np.asarray(m)[valid] for m in maps)
    classes, rng = np.unique([before, start, real]), np.random.default_rng(0)
    x0, x1 = (features(np.asarray(m), valid, classes, drivers) for m in maps[:2])
    models = {
        "logistic": make_pipeline(StandardScaler(), LogisticRegression(max_iter=300, tol=1e-3)),
        "forest": RandomForestClassifier(100, min_samples_leaf=10, max_samples=0.5, random_state=0),
    }
    predicted = {name: start.copy() for name in ("random", "nearest", *models)}
    for c in np.unique(start[start != real]):
        cells = np.flatnonzero(start == c)
        targets, counts = np.unique(real[cells][real[cells] != c], return_counts=True)
        past, now, noise = (x0[before == c], start[before == c]), x1[cells], rng.random((len(cells), len(targets)))
        nearest = -now[:, np.searchsorted(classes, targets)] - 1e-5 * noise
        scores = {"random": np.full(noise.shape, -1.0), "nearest": nearest}
        scores["random"][rng.permutation(len(cells))[: counts.sum()], np.repeat(range(len(counts)), counts)] = 0
        scores |= {name: chances(model, *past, now, targets, rng) + 1e-9 * nearest for name, model in models.items()}
        for name, score in scores.items():
            taken = allocate(score, counts)
            predicted[name][cells[taken >= 0]] = targets[taken[taken >= 0]]
    return {name: float(figure_of_merit(start, real, p, np.ones(len(p), bool))) for name, p in predicted.items()}


if __name__ == "__main__":
    start = time.perf_counter()
    maps, drivers = [read(path) for path in sys.argv[1:4]], [read(path).filled(0) for path in sys.argv[4:]]
    valid = ~np.any([np.ma.getmaskarray(m) for m in maps], 0)
    print(*baselines([m.data for m in maps], valid, drivers).values(), time.perf_counter() - start)
