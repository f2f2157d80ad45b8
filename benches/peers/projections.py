"""Compares `urban_io::Projection` with PROJ on every projected EPSG code that pyproj knows.

    cargo build --release -p urban-io --example project
    python benches/peers/projections.py target/release/examples/project

The middle of each system's area of use is projected from WGS 84, and PROJ's answer is projected
back. Each system is given by its code, and as text with the code left out. The script fails if
under 97% of the codes are accepted, or if any system is over 5 m off without a note.
"""
import math
import re
import subprocess
import sys
import warnings
from dataclasses import dataclass

import pyproj
from pyproj.database import query_crs_info

SHARE, METRES = 0.97, 5
EARTH = pyproj.Geod(ellps="WGS84")


@dataclass
class Case:
    code: int
    text: str
    place: tuple
    right: tuple
    unit: float


def middle(area):
    east = area.east + 360 * (area.east < area.west)
    return ((area.west + east) / 2 + 180) % 360 - 180, (area.south + area.north) / 2


def without_code(wkt):
    return re.sub(r',(AUTHORITY|ID)\["EPSG","?\d+"?\]\]$', "]", wkt)


def spellings(crs, code):
    forms = {
        "EPSG code": lambda: f"EPSG:{code}",
        "WKT 1": lambda: without_code(crs.to_wkt("WKT1_GDAL")),
        "ESRI WKT": lambda: crs.to_wkt("WKT1_ESRI"),
        "WKT 2": lambda: without_code(crs.to_wkt()),
        "PROJ string": crs.to_proj4,
    }
    for form, spell in forms.items():
        try:
            yield form, spell()
        except pyproj.exceptions.CRSError:
            pass


def projected(crs, place):
    try:
        return pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*place)
    except pyproj.exceptions.ProjError:
        return math.inf, math.inf


def cases():
    """For each form of definition, its cases. `right` is infinite where PROJ has no answer."""
    found = {}
    for info in query_crs_info("EPSG", "PROJECTED_CRS"):
        crs, place = pyproj.CRS.from_epsg(info.code), middle(info.area_of_use)
        by_code = projected(crs, place)
        for form, text in spellings(crs, info.code):
            # A PROJ string holds less than its system, so PROJ gets no more than the string.
            right = projected(text, place) if form == "PROJ string" else by_code
            case = Case(int(info.code), text, place, right, crs.axis_info[0].unit_conversion_factor)
            found.setdefault(form, []).append(case)
    return found


def answers(program, cases):
    """For each case, the program's code, its gap from PROJ in metres and its note, or None if it refuses."""
    lines = ["{}\t{}\t{}\t{}\t{}\n".format(*case.place, *case.right, case.text) for case in cases]
    done = subprocess.run([program], input="".join(lines), capture_output=True, text=True, check=True)
    for case, line in zip(cases, done.stdout.splitlines(), strict=True):
        if line.startswith("refused"):
            yield None
            continue
        code, x, y, lon, lat, note = line.split("\t")
        there = math.dist((float(x), float(y)), case.right) * case.unit
        back = EARTH.inv(float(lon), float(lat), *case.place)[2]
        gap = None if math.isinf(case.right[0]) else math.inf if math.isnan(back) else max(there, back)
        yield int(code), gap, note


def report(program, found):
    """Prints the table, and returns whether the targets are met."""
    print("| Given as | Systems | Accepted | Given its own code | Within 1 m | With a note "
          "| Worst gap with a note | Worst gap without | Over 5 m without |\n" + "|---" * 9 + "|")
    met = True
    for form, group in found.items():
        taken = [(case, *it) for case, it in zip(group, answers(program, group)) if it]
        compared = [(gap, note, case.code) for case, _, gap, note in taken if gap is not None]
        worst = [max([(gap, code) for gap, note, code in compared if bool(note) == noted], default=(0, "none"))
                 for noted in (True, False)]
        silent = [code for gap, note, code in compared if gap > METRES and not note]
        print(f"| {form} | {len(group)} | {len(taken) / len(group):.1%} "
              f"| {sum(case.code == code for case, code, *_ in taken)} | {sum(it[0] <= 1 for it in compared)} "
              f"| {sum(bool(it[3]) for it in taken)} | " + "".join("{:.1f} m ({}) | ".format(*it) for it in worst)
              + f"{len(silent)} |")
        met &= not silent and (form != "EPSG code" or len(taken) >= SHARE * len(group))
    return met


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    pyproj.network.set_network_enabled(False)
    print(f"PROJ {pyproj.proj_version_str}, EPSG {pyproj.database.get_database_metadata('EPSG.VERSION')}\n")
    sys.exit(not report(sys.argv[1], cases()))
