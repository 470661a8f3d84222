"""How far the default neighbourhood lies from global kriging, as a share of how far the 32 nearest do.

Distances are root mean squares over a grid. A seam is a jump in that difference, so the largest
step between adjacent points of a fine line is compared too.
"""

import numpy as np
from common import print_header, print_row, scattered, smooth_field

from geostatistics.core import Kriging, Model, Structure, make_samples

COUNT = 4000
RANDOM = np.random.default_rng(0)
LAYOUTS = {
    "Scattered": RANDOM.uniform(0, 1000, (COUNT, 2)),
    "Grid": np.indices((63, 63)).reshape(2, -1).T * 16.0,
    "Clusters": RANDOM.uniform(0, 1000, (40, 2)).repeat(100, axis=0)
    + RANDOM.normal(0, 20, (COUNT, 2)),
    "Passes, 25 times as dense along as across": np.indices((13, 300)).reshape(2, -1).T
    * (83, 3.33),
}
MODELS = {
    "spherical": Model(0.1, (Structure("spherical", 1, 300),)),
    "no nugget": Model(0, (Structure("exponential", 1, 100),)),
    "mostly nugget": Model(3, (Structure("exponential", 1, 100),)),
    "smooth": Model(0.01, (Structure("matern", 1, 50, 2.5),)),
    "anisotropic": Model(0.1, (Structure("exponential", 1, 200, None, 30, 4),)),
}


def shares(samples, reference, model, low, high):
    """For predictions, standard errors and steps. `reference` is what global kriging uses."""
    axis = np.linspace(low, high, 70)
    grid = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    line = low + (high - low) * np.linspace((0, 0.2), (1, 0.7), 4000)
    whole, *local = (
        Kriging(data, model, neighbors).predict(np.vstack([grid, line]), honor_samples=False)
        for data, neighbors in ((reference, len(reference)), (samples, 0), (samples, 32))
    )
    own, rival = (
        [
            np.linalg.norm((found.value - whole.value)[: len(grid)]),
            np.linalg.norm((found.standard_error - whole.standard_error)[: len(grid)]),
            np.abs(np.diff((found.value - whole.value)[len(grid) :])).max(),
        ]
        for found in local
    )
    return np.divide(own, rival)


def noisy(xy, model):
    noise = np.random.default_rng(1).normal(0, np.sqrt(model.nugget), len(xy))
    return make_samples(xy, smooth_field(xy) + noise)


if __name__ == "__main__":
    print_header("Samples", "Prediction", "Standard error", "Largest step")
    many = make_samples(*scattered(50_000))
    middle = many.take(np.flatnonzero((np.abs(many.xy - 500) < 160).all(axis=1)))
    found = shares(many, middle, MODELS["spherical"], 450, 550)
    print_row("The 50,000 of the speed table", *(f"{share:.2f}" for share in found))
    for name, xy in LAYOUTS.items():
        cases = [(noisy(xy, model), model) for model in MODELS.values()]
        found = np.array([shares(samples, samples, model, 0, 1000) for samples, model in cases])
        print_row(name, *(f"{column.min():.2f}–{column.max():.2f}" for column in found.T))
