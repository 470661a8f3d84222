"""Sampling plans."""

from __future__ import annotations

from ...i18n import tr
from ..geometry.polygons import rings
from ..tools.sampling_plan import Plan
from . import maps
from .canvas import BLUE, GREY, ORANGE, Axes, Panel, label, legend

_NUMBERED = 80


def plan_panels(plan: Plan, first_id: int = 1) -> list[Panel]:
    """The map; and with a model, the error by the number of samples."""
    panels: list[Panel] = [lambda axes: _plan_map(axes, plan, first_id)]
    return [*panels, lambda axes: _error_curve(axes, plan)] if plan.errors else panels


def _plan_map(axes: Axes, plan: Plan, first_id: int) -> None:
    for ring in (ring for shape in plan.shapes for ring in rings(shape)):
        axes.plot(*ring.T, color="#555555", lw=0.8)
    size = maps.dot_size(3 * len(plan.xy)) ** 0.5
    axes.plot(*plan.settings.existing[: maps.MAX_DOTS].T, "x", ms=0.8 * size, color=GREY, mew=0.8)
    axes.plot(*plan.xy.T, "-o", lw=0.6, ms=size, color=BLUE, mfc=ORANGE, mew=0)
    for number, place in enumerate(plan.xy if len(plan.xy) <= _NUMBERED else (), first_id):
        axes.annotate(str(number), place, (2, 2), textcoords="offset points", fontsize=6)
    maps.frame(axes, tr("Sampling plan"), plan.crs.unit)


def _error_curve(axes: Axes, plan: Plan) -> None:
    scale = plan.settings.scale
    if scale is None:
        return
    axes.plot(list(plan.errors), list(plan.errors.values()), "-o", ms=3, color=BLUE)
    if plan.error is not None:
        axes.plot(len(plan.xy), plan.error, "o", ms=8, color=ORANGE, label=tr("this plan"))
    axes.axhline(scale.floor, color=GREY, ls=":", label=tr("least possible"))
    name = tr("Expected error") + (f" ({scale.label})" if scale.label else "")
    label(axes, tr("New samples"), name)
    axes.set_ylim(0, 1.1 * max(plan.errors.values()))
    legend(axes)
