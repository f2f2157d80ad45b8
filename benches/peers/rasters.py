"""Makes the large rasters of the suite `rasters`, and times rasterio on one of them.

usage: rasters.py make FOLDER
       rasters.py align SOURCE LIKE nearest|bilinear
"""
import sys
import time
from pathlib import Path

import numpy as np
import rasterio
from rasterio.transform import from_origin
from rasterio.warp import Resampling, reproject
from rasterio.windows import Window

CELL = 0.0003


def years(side: int) -> np.ndarray:
    """Patches of years of building with ragged edges, on a third of the land."""
    random = np.random.default_rng(1)
    coarse = random.integers(1985, 2075, (side // 20, side // 20), "uint16").repeat(20, 0).repeat(20, 1)
    ragged = coarse + random.integers(0, 3, coarse.shape, "uint16")
    return np.where(ragged <= 2015, ragged, 0).astype("uint16")


def write(path: Path, side: int, west: float, north: float, values: np.ndarray, at: int) -> None:
    place = from_origin(west, north, CELL, CELL)
    with rasterio.open(path, "w", "GTiff", side, side, 1, "EPSG:4326", place, "uint16", tiled=True,
                       blockxsize=512, blockysize=512, compress="deflate", sparse_ok=True) as file:
        file.write(values, 1, window=Window(at, at, *values.shape))


def align(source: str, like: str, method: str) -> float:
    with rasterio.open(like) as file:
        shape, transform, crs = file.shape, file.transform, file.crs
    start = time.perf_counter()
    with rasterio.open(source, num_threads="all_cpus") as file:
        values = file.read(1)
        aligned = np.empty(shape, values.dtype)
        reproject(values, aligned, src_transform=file.transform, src_crs=file.crs, dst_transform=transform,
                  dst_crs=crs, resampling=Resampling[method], num_threads=2)
    return time.perf_counter() - start


if __name__ == "__main__":
    if sys.argv[1] == "make":
        patch = years(10_000)
        write(Path(sys.argv[2], "region.tif"), 10_000, 1.5, 46.5, patch, 0)
        write(Path(sys.argv[2], "world.tif"), 60_000, -6, 54, patch, 25_000)
    else:
        print(sorted(align(*sys.argv[2:]) for _ in range(3))[1])
