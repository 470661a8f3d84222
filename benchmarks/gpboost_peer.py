"""GPBoost's Vecchia approximation with its defaults, in its own environment, for speed.py.

Usage: gpboost_peer.py FILE. The file holds `samples` and `places`, and gets the results instead.
"""

import sys
import time

import gpboost
import numpy as np

with np.load(sys.argv[1]) as given:
    # It misreads columns that are views of a wider table.
    xy = given["samples"][:, :2].copy()
    values = given["samples"][:, 2].copy()
    places = given["places"].copy()
start = time.perf_counter()
model = gpboost.GPModel(gp_coords=xy, cov_function="exponential", gp_approx="vecchia")
model.fit(y=values, X=np.ones((len(xy), 1)))
found = model.predict(gp_coords_pred=places, X_pred=np.ones((len(places), 1)), predict_var=True)
np.savez(sys.argv[1], seconds=time.perf_counter() - start, mean=found["mu"])
