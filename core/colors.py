"""The colour ramps that figures and layers share."""

from __future__ import annotations

import numpy as np

from ..i18n import phrase

#: What users choose among. All can be read with any common kind of colour blindness.
CHOICES = {
    "viridis": phrase("purple to yellow"),
    "poor_to_good": phrase("poor to good (red to blue)"),
    "water": phrase("yellow to blue"),
    "heat": phrase("yellow to red"),
    "diverging": phrase("blue to red, with white at zero or in the middle"),
    "greys": phrase("light to dark grey"),
}
#: Those, and the ramp of each kind of result, by matplotlib's names.
RAMPS = {
    "viridis": "viridis",
    "poor_to_good": "RdYlBu",
    "water": "YlGnBu",
    "heat": "YlOrRd",
    "diverging": "RdBu_r",
    "greys": "Greys",
    "error": "magma_r",
    "probability": "cividis",
    "certainty": "cividis",
    "residual": "RdBu_r",
    "compass": "twilight",
}
#: The ramp of directions, which ends as it starts.
COMPASS = "compass"
_REVERSED = " reversed"
#: For kinds that have no order: Tol's muted and light schemes.
_KINDS = "332288 cc6677 44aa99 ddcc77 88ccee 882255 117733 aa4499 999933 ee8866 77aadd bbbbbb"
#: Seventeen even steps of each, so that layers are styled without matplotlib. Viridis and magma are
#: by Smith and van der Walt, cividis by Nuñez et al. (2018), twilight by Bechtold, and the others by
#: Brewer.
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
    "twilight": (
        "e2d9e2 c4ced4 95b5c7 7297c1 6276ba 5e51ad 592a8f 45135c 2f1436 "
        "4a1342 741e4f 983550 b25652 c27c63 cca389 d8c7be e2d9e2"
    ),
    "RdYlBu": (
        "a50026 c41e27 de402e f16640 f98e52 fdb567 fed485 feeca2 feffc0 "
        "ebf7e4 d1ecf4 b0dcea 8ec2dc 6da4cc 4f81ba 3d5ba7 313695"
    ),
    "YlGnBu": (
        "ffffd9 f6fbc5 edf8b1 daf0b3 c6e9b4 a2dbb8 7ecdbb 5fc1c0 40b5c4 "
        "2ea3c2 1d90c0 2076b3 225da8 24489d 243392 162874 081d58"
    ),
    "YlOrRd": (
        "ffffcc fff6b6 ffeda0 fee38b fed976 fec561 feb24c fd9f44 fd8c3c "
        "fc6c33 fc4d2a ef3323 e2191c cf0c21 bb0026 9d0026 800026"
    ),
    # Short of white and black, which would hide the paper's edge and the lines.
    "Greys": (
        "f5f5f5 e9e9e9 dddddd d1d1d1 c5c5c5 b9b9b9 adadad a1a1a1 959595 "
        "898989 7d7d7d 717171 656565 595959 4d4d4d 414141 353535"
    ),
    "RdBu_r": (
        "053061 175290 2a71b2 3f8ec0 6bacd1 9bc9e0 c2ddec e0ecf3 f7f6f6 "
        "fbe5d8 fbccb4 f5aa89 e48066 d05548 ba2832 930e26 67001f"
    ),
}


def ramp_name(ramp: str, reverse: bool) -> str:
    return ramp + _REVERSED if reverse else ramp


def is_diverging(ramp: str) -> bool:
    """Whether its middle colour stands for zero, where the values have both signs."""
    return ramp.removesuffix(_REVERSED) == "diverging"


def ramp_colors(kind: str, count: int = 17) -> list[str]:
    """A kind that has no ramp of its own gets the usual one."""
    if kind.endswith(_REVERSED):
        return ramp_colors(kind.removesuffix(_REVERSED), count)[::-1]
    if kind == "classes":
        return ["#" + color for color in np.resize(_KINDS.split(), count)]
    steps = np.frombuffer(bytes.fromhex(_STEPS[RAMPS.get(kind, "viridis")]), np.uint8)
    steps = steps.reshape(-1, 3)
    places = np.linspace(0, len(steps) - 1, count)
    channels = [np.interp(places, np.arange(len(steps)), channel) for channel in steps.T]
    return ["#" + bytes(color).hex() for color in np.round(channels).astype(np.uint8).T.tolist()]
