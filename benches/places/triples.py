"""The hindcasts that the benchmark makes: each place's own three dates, and further ones."""
import argparse
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import rasterio
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Values = NDArray[np.float64]

FURTHER_DATES: dict[str, list[str]] = {
    "valledupar": ["1985,1991,2000", "1990,2000,2010", "2000,2009,2018", "2005,2010,2015"],
    "washington-dc": ["1975,1990,2000"],
    "hamden-lots": ["1910,1930,1950", "1950,1970,1990", "1970,1990,2010"],
    "conakry": ["1975,1990,2000"],
    "munich": ["2000,2006,2018", "2006,2012,2018"],
    "warsaw": ["1990,2000,2006", "2006,2012,2018"],
    "northampton": ["2001,2006,2011", "2006,2011,2019"],
    "easthampton": ["1920,1940,1960", "1940,1960,1980", "1980,2000,2020"],
}


def band(path: Path) -> np.ma.MaskedArray:
    with rasterio.open(path) as source:
        return source.read(1, masked=True)


def classes(text: str) -> list[int]:
    spans = [[int(end) for end in span.split("-")] for span in text.split(",")]
    return [code for span in spans for code in range(span[0], span[-1] + 1)]


@dataclass
class Town:
    """A place at three dates. Only `valid` cells are scored."""

    built: list[Mask]
    valid: Mask
    covers: list[NDArray[np.int_]]
    drivers: list[Values]

    @cached_property
    def vacant(self) -> Mask:
        return self.valid & ~self.built[1]

    @cached_property
    def gained(self) -> Mask:
        return self.vacant & self.built[2]


@dataclass
class Triple:
    """Flags of `urban hindcast` that name three dates, with paths from `folder`."""

    folder: Path
    flags: str
    is_main: bool

    @property
    def place(self) -> str:
        return self.folder.name

    @property
    def years(self) -> list[str]:
        listed = re.search(r"--years (\S+)", self.flags)
        return listed[1].split(",") if listed else re.findall(r"--map (\d+)=", self.flags)

    @property
    def name(self) -> str:
        return f"{self.place} {' '.join(self.years)}"

    @property
    def weight(self) -> float:
        """Each place counts once: half on its own dates, and half on its further ones."""
        further = len(FURTHER_DATES.get(self.place, []))
        return 1 if further == 0 else 0.5 if self.is_main else 0.5 / further

    def at(self, years: list[str]) -> str:
        """The same flags for other dates."""
        flags = re.sub(r"--years \S+", "--years " + ",".join(years), self.flags)
        first = re.search(r"--map (\d+)=\S+", flags)
        maps = [first[0].replace(first[1], year) for year in years] if first else []
        return " ".join([*maps, re.sub(r"--map \S+", "", flags)])

    @cached_property
    def town(self) -> Town:
        parser = argparse.ArgumentParser()
        for repeated in ("--map", "--driver", "--exclude"):
            parser.add_argument(repeated, action="append", default=[])
        parser.add_argument("--built", type=classes, default=[1])
        parser.add_argument("--year-built")
        given = parser.parse_known_args(self.flags.split())[0]
        maps = [band(self.folder / name) for name in [it.split("=")[1] for it in given.map] or [given.year_built]]
        valid = ~np.any([np.ma.getmaskarray(it) for it in maps], 0)
        codes = [it.filled(0) for it in maps]
        if given.map:
            built = [np.isin(it, given.built) & valid for it in codes]
        else:
            built = [(codes[0] > 0) & (codes[0] <= int(year)) for year in self.years]
        for name in given.exclude:
            valid = valid & (band(self.folder / name).filled(0) == 0)
        drivers = [band(self.folder / name).filled(0) for name in given.driver]
        return Town(built, valid, codes if given.map else [], drivers)


def triples() -> Iterator[Triple]:
    growth = Path(os.environ["URBAN_DATA"]).resolve() / "growth"
    rows = [row.split("\t") for row in (growth / "places.tsv").read_text().splitlines()[1:]]
    main = [Triple(growth / place, flags, is_main=True) for place, flags in rows]
    yield from main
    for triple in main:
        for years in FURTHER_DATES.get(triple.place, []):
            yield Triple(triple.folder, triple.at(years.split(",")), is_main=False)
