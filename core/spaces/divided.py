"""Ground that fences or barriers divide."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ...i18n import tr
from ..data.space import NOWHERE, Space
from ..errors import GeostatError
from ..geometry.barriers import Barriers
from ..geometry.owners import cell_owners, owners
from ..geometry.polygons import Shape
from ..progress import Progress, step
from .detours import DIMENSIONS, Detours
from .pieces import Pieces


class DividedSpace(Space):
    """Each of the `grounds` is cut into regions by the barriers.

    With a `reach` they are fenced polygons, and a place farther than that from all is nowhere.
    Without one there is one ground, which takes in the places beyond it. The grounds whose numbers
    are `unmapped` are nowhere too.
    """

    def __init__(
        self,
        grounds: Sequence[Shape],
        barriers: Sequence[Shape],
        reach: float | None,
        unmapped: Collection[int] = (),
    ) -> None:
        self.fenced = reach is not None
        self.grounds = grounds
        self._reach = reach or 0.0
        self._barriers = Barriers(barriers) if barriers else None
        #: For each ground: its pieces, and the number of its first region.
        self._cuts: dict[int, tuple[Pieces, int]] = {}
        #: For each region: the pieces of its ground, and which of them it is.
        self._regions: list[tuple[Pieces, int]] = []
        self._detours: dict[int, list[Detours]] = {}
        for number, ground in enumerate(grounds):
            if number not in unmapped:
                pieces = Pieces(ground, barriers)
                self._cuts[number] = pieces, len(self._regions)
                self._regions += [(pieces, piece) for piece in range(len(pieces.shapes))]
        if not self._regions:
            raise GeostatError(
                tr(
                    "The barriers cover all of the ground. Check that their polygons show where "
                    "influence cannot pass."
                )
            )

    def find_ways(self, regions: Collection[int], progress: Progress) -> None:
        """Work out the detours in these regions, before any is asked for. The rest have none."""
        for index, region in enumerate(regions):
            pieces, piece = self._regions[region]
            found = pieces.detours(piece, step(progress, index, len(regions)))
            if found:
                self._detours[region] = found
                needed = len(found[0].images) if len(found) == 1 else DIMENSIONS
                self.dimensions = max(self.dimensions, needed)

    def regions(self, xy: np.ndarray, cell: float = 0.0) -> np.ndarray:
        open_ground = np.isfinite(xy).all(axis=1)
        open_ground[open_ground] = ~self.covered(xy[open_ground])
        return self._located(xy, open_ground, cell, False)

    def sides(self, xy: np.ndarray) -> np.ndarray:
        return self._located(xy, np.isfinite(xy).all(axis=1), 0.0, True)

    def covered(self, xy: np.ndarray) -> np.ndarray:
        """Which places are on a barrier's polygon."""
        return self._barriers.cover(xy) if self._barriers else np.zeros(len(xy), bool)

    def detours(self, xy: np.ndarray, region: int) -> np.ndarray | None:
        if self._barriers is None or region not in self._detours:
            return None
        further = np.zeros((len(xy), self.dimensions))
        for index, detours in enumerate(self._detours[region]):
            near, own = detours.at(xy, self._barriers)
            # Each barrier starts at another coordinate, so that neighbours do not cancel.
            further[np.ix_(near, (index + np.arange(own.shape[1])) % self.dimensions)] += own
        return further

    def named(self, method: str) -> str:
        if self._barriers:
            method = tr("{method} around the barriers", method=method)
        return tr("{method}, for each polygon on its own", method=method) if self.fenced else method

    def anchor(self, region: int) -> tuple[float, float]:
        pieces, piece = self._regions[region]
        point = pieces.shapes[piece].representative_point()
        return point.x, point.y

    def _located(
        self, xy: np.ndarray, wanted: np.ndarray, cell: float, only_in_sight: bool
    ) -> np.ndarray:
        ground = np.where(wanted, 0, NOWHERE)
        if self.fenced and cell:
            ground[wanted] = cell_owners(self.grounds, xy[wanted], cell)
        elif self.fenced:
            ground[wanted] = owners(self.grounds, xy[wanted], self._reach)
        regions = np.full(len(xy), NOWHERE)
        for number in self._cuts.keys() & set(np.unique(ground).tolist()):
            pieces, first = self._cuts[number]
            inside = np.flatnonzero(ground == number)
            piece = pieces.locate(xy[inside], only_in_sight)
            regions[inside] = np.where(piece == NOWHERE, NOWHERE, first + piece)
        return regions
