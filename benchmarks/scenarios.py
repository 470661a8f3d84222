"""How often Campos's rule finds a simulated scenario, and how often noise earns cokriging.

Usage: scenarios.py [FIELDS]. Each field has 150 random sites on 100 × 100.
"""

import sys

import numpy as np
from common import print_header, print_row

from geostatistics import core
from geostatistics.core.tools.recommend import recommend

STRONG = core.Model(0.05, (core.Structure("spherical", 0.95, 55),))
SMOOTH = core.Model(0.001, (core.Structure("gaussian", 1, 40),))
#: The scenario, and z and u from independent fields a, b (spatial), s (smooth) and e, f (noise).
CASES = {
    "No structure": (1, lambda a, b, s, e, f: (e, f)),
    "Correlated at the site only": (2, lambda a, b, s, e, f: (e, e + 0.5 * f)),
    "Unrelated noisy covariate": (3, lambda a, b, s, e, f: (a, f)),
    "Unrelated spatial covariate": (3, lambda a, b, s, e, f: (a, b)),
    "Unrelated smooth covariate": (3, lambda a, b, s, e, f: (a, s)),
    "Related spatial covariate": (6, lambda a, b, s, e, f: (a, a + 0.4 * b)),
}


def advise(case, seed):
    """The covariate counts as known everywhere, which gives it the most chances."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 100, (150, 2))
    fields = [core.simulate_points(model, xy, 1, rng)[0] for model in (STRONG, STRONG, SMOOTH)]
    z, u = CASES[case][1](*fields, *rng.standard_normal((2, 150)))
    return recommend(
        core.make_samples(xy, z), [core.Secondary(core.make_samples(xy, u, "u"), True)]
    )


if __name__ == "__main__":
    print_header(
        "Case", "Scenario", "Found by the rule", "Rule says cokriging", "Cokriging recommended"
    )
    for case, (number, _) in CASES.items():
        found = [advise(case, seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else 100)]
        rates = np.mean(
            [
                (a.scenario.number == number, a.scenario.number > 4, "cokriging" in a.winner)
                for a in found
            ],
            axis=0,
        )
        print_row(case, number, *(f"{rate:.0%}" for rate in rates))
