"""Simulates the sample farm, and yield logs with planted faults for the tests and benchmarks."""

from pathlib import Path

import numpy as np
from shapely.geometry import Point, Polygon

FOLDER = Path(__file__).resolve().parents[1] / "resources" / "data" / "simulated_farm"
ORIGIN = np.array([250_000.0, 7_240_000.0])
WIDTH, HEIGHT, SWATH = 640.0, 480.0, 9.0
OUTLINE = Polygon([(0, 0), (WIDTH, 0), (WIDTH, 380), (440, HEIGHT), (0, HEIGHT)])
PROJECTION = (
    'PROJCS["WGS_1984_UTM_Zone_22S",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",'
    '6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],'
    'PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],'
    'PARAMETER["False_Northing",10000000.0],PARAMETER["Central_Meridian",-51.0],'
    'PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]\n'
)


def waves(seed, length):
    """A smooth random surface of unit variance, as a function of position."""
    rng = np.random.default_rng(seed)
    frequencies, phases = rng.normal(0, 1 / length, (2, 40)), rng.uniform(0, 2 * np.pi, 40)
    return lambda xy: np.cos(xy @ frequencies + phases).sum(axis=1) / np.sqrt(20)


def fertility(xy):
    """Three kinds of ground, with soft edges."""
    pattern = waves(3, 150)(xy)
    return (np.tanh(6 * (pattern + 0.45)) + np.tanh(6 * (pattern - 0.45))) / 2


def yield_log(seed, width=WIDTH, length=lambda x: HEIGHT, interval=2.0):
    """Columns of a log, with the true yield in `truth` and the kind of each fault in `fault`."""
    rng, passes, clock, x = np.random.default_rng(seed), [], 0.0, SWATH / 2
    while x < width:
        narrow = len(passes) % 23 == 11
        x -= 0.6 * SWATH * narrow
        count = int(length(x) / interval)
        speed = (
            1.8
            + 0.1 * np.sin(np.arange(count) / 15 + rng.uniform(0, 6))
            + rng.normal(0, 0.03, count)
        )
        factor = np.full(count, 0.4 if narrow else 1.0)
        fault = np.full(count, "overlap" if narrow else "", object)
        for start in np.flatnonzero(rng.random(count) < 0.004):
            speed[start : start + 2] *= 0.3
            factor[start : start + 2] /= 0.3
            fault[start : start + 2] = "stop"
        along = np.cumsum(speed * interval)
        count = int((along < length(x)).sum())
        speed, factor, fault, along = speed[:count], factor[:count], fault[:count], along[:count]
        elapsed = np.arange(count) * interval
        # The threshing unit fills and empties gradually.
        ramp = np.minimum(1 - np.exp(-(elapsed + 1) / 2.5), 1 - np.exp(-(elapsed[::-1] + 1) / 1.2))
        fault[ramp < 0.85] = "ramp"
        y = along if len(passes) % 2 else length(x) - along
        passes.append((np.full(count, x), y, clock + elapsed, speed, factor * ramp, fault))
        clock, x = clock + elapsed[-1] + 25, x + SWATH
    x, y, time, speed, factor, fault = map(np.concatenate, zip(*passes))
    xy = np.column_stack([x, y]) + rng.normal(0, 0.15, (len(x), 2))
    truth = 8 + 1.8 * fertility(xy) + 0.4 * waves(seed + 10, 30)(xy)
    for kind, size in (
        ("spike", rng.uniform(1.4, 3, len(x))),
        ("dip", rng.uniform(0.1, 0.6, len(x))),
        ("zero", 0 * x),
    ):
        hit = (rng.random(len(x)) < 0.01) & (fault == "")
        factor[hit], fault[hit] = size[hit], kind
    return {
        "x": ORIGIN[0] + xy[:, 0],
        "y": ORIGIN[1] + xy[:, 1],
        "time": time,
        "speed": 3.6 * speed,
        "swath": np.full(len(x), SWATH),
        "moisture": 15 + 0.6 * waves(4, 100)(xy),
        "yield": truth * factor * rng.normal(1, 0.05, len(x)),
        "truth": truth,
        "fault": fault,
    }


def faulty_harvest(seed, sections=(-1, 0, 1), gains=(0.9, 1.1)):
    """A log with every fault at once, and the true yield as a function of position.

    An L-shaped field with a drowned patch, cut by two machines with three header sections each. They
    read `gains` times the truth, the grain is sensed 12 s late, passes have errors of their own, the receiver
    drifts, one machine drives along a lane, and the rows are shuffled.
    """
    rng, small, parts = np.random.default_rng(seed), waves(seed + 20, 60), []

    def crop(xy):
        xy = xy - ORIGIN
        drowned = np.hypot(*(xy - (150, 120)).T) < 35
        field = (
            (xy >= 0).all(axis=1)
            & (xy[:, 0] < 360)
            & (xy[:, 1] < np.where(xy[:, 0] < 240, 400, 240))
        )
        return np.where(field, np.where(drowned, 3.0, 8 + 1.5 * fertility(xy) + small(xy)), np.nan)

    def record(xy, time, machine, header, sensed):
        for section in sections:
            columns = (
                *(xy + (section * SWATH / 3, 0)).T,
                time,
                machine,
                header,
                SWATH / len(sections),
                sensed,
            )
            parts.append(np.column_stack(np.broadcast_arrays(*columns)))

    for number, x in enumerate(np.arange(SWATH / 2, 360, SWATH)):
        machine, length = number // 4 % 2, 400 if x < 240 else 240
        along = np.arange(1, length + 24, 2.0)
        xy = ORIGIN + np.column_stack([0 * along + x, along if number % 2 else length - along])
        cut = np.nan_to_num(crop(xy)) * (1 - np.exp(-(along + 1) / 5))
        sensed = np.r_[np.zeros(12), cut[:-12]] * gains[machine] * rng.normal(1, 0.05)
        sensed *= rng.normal(1, 0.05, len(along))
        sensed *= rng.choice([1, 0, 0.4, 2], len(along), p=[0.97, 0.01, 0.01, 0.01])
        clock = 250 * (number // 8 * 4 + number % 4) + np.arange(len(along))
        record(xy + (rng.normal(0, 0.7), 0), clock, machine, along < length, sensed)
    lane = ORIGIN + np.column_stack([np.full(100, 420.0), 3.0 * np.arange(100)])
    record(lane, 1e4 + np.arange(100), 0, 0, rng.uniform(0, 0.5, 100))
    names = "x", "y", "time", "machine", "header", "swath", "yield"
    return dict(zip(names, rng.permutation(np.vstack(parts)).T)), crop


def save(name, columns, formats):
    np.savetxt(
        FOLDER / name,
        np.column_stack(list(columns.values())),
        formats,
        ",",
        header=",".join(columns),
        comments="",
    )


def other_years():
    """Three earlier harvests, in their own crops, units and grids. A hollow drowns in wet years."""
    years = (
        ("2021_soy_t_ha", 3.6, 10, False, 0),
        ("2022_maize_kg_ha", 9200, 8, True, 0),
        ("2023_wheat_bu_ac", 52, 12, False, 120),
    )
    for seed, (name, level, size, wet, west) in enumerate(years):
        shape = int(np.ceil(HEIGHT / size)), int(np.ceil((WIDTH - west) / size))
        rows, columns = np.indices(shape).reshape(2, -1) + 0.5
        xy = np.column_stack([west + columns * size, (shape[0] - rows) * size])
        hollow = np.exp(-((np.hypot(*(xy - (430, 130)).T) / 70) ** 4))
        share = 1 + 0.17 * fertility(xy) + 0.05 * waves(30 + seed, 45)(xy)
        values = level * share * (1 + hollow * (-0.45 if wet else 0.15))
        values[[not OUTLINE.contains(Point(place)) for place in xy]] = -9999
        header = (
            f"ncols {shape[1]}\nnrows {shape[0]}\nxllcorner {ORIGIN[0] + west}\n"
            f"yllcorner {ORIGIN[1]}\ncellsize {size}\nNODATA_value -9999"
        )
        path = FOLDER / f"yield_{name}.asc"
        np.savetxt(path, values.reshape(shape), "%.4g", header=header, comments="")
        path.with_suffix(".prj").write_text(PROJECTION)


def laboratory():
    """Sixty points, and results as a laboratory sends them: one is lost, and one is a blank."""
    rng = np.random.default_rng(2)
    xy = np.indices((9, 7)).reshape(2, -1).T * (71, 68) + 33 + rng.uniform(-12, 12, (63, 2))
    xy = xy[[OUTLINE.contains(Point(place)) for place in xy]][:60]
    ids = np.arange(len(xy)) + 1
    points = {"sample_id": ids, "x": ORIGIN[0] + xy[:, 0], "y": ORIGIN[1] + xy[:, 1]}
    save("sampling_points.csv", points, ["%d", "%.1f", "%.1f"])
    saturation = 52 + 9 * waves(7, 110)(xy) + rng.normal(0, 2, len(xy))
    capacity = 9 + 2.2 * fertility(xy) + rng.normal(0, 0.4, len(xy))
    rows = [
        f"{7300 + row};{ids[row]:03d};{saturation[row]:.1f};{capacity[row]:.1f}".replace(".", ",")
        for row in rng.permutation(len(xy))
        if ids[row] != 17
    ]
    head = ["Simulated soil analysis", "Lab no;Sample;V;CEC", ";;%;cmolc/dm3"]
    (FOLDER / "lab_results.csv").write_text("\n".join([*head, *rows, "7399;Blank;0,0;0,0", ""]))


def main():
    FOLDER.mkdir(exist_ok=True)
    corners = ", ".join(f"{x:.0f} {y:.0f}" for x, y in np.array(OUTLINE.exterior.coords) + ORIGIN)
    (FOLDER / "boundary.csv").write_text(f'name,WKT\nsimulated,"POLYGON (({corners}))"\n')
    log = yield_log(0, length=lambda x: np.interp(x, [440, WIDTH], [HEIGHT, 380]))
    save(
        "yield_log.csv",
        {k: log[k] for k in list(log)[:7]},
        ["%.1f", "%.1f", "%d", "%.1f", "%d", "%.1f", "%.2f"],
    )
    rng = np.random.default_rng(1)
    xy = np.indices((14, 11)).reshape(2, -1).T * 45.0 + 20 + rng.uniform(-15, 15, (154, 2))
    xy = xy[[OUTLINE.contains(Point(place)) for place in xy]]
    noise = rng.normal(size=(3, len(xy)))
    soil = {
        "x": ORIGIN[0] + xy[:, 0],
        "y": ORIGIN[1] + xy[:, 1],
        "clay": 42 + 11 * fertility(xy) + 2 * waves(5, 60)(xy) + 1.5 * noise[0],
        "phosphorus": np.exp(
            2.6 - 0.25 * fertility(xy) + 0.35 * waves(6, 80)(xy) + 0.12 * noise[1]
        ),
        "ph": 5.6 + 0.3 * waves(7, 110)(xy) + 0.1 * noise[2],
    }
    save("soil.csv", soil, "%.1f")
    other_years()
    laboratory()
    rows, columns = np.indices((52, 68))
    centres = np.column_stack([columns.ravel() * 10 - 15.0, 495.0 - rows.ravel() * 10])
    height = 610 - 3 * waves(3, 150)(centres) + 0.8 * waves(8, 120)(centres)
    header = (
        f"ncols 68\nnrows 52\nxllcorner {ORIGIN[0] - 20}\nyllcorner {ORIGIN[1] - 20}\ncellsize 10"
    )
    np.savetxt(FOLDER / "elevation.asc", height.reshape(52, 68), "%.2f", header=header, comments="")


if __name__ == "__main__":
    main()
