"""Hindcasts of every place beside the baselines, and the same with each place left out.

usage: URBAN=target/release/urban URBAN_DATA=FOLDER python3 benches/places/run.py [--defaults-only]

The first table is `urban hindcast` as it is. For the second, the constants that are learnt across
places are learnt again without the place in question, written into its fit, and used by `urban
forecast`. The baselines take most of the time, so they are kept in target/places.
"""
import json
import os
import re
import subprocess
import sys
import tomllib
from dataclasses import astuple, dataclass, fields
from pathlib import Path

import numpy as np
from scipy import ndimage

from learning import Lesson, Prior, learn
from triples import Mask, Triple, Values, band, triples

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "peers"))
from hindcast import baselines  # noqa: E402

WORK = Path(__file__).resolve().parents[2] / "target/places"
# These mirror `fitting/blend.rs` and `fitting/fitter.rs`.
TELLING_REVERSION, POWER_OF_LAG = 0.03, 4
MOST_GAINED, MOST_OTHERS = 1500, 4000


def folder_of(triple: Triple) -> Path:
    (folder := WORK / triple.name.replace(" ", "-")).mkdir(parents=True, exist_ok=True)
    return folder


def urban(triple: Triple, command: str, flags: str, out: Path) -> None:
    line = [str(Path(os.environ["URBAN"]).resolve()), command, *flags.split(), "--out", str(out)]
    subprocess.run(line, cwd=triple.folder, check=True, stdout=subprocess.DEVNULL)


def baseline_scores(triple: Triple) -> dict[str, float]:
    if not (kept := folder_of(triple) / "baselines.json").exists():
        kept.write_text(json.dumps(baselines(triple.town.built, triple.town.valid, triple.town.drivers)))
    return json.loads(kept.read_text())


@dataclass
class Row:
    nearest: float
    logistic: float
    forest: float
    ours: float
    over_best: float
    calibration: float
    textured: float
    its_patches: float
    sample: float
    sample_patches: float


def scored(triple: Triple, out: Path) -> Row:
    town, others = triple.town, baseline_scores(triple)
    consensus, textured, sample = (town.vacant & (band(out / f"{name}.tif").filled(0) == 2)
                                   for name in ("predicted", "textured", "sample-1"))

    def merit(new: Mask) -> float:
        return (new & town.gained).sum() / (new | town.gained).sum()

    def patches(new: Mask) -> float:
        return ndimage.label(new)[1] / ndimage.label(town.gained)[1]

    stated, ours = band(out / "probability.tif").filled(0)[consensus].sum(), merit(consensus)
    return Row(others["nearest"], others["logistic"], others["forest"], ours, ours / max(others.values()),
               stated / (consensus & town.gained).sum(), merit(textured) / ours, patches(textured),
               merit(sample) / ours, patches(sample))


def table(title: str, every: list[Triple], rows: list[Row]) -> None:
    print(f"\n{title:29}", *(f"{field.name:>11}" for field in fields(Row)))
    for is_main in (True, False):
        chosen = [(it.name, row) for it, row in zip(every, rows) if it.is_main == is_main]
        for name, row in chosen:
            print(f"{name:29}", *(f"{value:11.3f}" for value in astuple(row)))
        print(f"{'  median':29}", *(f"{it:11.3f}" for it in np.nanmedian([astuple(row) for _, row in chosen], 0)))
        ratios = np.array([row.over_best for _, row in chosen])
        print(f"  over the best: geometric mean {np.exp(np.log(ratios[ratios > 0]).mean()):.3f} of those with a hit, least {ratios.min():.3f}, "
              f"wins {(ratios > 1).sum()} of {len(chosen)}; "
              f"calibrated within 1.25: {sum(0.8 <= row.calibration <= 1.25 for _, row in chosen)}; "
              f"patches within 1.5: {sum(1 / 1.5 <= row.its_patches <= 1.5 for _, row in chosen)}", flush=True)


class Fit:
    """The fit of one triple's hindcast, to be forecast from with other constants."""

    def __init__(self, triple: Triple) -> None:
        self.triple, self.text = triple, (folder_of(triple) / "defaults/model.toml").read_text()
        *self.papers, landscape = tomllib.loads(self.text)["member"]
        rival = max(member["skill"] for member in self.papers)
        self.standing = min(1.0, landscape["skill"] / rival) ** POWER_OF_LAG if rival else 1.0
        before, after = (built[triple.town.valid] for built in triple.town.built[:2])
        self.steadiness = float(np.exp(-(before & ~after).sum() / (after & ~before).sum() / TELLING_REVERSION))

    def forecast(self, share: float, demand: int, samples: int, **blend: float) -> Path:
        squares = np.array([member["skill"] ** 2 for member in self.papers])
        weights = iter([*((1 - share) * squares / max(squares.sum(), 1e-12)), share])
        text = re.sub(r"(?m)^weight = .*", lambda _: f"weight = {next(weights):.9f}", self.text)
        for name in ("tempering", "nearness", "momentum", "reverted", "changed_cover"):
            text = re.sub(rf"(?m)^{name} = .*", f"{name} = {blend.get(name, 0):.6f}", text)
        (model := folder_of(self.triple) / "changed.toml").write_text(text)
        flags = f"{self.triple.at(self.triple.years[:2])} --fitted {model} --add {demand} --samples {samples}"
        urban(self.triple, "forecast", flags, out := folder_of(self.triple) / "changed")
        return out

    def part(self, share: float, **blend: float) -> Values:
        """One part of the vacant cells' log weights, which the chances of a single new cell give away."""
        chances = band(self.forecast(share, 1, 0, **blend) / "probability.tif").filled(0)[self.triple.town.vacant]
        return np.log(1e-30 - np.log1p(-chances.astype(float)))

    def lesson(self) -> Lesson:
        town = self.triple.town
        landscape, is_gained = self.part(1, tempering=1), town.gained[town.vacant]
        interest = np.exp(0.6 * np.minimum(landscape - np.sort(landscape)[-is_gained.sum()], 0))
        rates = np.where(is_gained, MOST_GAINED / is_gained.sum(), MOST_OTHERS * interest / interest[~is_gained].sum())
        kept = np.random.default_rng(0).random(len(rates)) < rates
        changed = (town.covers[0] != town.covers[1]) & ~town.built[0] if town.covers else np.zeros_like(town.valid)
        log_distance = np.log(ndimage.distance_transform_edt(~town.built[1])[town.vacant])
        drivers = [self.part(share) if town.drivers else 0 * landscape for share in (1, 0)]
        momentum = self.part(0.6, momentum=1) - 0.6 * drivers[0] - 0.4 * drivers[1]
        parts = [is_gained, 1 / np.minimum(rates, 1), landscape - drivers[0], self.part(0, tempering=1) - drivers[1],
                 *drivers, log_distance, momentum, town.built[0][town.vacant], changed[town.vacant]]
        return Lesson(self.triple.weight, self.steadiness, self.standing, *(part[kept] for part in parts))

    def with_prior(self, prior: Prior) -> Row:
        out = self.forecast(prior.share(self.steadiness) * self.standing, int(self.triple.town.gained.sum()), 1,
                            tempering=prior.tempering(self.steadiness), nearness=prior.nearness,
                            momentum=prior.momentum * self.steadiness, reverted=prior.reverted,
                            changed_cover=prior.changed_cover)
        return scored(self.triple, out)


def main() -> None:
    every = list(triples())
    for triple in every:
        urban(triple, "hindcast", f"{triple.flags} --samples 1", folder_of(triple) / "defaults")
    table("The defaults", every, [scored(triple, folder_of(triple) / "defaults") for triple in every])
    if "--defaults-only" in sys.argv:
        return

    fits = [Fit(triple) for triple in every]
    lessons = [fit.lesson() for fit in fits]
    whole = learn(lessons, Prior(1, 0.5, 1, 0.5, 0, 0.5, 0, 0))
    print(f"\nLearnt from every place: {whole}", flush=True)
    without = {place: learn([it for it, triple in zip(lessons, every) if triple.place != place], whole)
               for place in {triple.place for triple in every}}
    table("Each place left out", every, [fit.with_prior(without[fit.triple.place]) for fit in fits])


if __name__ == "__main__":
    with np.errstate(divide="ignore", invalid="ignore"):
        main()
