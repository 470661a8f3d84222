"""The variogram, with handles that drag the model's nugget, sill and range."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....core.figures import variograms
from ....core.figures.canvas import GREY, ORANGE, Axes
from ....core.figures.variograms import curve_for
from ....core.models.editing import edited, parameter_values
from ....core.models.model import Model
from ....core.variograms.empirical import Variogram
from ....i18n import tr
from ..bench import Bench
from ..plot import Plot
from .declared import LOCKED, STUDY
from .model_editor import set_model

_GRAB_PIXELS = 14


class CurvePlot(Plot):
    def __init__(self, bench: Bench) -> None:
        super().__init__(tr("Variogram"))
        self._bench, self._model = bench, Model(1.0)
        self._held: str | None = None
        self._curves: list[tuple[Any, float]] = []
        self.follow_mouse(self._press, self._move, self._release)

    def show_model(self, points: Variogram, model: Model, unit: str) -> None:
        def panel(axes: Axes) -> None:
            self._curves = variograms.variogram(axes, points, model, unit)
            heights = [curve.get_ydata().max() for curve, _ in self._curves]
            heights += [height for _, height in self.handles(axes).values()]
            axes.set_ylim(0, 1.15 * max(points.gamma.max(), *heights))
            (self._guide,) = axes.plot([], [], ls=":", lw=1, color=GREY)
            (self._marks,) = axes.plot(
                [], [], "s", ms=9, mfc="white", mec=ORANGE, mew=2, clip_on=False, zorder=5
            )
            self._place(axes)

        if self._held is None:
            self._model, self._points = model, points
            self.show_panels((points, model), panel)

    def handles(self, axes: Axes) -> dict[str, tuple[float, float]]:
        """Each moves one thing. With a range beyond the plot, the sill's is on the curve's end."""
        values = parameter_values(self._model)
        found = {"nugget": (0.0, values["nugget"])}
        if "range" in values:
            model, edge = self._model, 0.99 * axes.get_xlim()[1]
            end = curve_for(model, self._points, np.array([edge]), values["azimuth"])[0]
            within = values["range"] <= edge
            found["sill"] = (values["range"], model.sill) if within else (edge, float(end))
            found["range"] = (min(values["range"], edge), 0.0)
        return found

    def _place(self, axes: Axes) -> None:
        handles = self.handles(axes)
        self._marks.set_data(*np.transpose(list(handles.values())))
        if "sill" in handles:
            reach, sill = handles["sill"]
            self._guide.set_data([0, reach, reach], [sill, sill, 0])
        for curve, azimuth in self._curves:
            curve.set_ydata(curve_for(self._model, self._points, curve.get_xdata(), azimuth))

    def _press(self, event: Any) -> None:
        if self.axes is not None and event.button == 1:
            for name, place in self.handles(self.axes).items():
                if (
                    np.hypot(*(self.axes.transData.transform(place) - (event.x, event.y)))
                    <= _GRAB_PIXELS * self.devicePixelRatioF()
                ):
                    self._held = name

    def _move(self, event: Any) -> None:
        axes = self.axes
        if self._held is None or axes is None:
            return
        x, y = axes.transData.inverted().transform((event.x, event.y)).tolist()
        model, locked, least = (
            self._model,
            self._bench.setup(STUDY)[LOCKED],
            1e-3 * axes.get_ylim()[1],
        )
        values = parameter_values(model)
        if self._held == "sill":
            risen = self.handles(axes)["sill"][1] - model.nugget
            share = risen / model.partial_sill if risen > 0 else 1.0
            changes = {"partial_sill": max(y - model.nugget, least) / share}
        elif self._held == "range":
            changes = {"range": max(x, 1e-2 * axes.get_xlim()[1])}
        elif "nugget" in locked:
            changes = {}
        else:
            changes = {"nugget": max(y, 0.0 if model.partial_sill else least)}
            if "range" in values:  # The sill stays where it is.
                changes["partial_sill"] = max(
                    values["partial_sill"] + model.nugget - changes["nugget"], least
                )
        self._model = edited(
            model, **{name: value for name, value in changes.items() if name not in locked}
        )
        self._place(axes)
        self.canvas.draw_idle()

    def _release(self, event: Any) -> None:
        if self._held is not None:
            self._held = None
            set_model(self._bench, self._model)
