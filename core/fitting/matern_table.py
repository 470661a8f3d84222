"""Matérn fits by method, mean and shape, as in the tables of Oliveira (2003)."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from itertools import product

from ..data.samples import Samples
from ..errors import GeostatError
from ..models.trend import Trend
from ..progress import Progress, step
from .likelihood import Likelihood
from .maximize import maximize
from .result import Fit

SHAPES = (0.5, 1.0, 2.0)


def matern_table(samples: Samples, fit: Fit, seed: int, progress: Progress) -> list[Fit]:
    """The means are a constant, and the fit's own without and with a trend in x and y."""
    own, found = replace(fit.model.trend, mean=None), list[Fit]()
    sloping = own if own.order != "constant" else replace(own, order="linear")
    trends = dict.fromkeys([Trend(), replace(own, order="constant"), sloping])
    cases = list(product((False, True), trends))
    for index, (restricted, trend) in enumerate(cases):
        part = step(progress, index, len(cases))
        with suppress(GeostatError):  # Samples on a line have no trend across it.
            likelihood = Likelihood(samples, trend, restricted, fit.effort, seed, part)
            for number, shape in enumerate(SHAPES):
                form = replace(fit.form, fixed=replace(fit.form.fixed, shape=shape))
                found.append(maximize(likelihood, form, step(part, number, len(SHAPES))))
    return found
