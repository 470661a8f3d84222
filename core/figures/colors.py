"""The colour ramps that figures and layers share."""

from __future__ import annotations

import numpy as np

#: matplotlib's names. Those for quantities are perceptually even.
RAMPS = {
    "prediction": "viridis",
    "error": "magma_r",
    "probability": "cividis",
    "classes": "tab20",
    "certainty": "cividis",
    "residual": "RdBu_r",
}


def ramp_colors(kind: str, count: int = 17) -> list[str]:
    from matplotlib import cm, colors  # Slow to import.

    ramp = cm.ScalarMappable(cmap=RAMPS.get(kind, "viridis")).cmap
    return [colors.to_hex(color) for color in ramp(np.linspace(0, 1, count))]
