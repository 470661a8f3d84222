"""Profile likelihoods, and the intervals that they give."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from ..errors import GeostatError
from ..models.families import FAMILIES
from ..models.transform import POWER_SPAN
from ..progress import Progress, silent, step
from .likelihood import Likelihood
from .maximize import maximize
from .result import Fit
from .space import MAX_RATIO, Geometry

_STEPS = 9


@dataclass(frozen=True, eq=False)
class Profile:
    """A limit is None where the likelihood never falls far enough on that side."""

    name: str
    estimate: float
    values: np.ndarray
    log_likelihood: np.ndarray
    cut: float
    lower: float | None
    upper: float | None


def free_parameters(fit: Fit) -> dict[str, float]:
    """The estimates that can be profiled: those of the first structure, the nugget and the power."""
    model, form = fit.model, fit.form
    found = {"power": model.transform.power}
    if model.structures:
        first = model.structures[0]
        found = {
            "nugget": model.nugget,
            "partial_sill": first.partial_sill,
            "scale": first.scale,
            "shape": first.shape,
            **found,
        }
        if form.anisotropic:
            found.update(azimuth=first.azimuth, ratio=first.ratio)
    return {k: v for k, v in found.items() if v is not None and getattr(form.fixed, k) is None}


def profile(
    likelihood: Likelihood, fit: Fit, name: str, level: float = 0.95, progress: Progress = silent
) -> Profile:
    """Walk out from the estimate, refitting the rest, until the likelihood has fallen by χ²₁/2."""
    estimate, top = free_parameters(fit)[name], fit.height
    critical = float(ndtri((1 + level) / 2))
    low, high, stride, logarithmic = _span(name, estimate, fit)
    forward, back = (np.log, np.exp) if logarithmic else (float, float)
    heights, limits = {estimate: top}, []
    models = {estimate: fit.model}

    def root_at(place: float) -> float:
        """The root of the deviance, which is nearly linear in the parameter."""
        value = float(np.clip(back(place), low, high))
        form = replace(fit.form, fixed=replace(fit.form.fixed, **{name: value}))
        start = models[min(models, key=lambda known: abs(known - value))]
        part = step(progress, len(heights), max(30, len(heights) + 1))
        try:
            held = maximize(likelihood, form, part, start=start, precision=1e-4, other_peaks=False)
        except GeostatError:
            return 10 * critical
        models[value], heights[value] = held.model, held.height
        return float(np.sqrt(2 * max(top - heights[value], 0.0)))

    for side, end in enumerate((low, high)):
        limit = _walk(root_at, forward(estimate), forward(end), stride, critical)
        natural = (name, side) in (("nugget", 0), ("ratio", 0))
        limits.append(float(back(limit)) if limit is not None else end if natural else None)
    if name == "partial_sill" and limits[1] is not None:
        # The sill grows with the scale, so the search's limit on that would pass for one on this.
        last = models[min(models, key=lambda known: abs(known - (limits[1] or 0)))]
        if Geometry(fit.form, likelihood.samples).at_longest(last):
            limits[1] = None
    values = np.array(sorted(heights))
    return Profile(
        name,
        estimate,
        values,
        np.array([heights[v] for v in values]),
        top - critical**2 / 2,
        limits[0],
        limits[1],
    )


def _walk(
    root_at: Callable[[float], float], place: float, end: float, stride: float, critical: float
) -> float | None:
    root = 0.0
    for _ in range(_STEPS):
        if abs(end - place) < 1e-9 * stride:
            break
        ahead = place + float(np.clip(end - place, -stride, stride))
        further = root_at(ahead)
        if further >= critical:
            known = {place: root, ahead: further}

            def excess(x: float, known: dict[float, float] = known) -> float:
                return (known[x] if x in known else root_at(x)) - critical

            return float(brentq(excess, place, ahead, xtol=stride / 200))
        stride *= float(np.clip(0.6 / max(further - root, 1e-9), 0.5, 2.5))
        place, root = ahead, further
    return None


def _span(name: str, estimate: float, fit: Fit) -> tuple[float, float, float, bool]:
    """The ends of the walk, its first stride, and whether it is in logarithms."""
    if name == "nugget":
        return 0.0, 100 * fit.model.sill, 0.15 * estimate + 0.005 * fit.model.sill, False
    if name == "azimuth":
        return estimate - 90, estimate + 90, 4.0, False
    if name == "power":
        return (*POWER_SPAN, 0.08, False)
    if name == "ratio":
        return 1.0, max(MAX_RATIO, estimate), 0.12, True
    if name == "shape":
        return (*FAMILIES[fit.form.families[0]].shape_span, 0.2, True)
    return estimate / 30, estimate * 30, 0.15, True
