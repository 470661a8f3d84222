"""A figure as a file for a journal: SVG or PDF with its text as text, or PNG or TIFF."""

from __future__ import annotations

import io
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from ..errors import GeostatError
from .canvas import DRAWING, Drawing, no_figures

FORMATS = {"svg": "SVG", "pdf": "PDF", "png": "PNG", "tiff": "TIFF"}
#: What each colour adds to the lightness of a grey (ITU-R BT.601).
_LIGHTNESS = np.array([0.299, 0.587, 0.114])
_TEXT_AS_TEXT: Any = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "geostatistics"}
#: Without a date, the same figure is the same file.
_OPTIONS: dict[str, dict[str, Any]] = {
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
    "png": {},
    "tiff": {"pil_kwargs": {"compression": "tiff_lzw"}},
}


@dataclass(frozen=True)
class FigureFile:
    """One of the `FORMATS`. In SVG and PDF, `dpi` is that of any map within the figure."""

    format: str = "svg"
    dpi: int = 300
    is_grey: bool = False

    def of(self, drawing: Drawing) -> bytes:
        """The file's content."""
        if not can_draw():
            raise GeostatError(no_figures())
        from matplotlib import rc_context

        data = io.BytesIO()
        with DRAWING, rc_context(_TEXT_AS_TEXT):
            figure = drawing.figure(self.dpi)
            for artist in figure.findobj() if self.is_grey else ():
                _to_grey(artist)
            figure.savefig(data, format=self.format, dpi=self.dpi, **_OPTIONS[self.format])
        return data.getvalue()


def can_draw() -> bool:
    """Some macOS builds of QGIS lack matplotlib."""
    try:
        import_module("matplotlib")
    except ImportError:
        return False
    return True


def _to_grey(artist: Any) -> None:
    from matplotlib.collections import Collection
    from matplotlib.colors import to_rgba_array

    if isinstance(artist, Collection):
        artist.update_scalarmappable()
        faces = artist.get_facecolor()
        artist.set_array(None)
        artist.set_facecolor(faces)
    elif hasattr(artist, "make_image"):
        artist.set_data(_grey(artist.to_rgba(artist.get_array())))
        return
    for name in ("facecolor", "edgecolor", "color", "markerfacecolor", "markeredgecolor"):
        if hasattr(artist, f"get_{name}") and hasattr(artist, f"set_{name}"):
            greys = _grey(to_rgba_array(getattr(artist, f"get_{name}")()))
            if len(greys):
                each = greys if isinstance(artist, Collection) else tuple(greys[0])
                getattr(artist, f"set_{name}")(each)


def _grey(colors: np.ndarray) -> np.ndarray:
    """Red, green, blue and opacity are along the last axis."""
    greys = np.array(colors, float)
    greys[..., :3] = (greys[..., :3] @ _LIGHTNESS)[..., None].clip(0, 1)
    return greys
