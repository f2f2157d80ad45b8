"""Checks grown towns with shapely, which shares no code with the generator.

usage: URBAN=target/release/urban python3 benches/peers/town_check.py [SEEDS [BUILDINGS]]
"""
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import geopandas
import numpy as np
import shapely

PRESETS = ["medieval", "grid", "suburb", "city"]
# A lot fronts a street if this many metres of its outline lie this near to a centre line.
LEAST_FRONT, NEAR = 2.0, 0.05


def faults(path: Path, count: int) -> dict[str, int]:
    streets, blocks, lots, buildings = (geopandas.read_file(path, layer=name)
                                        for name in ("streets", "blocks", "lots", "buildings"))

    def meetings(layer: geopandas.GeoDataFrame) -> int:
        first, second = layer.sindex.query(layer.geometry, predicate="intersects")
        return int((first < second).sum())

    building, lot = lots.sindex.query(buildings.geometry, predicate="within")
    verges = streets.geometry.buffer(NEAR).values
    near_lot, street = streets.sindex.query(lots.geometry, predicate="dwithin", distance=NEAR)
    lengths = shapely.length(shapely.intersection(lots.geometry.boundary.values[near_lot], verges[street]))
    fronts = np.bincount(near_lot, lengths, len(lots))
    oldest = np.full(len(lots), np.inf)
    np.minimum.at(oldest, near_lot, streets.built_at.values[street])
    house, nearest = streets.sindex.nearest(buildings.geometry)
    oldest_nearest = np.full(len(buildings), np.inf)
    np.minimum.at(oldest_nearest, house, streets.built_at.values[nearest])
    return {
        "wrong count": abs(len(buildings) - count),
        "invalid polygons": sum(int((~layer.is_valid).sum()) for layer in (blocks, lots, buildings)),
        "lots that meet": meetings(lots),
        "buildings that meet": meetings(buildings),
        "buildings on a street": streets.sindex.query(buildings.geometry, predicate="intersects").shape[1],
        "buildings not in one lot": int((np.bincount(building, minlength=len(buildings)) != 1).sum()),
        "built lots with no front": int((fronts[lot] < LEAST_FRONT).sum()),
        "lots older than their street": int((lots.built_at.values < oldest).sum()),
        "buildings older than their lot": int((buildings.built_at.values[building] < lots.built_at.values[lot]).sum()),
        "buildings older than the nearest street": int((buildings.built_at.values < oldest_nearest).sum()),
    }


def main() -> None:
    seeds, count = [int(word) for word in sys.argv[1:3]] + [20, 1000][len(sys.argv) - 1:]
    total = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "town.gpkg"
        for preset in PRESETS:
            found: dict[str, int] = {}
            for seed in range(seeds):
                flags = f"town --preset {preset} --buildings {count} --seed {seed} --out {path}"
                subprocess.run([os.environ["URBAN"], *flags.split()], check=True, stdout=subprocess.DEVNULL)
                for name, number in faults(path, count).items():
                    found[name] = found.get(name, 0) + number
            print(preset, {name: number for name, number in found.items() if number} or "has no fault", flush=True)
            total += sum(found.values())
    sys.exit(total > 0)


if __name__ == "__main__":
    main()
