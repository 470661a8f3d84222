"""Samples, in planar coordinates."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull, cKDTree
from scipy.spatial.distance import pdist

from ...i18n import show, tr
from ..errors import GeostatError, Note
from .censored import NonDetects
from .crs import Crs
from .passes import trace_passes
from .sites import Origin, Sites
from .space import NOWHERE, PLANE, Space, joined
from .wild import Wild, find_wild

#: What is worked out once, and holds for any values: in the plane, and in the samples' space.
_OF_THE_SITES = ("tree", "remote", "hull", "spacing", "tolerance", "track")
_OF_THE_SPACE = ("diameter", "regions", "members", "further", "ways")
#: Regions are set this many widths of the whole area apart, where no model has any correlation left.
_APART = 1e3
#: In `edge`: a sample that looks like part of one, and one that was added for the value along it.
FOUND_EDGE = 1
GIVEN_EDGE = 2


@dataclass(frozen=True, eq=False)
class Samples(Sites):
    """Checked samples, as `make_samples` returns them: finite, distinct and sorted by position.

    Parameters
    ----------
    xy, covariates, factors
        As in `Sites`.
    values, name, crs, notes
        What was measured, its name, the CRS, and what was skipped or merged.
    title, unit
        What readers are shown in place of `name`, and the unit of the values.
    sample_of_row, origin
        For each input row, the sample that it became, or -1; and how users know the rows.
    errors
        The standard error of each value's measurement, where it is known.
    repeats
        Where repeats differ: for each sample their number, and their sum of squares.
    censored
        For each non-detect, the estimate that is in `values` and one possible value; otherwise NaN.
    non_detects, circular, columns, space, edge
        Set by the tools: the detection limits; whether the values are directions; several numbers
        for each sample, to interpolate in their place; any fences and barriers; and which samples
        stand for a known value along an edge.

    Examples
    --------
    >>> from geostatistics import core
    >>> samples = core.make_samples([(9, 0), (0, 0), (5, 5), (0, 9)], [1, 2, None, 3])
    >>> samples.values, samples.to_rows(samples.values)
    (array([2., 3., 1.]), array([ 1.,  2., nan,  3.]))
    """

    values: np.ndarray = field(default_factory=lambda: np.empty(0))
    name: str = "value"
    crs: Crs = Crs()
    notes: tuple[Note, ...] = ()
    sample_of_row: np.ndarray = field(default_factory=lambda: np.empty(0, np.intp))
    origin: Origin = Origin()
    errors: np.ndarray | None = None
    repeats: np.ndarray | None = None
    title: str = ""
    unit: str = ""
    censored: np.ndarray | None = None
    non_detects: NonDetects | None = None
    circular: bool = False
    columns: np.ndarray | None = None
    space: Space = PLANE
    edge: np.ndarray | None = None

    @property
    def completed(self) -> Samples:
        """With non-detects as scattered as real values. Their estimates are too smooth to fit to."""
        if self.censored is None:
            return self
        estimated, possible = self.censored.T
        values = np.where(self.values == estimated, possible, self.values)
        below = self.non_detects and replace(self.non_detects, deviation=np.zeros(len(self)))
        return self.changed(values=values, censored=None, non_detects=below)

    @property
    def responses(self) -> np.ndarray:
        """The numbers to interpolate, in a row for each sample."""
        return self.values[:, None] if self.columns is None else self.columns

    @property
    def measured(self) -> np.ndarray:
        """Which samples are measurements, and do not stand for an edge."""
        return np.ones(len(self), bool) if self.edge is None else self.edge == 0

    @property
    def varies(self) -> bool:
        """Whether the samples differ by more than rounding."""
        responses = self.responses
        return bool(np.ptp(responses, axis=0).max() > 1e-14 * np.abs(responses).max())

    @property
    def heading(self) -> str:
        """What readers should call the values."""
        return self.title or self.name

    @property
    def label(self) -> str:
        """The heading with the unit."""
        return f"{self.heading} ({self.unit})" if self.unit else self.heading

    def amount(self, value: float, digits: int = 4) -> str:
        """A value as it is read, with the unit."""
        return f"{show(value, digits)} {self.unit}".rstrip()

    def take(self, index: np.ndarray | slice) -> Samples:
        renumbered = np.full(len(self) + 1, -1)
        values = self.values[index]
        renumbered[:-1][index] = np.arange(len(values))
        rows = renumbered[self.sample_of_row]
        repeats = None if self.repeats is None else self.repeats[index]
        taken = replace(
            super().take(index),
            values=values,
            sample_of_row=rows,
            errors=None if self.errors is None else self.errors[index],
            censored=None if self.censored is None else self.censored[index],
            repeats=repeats if repeats is not None and repeats[:, 1].any() else None,
            non_detects=self.non_detects and self.non_detects.take(index),
            columns=None if self.columns is None else self.columns[index],
            edge=self.edge[index] if self.edge is not None and self.edge[index].any() else None,
        )
        if "regions" in vars(self):
            vars(taken)["regions"] = self.regions[index]
        return taken

    def with_values(self, values: np.ndarray) -> Samples:
        """Another quantity at the same sites."""
        unknown = dict.fromkeys(("errors", "repeats", "censored", "non_detects", "columns"))
        return self.changed(values=values, unit="", **unknown)

    def without(self, names: Collection[str]) -> Samples:
        """Without these covariates and factors. They are the same samples if they have none."""
        if not any(name in self.covariates or name in self.factors for name in names):
            return self
        return self.changed(
            covariates={k: column for k, column in self.covariates.items() if k not in names},
            factors={k: column for k, column in self.factors.items() if k not in names},
        )

    def changed(self, **changes: Any) -> Samples:
        """A copy at the same sites, which keeps what has been worked out about them."""
        other = replace(self, **changes)
        kept = _OF_THE_SITES + (_OF_THE_SPACE if other.space is self.space else ())
        if other.edge is not self.edge:
            kept = tuple(name for name in kept if name != "track")
        vars(other).update({k: v for k, v in vars(self).items() if k in kept})
        return other

    @property
    def input_rows(self) -> np.ndarray:
        """For each sample, the first input row that went into it. Rows count from 0."""
        numbers, first = np.unique(self.sample_of_row, return_index=True)
        return first[numbers >= 0]

    def to_rows(self, values: np.ndarray) -> np.ndarray:
        """A number for each sample as one for each input row; NaN where a row was skipped."""
        if np.shape(values) != (len(self),):
            raise GeostatError(
                tr("Give one value for each of the {count} samples.", count=len(self))
            )
        return np.append(np.asarray(values, float), np.nan)[self.sample_of_row]

    def identify(self, sample: int) -> tuple[int, np.ndarray]:
        """The id and the coordinates of the first row that went into a sample. Rows count from 1."""
        rows = np.flatnonzero(self.sample_of_row == sample)
        if not len(rows):
            return sample + 1, self.xy[sample]
        row, ids, xy = rows[0], self.origin.ids, self.origin.xy
        return int(row + 1 if ids is None else ids[row]), self.xy[sample] if xy is None else xy[row]

    def ids_of(self, chosen: np.ndarray) -> tuple[int, ...]:
        """Of all the input rows that went into the samples with these numbers, or in this mask."""
        wanted = np.zeros(len(self) + 1, bool)
        wanted[:-1][chosen] = True
        return self.origin.ids_of(np.flatnonzero(wanted[self.sample_of_row]))

    def subsample(self, limit: int, seed: int = 0) -> Samples:
        return self if len(self) <= limit else self.take(pick_rows(len(self), limit, seed))

    @cached_property
    def tree(self) -> cKDTree:
        """Of the positions on the map. Neighbours are found with `ways`."""
        return cKDTree(self.xy, balanced_tree=False, compact_nodes=False)

    @cached_property
    def regions(self) -> np.ndarray:
        return self.space.sides(self.xy)

    @cached_property
    def members(self) -> dict[int, np.ndarray]:
        """The rows in each region, in the order in which the rows reach the regions."""
        regions = self.regions
        if self.space is PLANE:
            return {0: np.arange(len(self))}
        order = np.argsort(regions, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(regions[order])) + 1)
        groups.sort(key=lambda rows: rows[0])
        return {int(regions[rows[0]]): rows for rows in groups if regions[rows[0]] != NOWHERE}

    @property
    def divided(self) -> bool:
        """Whether they are not all in one region."""
        return [len(rows) for rows in self.members.values()] != [len(self)]

    def in_region(self, region: int) -> Samples:
        return self.take(self.members[region]) if self.divided else self

    def reaches(self, xy: np.ndarray) -> np.ndarray:
        """Which places are in a region that has samples."""
        return np.isin(self.space.regions(xy), list(self.members))

    def further_at(self, xy: np.ndarray, regions: np.ndarray | None = None) -> np.ndarray | None:
        """The further coordinates of any places. Where regions differ, the last sets them apart."""
        if not self.divided:
            return self.space.detours(xy, next(iter(self.members)))
        regions = self.space.regions(xy) if regions is None else regions
        further = np.zeros((len(xy), self.space.dimensions + 1))
        for region in self.members if self.space.dimensions else ():
            own = regions == region
            detours = self.space.detours(xy[own], region)
            further[own, :-1] = 0.0 if detours is None else detours
        further[:, -1] = _APART * np.ptp(self.hull, axis=0).max() * regions
        return further

    @cached_property
    def further(self) -> np.ndarray | None:
        return self.further_at(self.xy, self.regions)

    @property
    def coordinates(self) -> np.ndarray:
        """Those in which distances between samples are measured."""
        return joined(self.xy, self.further)

    def coordinates_at(self, xy: np.ndarray) -> np.ndarray:
        return joined(xy, self.further_at(xy))

    @cached_property
    def ways(self) -> cKDTree:
        """A tree of the `coordinates`."""
        return self.tree if self.further is None else cKDTree(self.coordinates, balanced_tree=False)

    @cached_property
    def remote(self) -> np.ndarray:
        """The few samples so far from the rest that they must not set the map's extent."""
        distance = np.hypot(*(self.xy - np.median(_probe(self.xy), axis=0)).T)
        allowed = max(1, len(self) // 50)
        if len(self) < 8:
            return np.zeros(len(self), bool)
        return distance > 20 * np.partition(distance, -allowed - 1)[-allowed - 1]

    @cached_property
    def hull(self) -> np.ndarray:
        """Corners of the convex hull, without remote samples; two of them for a line."""
        xy = self.xy[~self.remote] if self.remote.any() else self.xy
        centred = xy - _probe(xy).mean(axis=0)
        spread, axes = np.linalg.eigh(centred.T @ centred)
        if spread[0] <= 1e-12 * spread[1]:
            along = centred @ axes[:, 1]
            return xy[[along.argmin(), along.argmax()]]
        rows = _outer_rows(centred)
        return xy[rows[ConvexHull(centred[rows] / np.abs(centred[rows]).max()).vertices]]

    @cached_property
    def diameter(self) -> float:
        """The largest distance between two samples of one region."""
        together = [region for region, rows in self.members.items() if len(rows) > 1]
        if self.divided and together:
            return max(self.in_region(region).diameter for region in together)
        return float(pdist(self.hull[:: 1 + len(self.hull) // 3000]).max())

    @cached_property
    def spacing(self) -> float:
        """The median distance from a sample to the next."""
        probe = self.xy[:: 1 + len(self) // 5000]
        return float(np.median(self.tree.query(probe, 2)[0][:, 1]))

    @cached_property
    def tolerance(self) -> float:
        return same_site_tolerance(self.xy)

    @cached_property
    def track(self) -> np.ndarray | None:
        """Distances along the passes that the samples lie on, if they do."""
        if self.edge is None:
            return trace_passes(self.tree) if len(self.hull) > 2 else None
        own = self.take(self.measured).track if self.measured.any() else None
        if own is None:
            return None
        # Each point of an edge is on a pass of its own.
        track = own.max() + _APART * self.diameter * (1.0 + np.arange(len(self)))
        track[self.measured] = own
        return track

    @cached_property
    def wild(self) -> Wild:
        """Each region is searched alone. Only amounts can be wild."""
        if self.circular or self.columns is not None:
            return Wild()
        if self.divided or self.edge is not None:
            parts = (rows[self.measured[rows]] for rows in self.members.values())
            return Wild.among([(rows, self.take(rows).wild) for rows in parts if len(rows)])
        terms = [np.ones(len(self)), *self.covariates.values()]
        for classes in self.factors.values():
            member = np.unique(classes, return_inverse=True)[1]
            if member.any():
                terms.append((np.bincount(member, self.values) / np.bincount(member))[member])
        return find_wild(self.ways, self.values, np.column_stack(terms), self.errors)

    @cached_property
    def damped(self) -> Samples:
        """With the wild values pulled in to their neighbours."""
        if not len(self.wild.rows):
            return self
        values = self.values.copy()
        values[self.wild.rows] = self.wild.damped
        repeats = None if self.repeats is None else self.repeats.copy()
        if repeats is not None:
            repeats[self.wild.rows] = 1, 0
        known = repeats is not None and repeats[:, 1].any()
        other = self.changed(values=values, repeats=repeats if known else None)
        vars(other)["wild"] = Wild()
        return other


def same_site_tolerance(xy: np.ndarray) -> float:
    """Positions closer than this are one site: about a millionth of the area's width."""
    distance = np.hypot(*(_probe(xy) - np.median(_probe(xy), axis=0)).T)
    return 2e-6 * float(np.median(distance[distance > 0])) if distance.any() else 0.0


def _outer_rows(xy: np.ndarray) -> np.ndarray:
    """All but those in a box between four extreme points, which cannot be corners of the hull."""
    x, y = xy.T
    rising, falling = x + y, x - y
    sw, ne, nw, se = xy[[rising.argmin(), rising.argmax(), falling.argmin(), falling.argmax()]]
    (west, south), (east, north) = np.maximum(sw, (nw[0], se[1])), np.minimum(ne, (se[0], nw[1]))
    return np.flatnonzero((x <= west) | (x >= east) | (y <= south) | (y >= north))


def _probe(xy: np.ndarray) -> np.ndarray:
    """Enough for a median."""
    return xy[:: 1 + len(xy) // 20_000]


def pick_rows(count: int, limit: int, seed: int = 0) -> np.ndarray:
    """A seeded choice of at most `limit` rows, in their order."""
    if count <= limit:
        return np.arange(count)
    return np.sort(np.random.default_rng(seed).choice(count, limit, replace=False))
