"""The automatic model on hold-out data: beside automap, and beside simpler rules on a wider panel.

It needs ../shared, and R's gstat for four more data sets.
"""

import csv
import io

import numpy as np
from common import SHARED, print_header, print_row, rscript

from geostatistics import core

# Data, coordinates, fields, and the number of samples to fit; up to 1,000 others are scored.
PANEL = [
    ("data(jura); rbind(prediction.dat, validation.dat)", "Xloc Yloc", "Cd Co Cr Cu Ni Pb Zn", 150),
    ("data(sic2004); rbind(sic.val, sic.test)", "x y", "dayx", 200),
    ("data(coalash); coalash", "x y", "coalash", 100),
    ("data(oxford); oxford", "XCOORD YCOORD", "ELEV DEPTHCM PCLAY1 MG1 OM1 CEC1 PHOS1 POT1", 70),
    ("meuse.csv", "x y", "cadmium copper lead zinc elev", 90),
    ("soybean.csv", "X Y", "P PH K MO SB iCone PROD", 120),
    ("calcium.csv", "east north", "ca020 mg020 ctc020 ca2040 mg2040", 100),
    ("wheat_layers.csv", "x y", "CE30 CE90 Elev Tg", 150),
]
RULES = {
    "Automatic": core.ModelSettings(),
    "Automatic, never transformed": core.ModelSettings(transform="none"),
    "Automatic, always isotropic": core.ModelSettings(anisotropy="none"),
    "Spherical, least squares": core.ModelSettings(
        family="spherical", method="least_squares", anisotropy="none"
    ),
}


def read(source, names):
    if source.endswith(".csv"):
        text = (SHARED / "data" / source).read_text()
    else:
        text = rscript(f"library(gstat); write.csv({{{source}}})")
    return np.array(
        [[row[name] for name in names] for row in csv.DictReader(io.StringIO(text))], float
    )


def score(train, test, settings):
    """RMSE, coverage of the 90% interval, and the interval score of Gneiting and Raftery (2007)."""
    samples = core.make_samples(train[:, :2], train[:, 2])
    result = core.Kriging(samples, core.fit_model(samples, settings).model).predict(test[:, :2])
    truth, (lower, upper) = test[:, 2], result.interval(0.9)
    miss = np.maximum(lower - truth, 0) + np.maximum(truth - upper, 0)
    return (
        np.sqrt(np.mean((result.value - truth) ** 2)),
        np.mean(miss == 0),
        np.mean(upper - lower + 20 * miss),
    )


print_header("Data", "RMSE", "÷ automap's", "Inside 90% intervals", "automap's")
for row in csv.DictReader(io.StringIO((SHARED / "reference" / "automap_holdout.csv").read_text())):
    parts = (
        read(f"{row['data']}_{part}.csv", ["X", "Y", row["field"]]) for part in ("train", "test")
    )
    rmse, coverage, _ = score(*parts, RULES["Automatic"])
    print_row(
        row["data"],
        f"{rmse:.2f}",
        f"{rmse / float(row['rmse']):.3f}",
        f"{coverage:.1%}",
        f"{float(row['cover90']):.1%}",
    )

scores = []
for source, axes, fields, count in PANEL:
    data = read(source, axes.split() + fields.split())
    for column in range(2, data.shape[1]):
        for seed in range(4):
            rows = np.random.default_rng(seed).permutation(data[:, [0, 1, column]])
            scores.append(
                [score(rows[:count], rows[count : count + 1000], rule) for rule in RULES.values()]
            )
scores = np.array(scores)
print_header(
    f"Rule ({len(scores)} splits)",
    "Relative RMSE",
    "Inside 90% intervals",
    "Relative interval score",
)
for index, name in enumerate(RULES):
    rmse, _, interval = (scores[:, index] / scores[:, -1]).mean(axis=0)
    print_row(name, f"{rmse:.3f}", f"{scores[:, index, 1].mean():.1%}", f"{interval:.3f}")
