"""Simulates the rain gauges and the lake of the how-tos."""

import numpy as np
from make_farm import FOLDER, ORIGIN, waves
from shapely.affinity import translate
from shapely.geometry import Point, box
from shapely.wkt import dumps

EXAMPLES = FOLDER.with_name("simulated_examples")
_SIDE, _CELL = 40_000, 500
_OPEN_WATER = Point(500, 350).buffer(330).union(Point(850, 400).buffer(260))
#: A spit of land parts a deep basin in the west from a shallow bay in the east.
LAKE = _OPEN_WATER.buffer(60).buffer(-60).difference(box(700, 290, 720, 800).buffer(8)).simplify(1)


def height(xy):
    """Metres."""
    return 1000 + 280 * waves(21, 7000)(xy) + 90 * waves(22, 1800)(xy)


def rain(xy):
    """Millimetres a year, which rise by 60 with each 100 m."""
    return 700 + 0.6 * height(xy) + 45 * waves(23, 12_000)(xy)


def monthly_rain(xy, month):
    """Millimetres. Winter's rain falls on the hills, and summer's comes from the east."""
    winter = (1 + np.cos(np.pi * month / 6)) / 2
    return winter * 0.11 * height(xy) + (1 - winter) * (15 + 45 * xy[:, 0] / _SIDE) + 10


def depth(xy):
    """Metres."""
    to_shore = np.array([_OPEN_WATER.exterior.distance(Point(place)) for place in xy])
    # The step between the basins is as sharp as the spit, and gentle beyond its tip.
    east = 1 / (1 + np.exp(-(xy[:, 0] - 710) / np.interp(xy[:, 1], [150, 300], [70, 3])))
    return (12 - 9 * east) * np.tanh(to_shore / 130) * (1 + 0.08 * waves(24, 70)(xy))


def benzene(xy, years):
    """µg/L. The plume fades at its source while it drifts to the east."""
    centre = np.array([45 + 9 * years, 50])
    return 0.3 + 900 * np.exp(-0.45 * years - (((xy - centre) / (26, 17)) ** 2).sum(axis=1))


def save_wells():
    rng = np.random.default_rng(4)
    xy = np.indices((5, 3)).reshape(2, -1).T * (30.0, 27.0) + (15, 23) + rng.uniform(-8, 8, (15, 2))
    rows = ["well,x,y,date,benzene (µg/L)"]
    for quarter in range(12):
        date = f"{2022 + quarter // 4}-{2 + 3 * (quarter % 4):02}-15"
        values = benzene(xy, quarter / 4) * rng.lognormal(0, 0.2, len(xy))
        for number, ((x, y), value) in enumerate(zip(xy + ORIGIN, values), 1):
            rows.append(
                f"MW-{number:02},{x:.1f},{y:.1f},{date},{'<1' if value < 1 else f'{value:.3g}'}"
            )
    (EXAMPLES / "wells.csv").write_text("\n".join(rows) + "\n", "utf-8")


def save(name, xy, header, values):
    table = np.column_stack([xy + ORIGIN, values])
    np.savetxt(EXAMPLES / name, table, "%.1f", ",", header=f"x,y,{header}", comments="")


def main():
    EXAMPLES.mkdir(exist_ok=True)
    rng, count = np.random.default_rng(2), _SIDE // _CELL
    gauges = rng.uniform(_CELL, _SIDE - _CELL, (70, 2))
    save("gauges.csv", gauges, "rain_mm", rain(gauges) + rng.normal(0, 20, len(gauges)))
    noise = np.random.default_rng(3).normal(0, 2, (len(gauges), 12))
    months = np.column_stack([monthly_rain(gauges, month) for month in range(12)]) + noise
    save("months.csv", gauges, "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec", months)
    centres = (np.indices((count, count))[::-1].reshape(2, -1).T + 0.5) * _CELL
    header = f"ncols {count}\nnrows {count}\nxllcorner {ORIGIN[0]}\nyllcorner {ORIGIN[1]}\ncellsize {_CELL}"
    terrain = height(centres).reshape(count, count)[::-1]
    np.savetxt(EXAMPLES / "terrain.asc", terrain, "%d", header=header, comments="")

    places = (
        np.indices((28, 20)).reshape(2, -1).T * 38.0 + [140, 0] + rng.uniform(-14, 14, (560, 2))
    )
    places = places[[LAKE.contains(Point(place)) for place in places]]
    save(
        "soundings.csv", places, "depth_m", np.abs(depth(places) + rng.normal(0, 0.1, len(places)))
    )
    save_wells()
    land = box(*LAKE.buffer(60).bounds).difference(LAKE)
    for name, shape in (("lake", LAKE), ("land", land)):
        text = dumps(translate(shape, *ORIGIN), rounding_precision=1)
        (EXAMPLES / f"{name}.csv").write_text(f'name,WKT\n{name},"{text}"\n')


if __name__ == "__main__":
    main()
