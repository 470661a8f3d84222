"""Errors of maps around barriers and with non-detects, on made-up ground. Usage: divided.py."""

import warnings

import numpy as np
from common import print_header, print_row, smooth_field
from shapely.geometry import LineString, Point, box

import geostatistics as gs

SQUARE, SURVEYS, TARGETS = box(0, 0, 1000, 1000), 10, 1500
HARMLESS = {
    "A wall of 30 m at the edge": LineString([(500, 0), (500, 30)]),
    "A wall of 30 m in the middle": LineString([(485, 500), (515, 500)]),
    "A pond of 30 m": Point(400, 600).buffer(15),
}


def places(count, seed):
    return np.random.default_rng(seed).uniform(0, 1000, (count + TARGETS, 2))


def predict(xy, values, **settings):
    known = len(xy) - TARGETS
    data = {"x": xy[:known, 0], "y": xy[:known, 1], "value": values[:known]}
    return gs.predictpoints(data, "value", xy[known:], **settings)


def error(found, true, chosen=slice(None)):
    return np.sqrt(np.nanmean((found["pred"] - true[-TARGETS:])[chosen] ** 2))


def held(found, true):
    return np.mean((found["lower"] < true[-TARGETS:]) & (true[-TARGETS:] < found["upper"]))


def harmless():
    print_header("150 samples on ground stretched 8 to 1", "Error ÷ that without it")
    for name, barrier in HARMLESS.items():
        ratios = []
        for seed in range(SURVEYS):
            xy = places(150, seed)
            true = smooth_field(xy / (8, 1), seed)
            around = predict(xy, true, barriers=barrier, boundary=SQUARE)
            ratios.append(error(around, true) / error(predict(xy, true), true))
        print_row(name, f"{min(ratios):.3f} to {max(ratios):.3f}")


def fault():
    print_header("Samples", "Error beside a fault of 600 m ÷ that without the barrier", "Held")
    for count in (150, 1500):
        rows = []
        for seed in range(SURVEYS):
            xy = places(count, seed)
            z = (xy - 500) @ (1, 1j)
            slip = (np.sqrt(z * z + 300**2) * np.sign(z.real) - z).real / 100
            true = smooth_field(xy, seed, 300) + slip
            beside = ((np.abs(z.real) < 60) & (np.abs(z.imag) < 300))[-TARGETS:]
            wall = LineString([(500, 200), (500, 800)])
            around = predict(xy, true, barriers=wall, boundary=SQUARE)
            ratio = error(around, true, beside) / error(predict(xy, true), true, beside)
            rows.append((ratio, held(around, true)))
        ratio, share = np.mean(rows, axis=0)
        print_row(count, f"{ratio:.2f}", f"{share:.0%}")


def non_detects():
    print_header("Non-detects among 200 samples", "New values held by 90% intervals")
    for share in (0.25, 0.5, 0.7):
        shares = []
        for seed in range(SURVEYS):
            xy = places(200, seed)
            true = np.exp(smooth_field(xy, seed, 250))
            limit = round(np.quantile(true, share), 3)
            shares.append(held(predict(xy, np.where(true < limit, f"<{limit}", true)), true))
        print_row(f"{share:.0%}", f"{np.mean(shares):.0%}")


warnings.simplefilter("ignore", gs.GeostatWarning)
harmless()
fault()
non_detects()
