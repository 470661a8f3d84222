"""Whether anisotropy and range that vary over the map predict better than one model for all of it.

Each of 3 × 3 or 5 × 5 tiles gets the automatic model of the samples in and around it. It needs
../shared.
"""

import numpy as np
from common import print_header, print_row, read, satellite

from geostatistics import core


def with_holes(rows, count=60):
    """Round holes that together take about a fifth of the samples."""
    centres = rows[np.random.default_rng(0).choice(len(rows), count), :2]
    distance = np.min([np.hypot(*(rows[:, :2] - centre).T) for centre in centres], axis=0)
    hidden = distance < np.quantile(distance, 0.2)
    return rows[~hidden], rows[hidden]


def error(train, test, tiles):
    samples = core.make_samples(train[:, :2], train[:, 2])
    low, side = samples.xy.min(axis=0), np.ptp(samples.xy, axis=0) / tiles
    tile = np.clip((test[:, :2] - low) // side, 0, tiles - 1)
    misses = []
    for own in np.unique(tile, axis=0):
        near = (np.abs((samples.xy - low) / side - own - 0.5) < 1).all(axis=1)
        model = core.fit_model(samples.take(np.flatnonzero(near))).model
        part = test[(tile == own).all(axis=1)]
        misses.append(core.Kriging(samples, model).predict(part[:, :2]).value - part[:, 2])
    return np.sqrt(np.mean(np.concatenate(misses) ** 2))


SPLITS = {
    "Satellite, under the clouds": satellite(),
    "Satellite, in round holes": with_holes(satellite()[0]),
    "Baranja heights, in round holes": with_holes(read("panel/baranja.csv", "x", "y", "height")),
    "Wheat yield, in round holes": with_holes(read("data/wheat_layers.csv", "x", "y", "Tg")),
}
print_header("Data", "RMSE of one model", "3 × 3, relative", "5 × 5, relative")
for name, parts in SPLITS.items():
    whole = error(*parts, 1)
    print_row(name, f"{whole:.3g}", *(f"{error(*parts, tiles) / whole:.3f}" for tiles in (3, 5)))
