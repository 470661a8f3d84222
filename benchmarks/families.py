"""Döhl's (2015) experiment over many fields: how often is the true family recovered?

Fields lie on a regular grid over 100 × 100, with a practical range of 40 and a nugget of 10%.
"""

import sys
from collections import Counter

import numpy as np
from common import print_header, print_row

from geostatistics import core

FAMILIES = {"spherical": 40, "exponential": 40 / 3, "gaussian": 40 / np.sqrt(3)}
FIELDS = int(sys.argv[1]) if sys.argv[1:] else 200


def picks(samples):
    """By cross-validation as Döhl does and by likelihood, among his three; and by REML among all."""
    fit = core.fit_model(
        samples, core.ModelSettings(method="reml", transform="none", anisotropy="none")
    )
    rivals = [
        c for c in fit.candidates if c.fit.form.families[:1] in [(name,) for name in FAMILIES]
    ]
    by_error = min(rivals, key=lambda candidate: candidate.validation.absolute_error)
    by_likelihood = min(rivals, key=lambda candidate: candidate.fit.aic)
    return [chosen.form.families[:1] for chosen in (by_error.fit, by_likelihood.fit, fit)]


print_header("Samples", "True family", "Least Σ abs(e)", "Highest REML", "METHOD = REML")
for side in (8, 20):
    axis = np.linspace(0, 100, side)
    xy = np.column_stack([np.tile(axis, side), np.repeat(axis, side)])
    for seed, (family, scale) in enumerate(FAMILIES.items()):
        model = core.Model(0.1, (core.Structure(family, 0.9, scale),))
        hits = Counter()
        for field in core.simulate_points(model, xy, FIELDS, seed):
            hits.update(
                i for i, pick in enumerate(picks(core.make_samples(xy, field))) if pick == (family,)
            )
        print_row(len(xy), family, *(f"{hits[i] / FIELDS:.0%}" for i in range(3)))
