"""How far apart two places are.

A place has its x and y, a region, and perhaps further coordinates. Places in different regions have
nothing in common. Within one, distance is Euclidean in all the coordinates, and the further ones
make it as long as the way around any barriers. Everything that compares samples goes by these.
"""

from __future__ import annotations

import numpy as np

#: The region of a place that is in none, and so gets no prediction.
NOWHERE = -1
#: The factor that gives each region its own mean while a shared model is fitted.
REGION = "(region)"


class Space:
    """The open plane, which is one region. `spaces/` builds those with fences and barriers."""

    #: Whether its regions are the polygons of a boundary, each with a history of its own.
    fenced = False
    #: The number of further coordinates.
    dimensions = 0

    def regions(self, xy: np.ndarray, cell: float = 0.0) -> np.ndarray:
        """Of places to predict at. With a `cell` size they are the centres of cells."""
        return np.zeros(len(xy), np.intp)

    def sides(self, xy: np.ndarray) -> np.ndarray:
        """The regions of samples. One that lies on a barrier counts for its nearest side."""
        return np.zeros(len(xy), np.intp)

    def detours(self, xy: np.ndarray, region: int) -> np.ndarray | None:
        """The further coordinates of places in a region. None where no way in it is bent."""
        return None

    def anchor(self, region: int) -> tuple[float, float]:
        """A place well inside a region."""
        return 0.0, 0.0

    def named(self, method: str) -> str:
        """The name of a method of prediction that works in this space."""
        return method


PLANE = Space()


def joined(
    xy: np.ndarray, further: np.ndarray | None, metric: np.ndarray | None = None
) -> np.ndarray:
    """All the coordinates in one array, under an anisotropy's matrix if there is one.

    A detour has no one direction, so it is scaled as the matrix scales areas.
    """
    if metric is not None:
        xy = xy @ metric
        further = None if further is None else further * np.sqrt(abs(np.linalg.det(metric)))
    return xy if further is None else np.hstack([xy, further])
