"""Points as a host read them, and their way to samples and targets."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...i18n import tr
from ..errors import GeostatError, Note, warning
from .censored import NonDetects
from .cleaning import is_code, make_samples, no_value_text
from .crs import Crs, Geodesy, reproject, working_crs
from .numbers import to_classes, to_numbers
from .samples import Samples
from .sites import Origin, Sites

#: The kinds of the findings whose rows no longer have a value.
_EMPTYING = ("missing_code", "false_zeros", "rejected_results", "missing_words")


@dataclass(frozen=True, eq=False)
class Detection:
    """The limit of each non-detect in a field, and NaN in the other rows."""

    field: str
    limits: np.ndarray
    #: Whether the user chose a substitute for them, so that they are not to be estimated.
    substituted: bool


@dataclass(frozen=True, eq=False)
class PointTable:
    """Rows of a layer or file. `xy` is NaN where a row has no position."""

    xy: np.ndarray
    columns: Mapping[str, Any]
    crs: Crs = Crs()
    notes: tuple[Note, ...] = ()
    #: See `to_numbers`.
    decimal: str = ""
    origin: Origin = Origin()
    detection: Detection | None = None
    #: Of the fields whose unit another column gave.
    units: Mapping[str, str] = field(default_factory=dict)

    def has(self, name: str) -> bool:
        return name.strip().casefold() in {own.strip().casefold() for own in self.columns}

    def numbers(self, name: str) -> np.ndarray:
        return to_numbers(self.columns[find_field(name, list(self.columns))], name, self.decimal)

    def typed(self, name: str) -> np.ndarray:
        """Numbers where the column reads as such. Otherwise it stays text, and nothing is lost."""
        cells = self.columns[name]
        # Leading zeros mark a code, not a quantity.
        if not any(re.fullmatch(r"0\d+", str(cell).strip()) for cell in cells[:1000]):
            with suppress(GeostatError):
                return self.numbers(name)
        return np.array([None if cell is None else str(cell) for cell in cells], object)

    def picked(self, name: str, rows: np.ndarray) -> np.ndarray:
        """These rows of the `typed` column, with a blank for each -1."""
        cells = self.typed(name)
        return np.append(cells, np.array([None]).astype(cells.dtype))[rows]

    def ids_where(self, chosen: np.ndarray) -> tuple[int, ...]:
        """How users know the rows for which this is true."""
        return self.origin.ids_of(np.flatnonzero(chosen))

    def classes(self, name: str) -> np.ndarray:
        return to_classes(self.columns[find_field(name, list(self.columns))])

    def to_crs(self, crs: Crs, geodesy: Geodesy, assumed: Crs = Crs()) -> PointTable:
        """Points without a CRS are taken to be in `assumed`."""
        xy = reproject(self.xy, self.crs if self.crs.definition else assumed, crs, geodesy)
        return replace(self, xy=xy, crs=crs, notes=self.notes + crs_notes(self.crs, crs))

    def planar(self, geodesy: Geodesy) -> PointTable:
        """In a CRS fit for measuring, without the points that a receiver logged at 0, 0."""
        xy, notes = self.xy.copy(), list(self.notes)
        lost = _stray_at_origin(xy)
        if lost.any():
            xy[lost] = np.nan
            text = tr(
                "At 0, 0, far from all the others, and so treated as having no position: "
                "{count}. Correct their coordinates to use them.",
                count=lost.sum(),
            )
            notes.append(warning(text, "at_origin", self.origin.ids_of(np.flatnonzero(lost))))
        known = np.isfinite(xy).all(axis=1)
        crs = self.crs
        if known.any():
            crs, more = working_crs(xy.compress(known, axis=0), self.crs, geodesy)
            notes += more
        return replace(
            self,
            xy=reproject(xy, self.crs, crs, geodesy),
            crs=crs,
            notes=tuple(notes),
            origin=self.origin if crs == self.crs else replace(self.origin, xy=self.xy),
        )

    def sites(
        self,
        covariates: Sequence[str] = (),
        factors: Sequence[str] = (),
        missing: float | None = None,
    ) -> Sites:
        numbers = {name: self.numbers(name) for name in covariates}
        return Sites(
            self.xy,
            {
                name: np.where(is_code(column, missing), np.nan, column)
                for name, column in numbers.items()
            },
            {name: self.classes(name) for name in factors},
        )

    def samples(
        self,
        field: str,
        covariates: Sequence[str] = (),
        factors: Sequence[str] = (),
        missing: float | None = None,
        error_field: str = "",
        optional: Collection[str] = (),
    ) -> Samples:
        if field in (*covariates, *factors):
            raise predicts_itself(field)
        sites = self.sites(covariates, factors)
        samples = make_samples(
            self.xy,
            self.numbers(field),
            field,
            covariates=sites.covariates,
            factors=sites.factors,
            missing=missing,
            crs=self.crs,
            errors=self.numbers(error_field) if error_field else None,
            optional=optional,
        )
        detection = self.detection
        if detection and detection.field == find_field(field, list(self.columns)):
            found = NonDetects.of(detection.limits, samples.sample_of_row)
            if detection.substituted:
                found = replace(found, deviation=np.zeros(len(samples)))
            samples = samples.changed(non_detects=found if found.share.any() else None)
            # A ring of clean wells is measured, and is no edge.
            kept = tuple(note for note in samples.notes if note.kind != "edge_found")
            samples = samples.changed(edge=None, notes=kept)
        own = (self._unexplained(self.origin.renumbered(note), field) for note in samples.notes)
        return samples.changed(notes=(*self.notes, *filter(None, own)), origin=self.origin)

    def _unexplained(self, note: Note, field: str) -> Note | None:
        """Rows that the reading has emptied are counted once, with their cause."""
        if note.kind != "no_value":
            return note
        emptied = {row for other in self.notes if other.kind in _EMPTYING for row in other.rows}
        rows = tuple(row for row in note.rows if row not in emptied)
        if len(rows) == len(note.rows):
            return note
        return replace(note, text=no_value_text(field, len(rows)), rows=rows) if rows else None


def predicts_itself(name: str) -> GeostatError:
    return GeostatError(
        tr("“{name}” cannot predict itself. Remove it from the covariates.", name=name)
    )


def find_field(name: str, fields: Sequence[str]) -> str:
    """The field of that name. Case, spaces around it and a unit after it count only to tell two apart."""
    if name in fields:
        return name
    key = name.strip().casefold()
    matches = [own for own in fields if own.strip().casefold() == key]
    matches = matches or [own for own in fields if re.sub(r" \(.*\)$", "", own).casefold() == key]
    if len(matches) == 1:
        return matches[0]
    raise GeostatError(
        tr(
            "There is no field “{name}”. Choose one of: {fields}.",
            name=name,
            fields=", ".join(fields[:60]),
        )
    )


def crs_notes(source: Crs, target: Crs) -> tuple[Note, ...]:
    """What bringing another layer into the samples' CRS involves."""
    if source == target or not (source.definition or target.definition):
        return ()
    if source.definition and target.definition:
        text = tr("Reprojected from {source} to {target}.", source=source.name, target=target.name)
        return (Note(text, kind="reprojected"),)
    text = tr("One layer has a CRS and another has none. Their coordinates were assumed to match.")
    return (Note(text, kind="assumed_same_crs"),)


def _stray_at_origin(xy: np.ndarray) -> np.ndarray:
    at_origin = (xy[:, 0] == 0) & (xy[:, 1] == 0)
    others = xy[~at_origin & np.isfinite(xy).all(axis=1)] if at_origin.any() else xy[:0]
    if len(others) < 3:
        return np.zeros(len(xy), bool)
    centre = np.median(others, axis=0)
    radius = np.percentile(np.hypot(*(others - centre).T), 95)
    return at_origin & (np.hypot(*centre) > 5 * radius)
