"""The settings of the study that change what it shows and how it fits, but not the map."""

from __future__ import annotations

from ....core.fitting.settings import WEIGHTINGS
from ....i18n import phrase
from ....toolbox.settings import Choice, Flag, Integer, Names
from ....toolbox.shared.model import CUTOFF, ESTIMATOR, LAGS, SCHEME
from ...project.session import Section

DIRECTIONAL = Flag(
    "DIRECTIONAL",
    phrase("Choose the direction"),
    help=phrase(
        "Compares one direction with the one across it. An anisotropic model shows its own."
    ),
)
DIRECTION = Integer(
    "DIRECTION",
    phrase("Direction (azimuth)"),
    help=phrase("In degrees clockwise from north."),
    high=179,
)
FIT_METHOD = Choice(
    "FIT_METHOD",
    phrase("Fit by likelihood, or by least squares with these weights"),
    options={"reml": "REML", "ml": "ML", **WEIGHTINGS},
    help=phrase(
        "REML and ML fit the samples themselves; least squares fits the points in the plot."
    ),
)
#: The parameters that dragging and fitting leave as they are.
LOCKED = Names("LOCKED", "")
STUDY = Section(
    "variogram", (CUTOFF, LAGS, ESTIMATOR, DIRECTIONAL, DIRECTION, FIT_METHOD, LOCKED, SCHEME)
)
