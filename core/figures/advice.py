"""The predictors side by side."""

from __future__ import annotations

from ...i18n import tr
from ..diagnostics.scenario import PREDICTORS
from ..tools.recommend import Recommendation
from .canvas import GREEN, GREY, Axes, label


def error_bars(axes: Axes, advice: Recommendation) -> None:
    keys = list(advice.contenders)[::-1]
    errors = [advice.contenders[key].validation.rmse for key in keys]
    axes.barh(
        range(len(keys)),
        errors,
        color=[GREEN if key == advice.winner else GREY for key in keys],
        height=0.65,
    )
    label(axes, tr("Error (RMSE)"))
    axes.set_yticks(range(len(keys)))
    axes.set_yticklabels([tr(PREDICTORS[key]) for key in keys])
