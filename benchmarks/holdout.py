"""The automatic model on samples that were held out, beside automap's results on the same splits.

It needs ../shared. The interval score is that of Gneiting and Raftery (2007); lower is better.
"""

import csv

import numpy as np
from common import SHARED, print_header, print_row, read, satellite

from geostatistics import core

RULES = {
    "Automatic": core.ModelSettings(),
    "Automatic, never transformed": core.ModelSettings(transform="none"),
    "Automatic, always isotropic": core.ModelSettings(anisotropy="none"),
    "The best single family, by REML": core.ModelSettings(method="reml"),
}


def score(train, test, settings=RULES["Automatic"], level=0.9):
    """RMSE, interval score and coverage."""
    samples = core.make_samples(train[:, :2], train[:, 2])
    result = core.Kriging(samples, core.fit_model(samples, settings).model).predict(test[:, :2])
    truth, (lower, upper) = test[:, 2], result.interval(level)
    miss = np.maximum(lower - truth, 0) + np.maximum(truth - upper, 0)
    return (
        np.sqrt(np.mean((result.value - truth) ** 2)),
        np.mean(upper - lower + 2 / (1 - level) * miss),
        np.mean(miss == 0),
    )


def automap(name):
    return list(csv.DictReader((SHARED / "reference" / name).read_text().splitlines()))


def split(case):
    rows = read(f"panel/{case['site']}.csv", "x", "y", case["field"])
    rows, fitted = rows if case["rows"] == "first" else rows[::-1], int(case["fitted"])
    return rows[:fitted], rows[fitted : fitted + int(case["scored"])]


cases = automap("automap_panel.csv")
theirs = np.array([[c["rmse"], c["interval_score"], c["coverage"]] for c in cases], float)
print_header(
    f"Rule ({len(cases)} cases)", "RMSE", "Above 1.05", "Worst", "Interval score", "Coverage"
)
for name, rule in RULES.items():
    ours = np.array([score(*split(case), rule) for case in cases])
    error, interval = (ours[:, :2] / theirs[:, :2]).T
    print_row(
        name,
        f"{np.exp(np.log(error).mean()):.3f}",
        (error > 1.05).sum(),
        f"{error.max():.2f}",
        f"{np.exp(np.log(interval).mean()):.3f}",
        f"{ours[:, 2].mean():.1%}",
    )
print_row("automap", 1, "", "", 1, f"{theirs[:, 2].mean():.1%}")

print_header("Data", "RMSE", "÷ automap's", "Inside 90% intervals", "automap's")
for case in automap("automap_holdout.csv"):
    parts = (
        read(f"data/{case['data']}_{p}.csv", "X", "Y", case["field"]) for p in ("train", "test")
    )
    error, _, coverage = score(*parts)
    print_row(
        case["data"],
        f"{error:.2f}",
        f"{error / float(case['rmse']):.3f}",
        f"{coverage:.1%}",
        f"{float(case['cover90']):.1%}",
    )

error, _, coverage = score(*satellite(), level=0.95)
print(f"\nSatellite temperatures: RMSE {error:.3f}, and {coverage:.1%} inside 95% intervals")
