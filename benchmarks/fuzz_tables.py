"""Damages tables at random, and checks that each gives points or a clear error, in time and memory.

Usage: fuzz_tables.py [MINUTES] [SEED], with .venv/pypi/bin/python. Files that fail are kept in
build/fuzz.
"""

import contextlib
import io
import random
import re
import resource
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path

from common import ROOT

import geostatistics as gs

MOST_SECONDS = 5
MOST_BYTES = 3 * 2**30
TABLES = ROOT / "tests" / "data" / "cases" / "tables"
WELLS = TABLES / "sample_date_column" / "wells.csv"
MADE = [
    b"Well,Analyte,Unit,MW1,MW2,MW3\nA,Pb,mg/L,1,<2,3\nB,pH,,5,6,7\nNote\n",
    b"Sample;Date;pH;Pb;Zn\n;;;mg/kg;\nMW1;02/05/24;5,5;<1;3\nMW2;13/05/24;6;2 J;4\nMean;;6;2;3\n",
    b"WellName,Parameter,Result,Flag,Units,MDL\nMW1,Pb,1,U,ug/l,1\nMW1,Zn,ND,,mg/l,2\nMW2,Pb,3,,mg/l,1\n",
    b"Site name    Easting  Northing   pH\nNorth field   1000.5    2000.0  6.1\n"
    b"Pond          1020.0    2000.0\n",
]
PIECES = [
    "",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    '"',
    "'",
    "°",
    "-",
    "<",
    ">",
    ".",
    "0",
    "-1",
    "-9999",
    "1e999",
    "nan",
    "inf",
    "²",
    "٣",
    "S",
    "W",
    "T",
    "M",
    "U",
    "ND",
    "lat",
    "lon",
    "x",
    "y",
    "zone",
    "60S",
    "Result",
    "Units",
    "Flag",
    "Analyte",
    "Date",
    "Depth",
    "id",
    "mg/L",
    "ug/L",
    "\x00",
    "\ufeff",
    "23°61'",
    "5332.5N",
    "99999999999999999999",
    "(",
    ")",
]


def damaged(data, rng):
    parts = re.split(rb"([,;\t \n<>])", data)
    for _ in range(rng.choice([1, 1, 2, 4, 12])):
        place = rng.randrange(min(len(parts), 24) if rng.random() < 0.4 else len(parts))
        piece = rng.choice(PIECES).encode()
        changes = (piece, parts[place] + piece, b"", rng.choice(parts), rng.randbytes(2))
        parts[place] = (
            piece * rng.choice([50, 5000]) if rng.random() < 0.03 else rng.choice(changes)
        )
    data = b"".join(parts)
    return data[: rng.randrange(len(data) + 1)] if rng.random() < 0.1 else data


def damaged_workbook(data, rng):
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as book, zipfile.ZipFile(copy, "w") as written:
        for name in book.namelist():
            part = book.read(name)
            cells = re.split(rb"(?<=<[vt]>)([^<]*)", part)
            if len(cells) > 1:
                cells[rng.randrange(1, len(cells), 2)] = rng.choice(PIECES).encode()
            written.writestr(name, damaged(part, rng) if rng.random() < 0.1 else b"".join(cells))
    return copy.getvalue()


def attempt(path, rng, outcomes):
    """As a table of points, one of whose fields is then explored; or as a laboratory's results."""
    try:
        points = gs.importtable(path, crs=rng.choice([None, None, None, 32722, 32617, 4326, 2177]))
    except gs.GeostatError:
        is_joined = rng.random() < 0.5
        points = gs.joinlab(WELLS, path) if is_joined else gs.importtable(path, locations=WELLS)
    outcomes["read"] += 1
    with contextlib.suppress(gs.GeostatError):
        field = rng.choice(list(points.to_geodataframe().columns[:-1])[-2:])
        gs.explore(points, field, non_detects="half")
        outcomes["of which explored"] += 1


def main(minutes="5", seed="0"):
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    warnings.simplefilter("ignore")
    rng = random.Random(seed)
    seeds = [(path.suffix, path.read_bytes()) for path in sorted(TABLES.glob("*/*"))]
    seeds += [(".csv", data) for data in MADE] * 3
    outcomes = Counter()
    failures = set()
    longest = 0.0
    end = time.monotonic() + 60 * float(minutes)
    with tempfile.TemporaryDirectory() as folder:
        while time.monotonic() < end:
            suffix, data = rng.choice(seeds)
            if suffix in (".csv", ".xyz"):
                data = b"".join(data.splitlines(True)[: rng.choice([3, 12, 70, 200])])
            in_parts = suffix == ".xlsx" and rng.random() < 0.8
            path = Path(folder, "table" + (".csv" if suffix == ".geojson" else suffix))
            path.write_bytes((damaged_workbook if in_parts else damaged)(data, rng))
            start = time.monotonic()
            fault = ""
            try:
                attempt(path, rng, outcomes)
            except gs.GeostatError:
                outcomes["refused"] += 1
            except Exception:
                fault = traceback.format_exc(limit=-2)
            seconds = time.monotonic() - start
            longest = max(longest, seconds)
            if fault or seconds > MOST_SECONDS:
                outcomes["failed"] += 1
                kind = "".join(fault.splitlines()[1:-1])
                if kind not in failures:
                    failures.add(kind)
                    kept = ROOT / "build" / "fuzz" / f"{seed}_{len(failures)}{path.suffix}"
                    kept.parent.mkdir(parents=True, exist_ok=True)
                    kept.write_bytes(path.read_bytes())
                    print(kept, fault or f"took {seconds:.0f} s", sep="\n")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"{dict(outcomes)}; the longest took {longest:.1f} s, and the peak was {peak:.2f} GB")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
