"""Profile likelihoods."""

from __future__ import annotations

from ...i18n import tr
from ..fitting.profiles import Profile
from ..fitting.settings import parameter_label
from .canvas import BLUE, GREY, ORANGE, Axes, label


def profile(axes: Axes, curve: Profile) -> None:
    top = curve.log_likelihood.max()
    axes.plot(curve.values, curve.log_likelihood - top, "o-", color=BLUE, ms=2.5, lw=1.3)
    axes.axhline(curve.cut - top, color=ORANGE, lw=1, ls="--")
    axes.axvline(curve.estimate, color=GREY, lw=1)
    axes.set_ylim(max(axes.get_ylim()[0], -6), 0.3)
    label(axes, parameter_label(curve.name), tr("Change in log-likelihood"))
    axes.locator_params(axis="x", nbins=4)
