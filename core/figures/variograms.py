"""Variograms and their models."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...i18n import show, tr
from ..diagnostics.envelopes import Envelope
from ..models.model import Model, Structure
from ..variograms.empirical import Variogram
from ..variograms.surface import Cloud, VariogramMap
from .canvas import BLUE, GREY, ORANGE, SERIES, Axes, label, legend
from .maps import color_bar

#: These tell directions apart where the figure is printed in grey.
_MARKERS = "os^DvP<X"
_DASHES = ("-", "--", ":", "-.")


def variogram(
    axes: Axes, points: Variogram, model: Model | None, unit: str, title: str = ""
) -> list[tuple[Any, float]]:
    """Points sized by their pairs. Returns each of the model's curves with its azimuth."""
    curves = []

    def curve(model: Model, azimuth: float, **style: Any) -> None:
        curves.append(
            (axes.plot(reach, curve_for(model, points, reach, azimuth), **style)[0], azimuth)
        )

    reach = np.linspace(0, 1.03 * points.distance.max(), 200)
    for index, (azimuth, part) in enumerate(points.by_direction()):
        color = BLUE if azimuth is None else SERIES[index % len(SERIES)]
        name = tr("samples") if azimuth is None else f"{show(round(azimuth, 1))}°"
        if model is not None and model.anisotropic and azimuth is not None:
            name = _direction_name(azimuth, model.most_stretched.azimuth)
        size = 8 + 60 * part.pairs / points.pairs.max()
        style = {"marker": _MARKERS[index % len(_MARKERS)], "color": color, "alpha": 0.85, "lw": 0}
        axes.scatter(part.distance, part.gamma, s=size, label=name, zorder=3, **style)
        if model is not None and azimuth is not None:
            curve(model, azimuth, color=color, lw=1.3, ls=_DASHES[index % len(_DASHES)])
        elif model is not None and model.anisotropic:
            # Pooled points lie between the two, nearer the direction that has more pairs.
            major = model.most_stretched.azimuth
            curve(
                model,
                major,
                color=ORANGE,
                lw=1.8,
                label=tr("along {azimuth}°", azimuth=round(major)),
            )
            curve(model, major + 90, color=ORANGE, lw=1.2, ls="--", label=tr("across"))
        elif model is not None:
            curve(model, 0.0, color=ORANGE, lw=1.8, label=tr("model"))
        elif azimuth is not None:
            axes.plot(part.distance, part.gamma, color=color, lw=0.7)
    variogram_axes(axes, unit, title)
    axes.set_xlim(0, reach[-1])
    axes.set_ylim(
        min(0, 1.1 * points.gamma.min()), max(0, axes.get_ylim()[1], 1.06 * points.gamma.max())
    )
    legend(axes, 8 if len(points.by_direction()) < 8 else 4)
    return curves


def rivals(axes: Axes, points: Variogram, models: Sequence[Model], unit: str) -> None:
    """Several models over one omnidirectional variogram."""
    reach = np.linspace(0, 1.03 * points.distance.max(), 200)[1:]
    size = 8 + 60 * points.pairs / points.pairs.max()
    axes.scatter(points.distance, points.gamma, s=size, color="#333333", lw=0, zorder=3)
    for model, color, dashes in zip(models, SERIES, 2 * _DASHES):
        curve = np.mean([model.gamma(reach, azimuth) for azimuth in range(0, 180, 15)], axis=0)
        axes.plot(reach, curve, color=color, lw=1.3, ls=dashes, label=model.label)
    variogram_axes(axes, unit)
    axes.set_ylim(bottom=0)
    legend(axes, 2)


def curve_for(model: Model, points: Variogram, distance: np.ndarray, azimuth: float) -> np.ndarray:
    """A directional point gathers the pairs of a whole sector, so its curve is that sector's mean."""
    turns = np.linspace(-0.8, 0.8, 5) * points.settings.half_angle if points.directional else [0]
    return np.mean([model.gamma(distance, azimuth + turn) for turn in turns], axis=0)


def _direction_name(azimuth: float, major: float) -> str:
    turn = abs((azimuth - major + 90) % 180 - 90)
    if turn < 1:
        return tr("along {azimuth}°", azimuth=round(azimuth))
    return tr("across") if turn > 89 else f"{show(round(azimuth, 1))}°"


def with_curve(
    axes: Axes,
    points: Variogram,
    curve: tuple[np.ndarray, np.ndarray],
    unit: str,
    name: str,
    title: str,
) -> None:
    """For quantities that may be negative."""
    axes.scatter(
        points.distance,
        points.gamma,
        s=8 + 40 * points.pairs / points.pairs.max(initial=1),
        color=BLUE,
        lw=0,
    )
    axes.plot(*curve, color=ORANGE, lw=1.8)
    axes.axhline(0, color=GREY, lw=0.8)
    label(axes, tr("Distance ({unit})", unit=unit), name, title)


def variogram_axes(axes: Axes, unit: str, title: str = "") -> None:
    label(axes, tr("Distance ({unit})", unit=unit), tr("Semivariance"), title)


def envelope(axes: Axes, band: Envelope, model: Model | None, unit: str, title: str) -> None:
    distance = band.variogram.distance
    axes.fill_between(
        distance, band.lower, band.upper, color=GREY, alpha=0.3, lw=0, label=tr("95% band")
    )
    variogram(axes, band.variogram, model, unit, title)


def cloud(axes: Axes, pairs: Cloud, unit: str) -> None:
    axes.plot(pairs.distance, pairs.gamma, "o", ms=2, color=BLUE, alpha=0.35, mew=0)
    variogram_axes(axes, unit, tr("Variogram cloud"))


def robust_cloud(axes: Axes, pairs: Cloud, unit: str) -> None:
    """The root of each absolute difference, which a few wild pairs do not squeeze flat."""
    axes.plot(pairs.distance, (2 * pairs.gamma) ** 0.25, "o", ms=2, color=BLUE, alpha=0.35, mew=0)
    label(
        axes, tr("Distance ({unit})", unit=unit), tr("Root of the difference"), tr("Robust cloud")
    )


def surface(axes: Axes, lags: VariogramMap, unit: str, model: Model | None = None) -> None:
    """The variogram map, with the ellipse at which the model's correlation fades."""
    reach = lags.reach
    image = axes.imshow(
        lags.gamma, origin="lower", extent=(-reach, reach, -reach, reach), cmap="viridis"
    )
    if model is not None and model.partial_sill:
        main = model.most_stretched
        outline = ellipse(main, min(model.reach, 0.95 * reach))
        axes.plot(*outline.T, color=ORANGE, lw=1.8, scalex=False, scaley=False)
    color_bar(axes, image)
    label(
        axes, tr("East ({unit})", unit=unit), tr("North ({unit})", unit=unit), tr("Variogram map")
    )
    axes.locator_params(nbins=4)


def ellipse(structure: Structure, major: float) -> np.ndarray:
    """The lags whose correlation is that of the distance `major` along the major axis."""
    angle = np.linspace(0, 2 * np.pi, 120)
    circle = np.column_stack([np.cos(angle), np.sin(angle)]) * major / structure.scale
    return circle @ np.linalg.inv(structure.metric)
