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


#: Seventeen even steps of each, so that layers are styled without matplotlib. Viridis and magma are
#: by Smith and van der Walt, cividis by Nuñez et al. (2018), and RdBu by Brewer.
_STEPS = {
    "viridis": (
        "440154 48186a 472d7b 424086 3b528b 33638d 2c728e 26828e 21918c "
        "1fa088 28ae80 3fbc73 5ec962 84d44b addc30 d8e219 fde725"
    ),
    "magma_r": (
        "fcfdbf fde0a1 fec287 fea571 fb8761 f4695c e55064 cf4070 b5367a "
        "9b2e7f 812581 681c81 4f127b 341069 1c1044 090720 000004"
    ),
    "cividis": (
        "00224e 002e6a 1a386f 32436d 434e6c 535a6d 61656f 6f7073 7d7c78 "
        "8c8878 9b9476 aba072 bcae6c cdbb63 dec958 f0d846 fee838"
    ),
    "RdBu_r": (
        "053061 175290 2a71b2 3f8ec0 6bacd1 9bc9e0 c2ddec e0ecf3 f7f6f6 "
        "fbe5d8 fbccb4 f5aa89 e48066 d05548 ba2832 930e26 67001f"
    ),
}


def ramp_colors(kind: str, count: int = 17) -> list[str]:
    steps = np.frombuffer(bytes.fromhex(_STEPS[RAMPS.get(kind, "viridis")]), np.uint8).reshape(
        -1, 3
    )
    places = np.linspace(0, len(steps) - 1, count)
    channels = [np.interp(places, np.arange(len(steps)), channel) for channel in steps.T]
    return ["#" + bytes(color).hex() for color in np.round(channels).astype(np.uint8).T.tolist()]
