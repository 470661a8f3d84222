"""Hiding samples and predicting them: one at a time, in random folds or in spatial blocks."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...i18n import phrase, tr
from ..data.samples import Samples, pick_rows
from ..errors import GeostatError, Note, require_between, require_choice
from ..kriging.fitted import Fitted, Predicted
from ..kriging.hiding import Hiding
from ..progress import Progress, silent, stage, step
from ..threads import interruptible
from .criteria import Validation

SCHEMES = {
    "leave_one_out": phrase("leave-one-out"),
    "k_fold": phrase("random folds"),
    "spatial_blocks": phrase("spatial blocks"),
}


@dataclass(frozen=True)
class ValidationSettings:
    """Which samples to hide.

    Parameters
    ----------
    scheme, folds, seed
        leave_one_out, k_fold or spatial_blocks; how many of the last two; and the seed that draws them.
    level
        That of the intervals whose coverage is counted.
    limit
        The most samples to predict; None is all.

    Examples
    --------
    >>> from geostatistics import core
    >>> core.ValidationSettings("spatial_blocks", folds=5).level
    0.9
    """

    scheme: str = "leave_one_out"
    folds: int = 10
    seed: int = 0
    level: float = 0.9
    limit: int | None = None

    def __post_init__(self) -> None:
        require_choice("scheme", self.scheme, SCHEMES)
        require_between("folds", self.folds, 2, 1000)
        require_between("seed", self.seed, 0)
        require_between("level", self.level, 0, 0.99999, strict=True)


def validate(
    predictor: Fitted[Predicted],
    settings: ValidationSettings = ValidationSettings(),
    progress: Progress = silent,
) -> Validation:
    """Predict hidden samples. The model stays as fitted to them all; only the data are hidden.

    Parameters
    ----------
    predictor, settings
        A `Kriging` or a `Cokriging`, and which samples to hide.
    progress
        Gets the share done, and may raise `Cancelled`.

    Examples
    --------
    >>> from geostatistics import core
    >>> samples = core.load_meuse("zinc")
    >>> core.validate(core.Kriging(samples, core.fit_model(samples))).r_squared > 0.5
    True
    """
    samples = predictor.samples
    groups = hidden_groups(samples, settings)
    if settings.scheme == "leave_one_out":
        parts = [predictor.leave_out_around(groups[0], np.zeros(len(groups[0])), False, progress)]
    else:
        parts = [
            predictor.predict_hidden(g, step(progress, i, len(groups)))
            for i, g in enumerate(groups)
        ]

    def summed_up() -> Validation:
        columns = _columns(parts, settings.level)
        return without(_collect(samples, groups, columns, settings), predictor.wild)

    return interruptible(summed_up, stage(progress, 1, 1), len(samples))


def validate_like_map(
    predictor: Fitted[Predicted], hiding: Hiding, hidden: Predicted
) -> Validation:
    """From the predictions of samples that were hidden so that they stand for a map's cells."""
    settings = ValidationSettings()
    columns = _columns([hidden], settings.level)
    check = _collect(predictor.samples, [hiding.rows], columns, settings)
    if not hiding.one_at_a_time:
        check = replace(check, scheme=hiding.label, notes=())
    return without(check, predictor.wild)


def _columns(parts: list[Predicted], level: float) -> np.ndarray:
    return np.hstack([[p.value, p.standard_error, *p.interval(level)] for p in parts])


def without(check: Validation, wild: np.ndarray) -> Validation:
    """A damped sample keeps its residual, but says nothing of how good the predictions are."""
    damped = np.isin(check.rows, wild)
    return replace(check, damped=damped) if 0 < damped.sum() < len(damped) else check


def _collect(
    samples: Samples, groups: list[np.ndarray], columns: np.ndarray, settings: ValidationSettings
) -> Validation:
    """`columns` holds prediction, error, lower and upper limit, in the order of the groups."""
    rows = np.concatenate(groups)
    known = np.flatnonzero(np.isfinite(columns[0]))
    if not len(known):
        raise GeostatError(
            tr(
                "No hidden sample could be predicted from the rest. Simplify the trend or the "
                "folds."
            )
        )
    notes = []
    if len(rows) < samples.measured.sum():
        text = tr(
            "Cross-validation hid a random {count} of the samples, each in turn.", count=len(rows)
        )
        notes.append(Note(text, kind="validation_subsampled"))
    if len(known) < len(rows):
        text = tr(
            "Not cross-validated, as no other sample was left in their class or on their side: {count}.",
            count=len(rows) - len(known),
        )
        notes.append(Note(text, kind="not_validated"))
    order = known[np.argsort(rows[known])]
    predicted, error, lower, upper = columns[:, order]
    return Validation(
        rows=rows[order],
        observed=samples.values[rows[order]],
        predicted=predicted,
        standard_error=error,
        lower=lower,
        upper=upper,
        level=settings.level,
        scheme=tr(SCHEMES[settings.scheme]),
        notes=tuple(notes),
        circular=samples.circular,
    )


def hidden_groups(samples: Samples, settings: ValidationSettings) -> list[np.ndarray]:
    """The folds. For leave-one-out, one group of the rows that are hidden each in turn."""
    if samples.edge is not None:
        rows = np.flatnonzero(samples.measured)
        return [rows[group] for group in hidden_groups(samples.take(rows), settings)]
    count = len(samples)
    if settings.scheme == "leave_one_out":
        return [pick_rows(count, settings.limit or count, settings.seed)]
    if settings.folds > count or count - -(-count // settings.folds) < 2:
        raise GeostatError(
            tr(
                "{count} samples are too few for {folds} folds. Use leave-one-out.",
                count=count,
                folds=settings.folds,
            )
        )
    if settings.scheme == "k_fold":
        return np.array_split(
            np.random.default_rng(settings.seed).permutation(count), settings.folds
        )
    return _blocks(samples.xy, np.arange(count), settings.folds)


def _blocks(xy: np.ndarray, rows: np.ndarray, folds: int) -> list[np.ndarray]:
    """Compact blocks with equal numbers of samples, by cutting across the longer side."""
    if folds == 1:
        return [rows]
    east, north = np.ptp(xy[rows], axis=0)
    rows = rows[np.argsort(xy[rows, int(north > east * (1 + 1e-9))], kind="stable")]
    cut = len(rows) * (folds // 2) // folds
    return _blocks(xy, rows[:cut], folds // 2) + _blocks(xy, rows[cut:], folds - folds // 2)
