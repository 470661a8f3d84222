"""The colours of a raster in the files that other programs read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..templates import render_template


@dataclass(frozen=True)
class Palette:
    """A colour and a label at each value. Unless the values are codes, the colours blend."""

    title: str
    values: Sequence[float]
    colors: Sequence[str]
    labels: Sequence[str]
    is_coded: bool = False

    def files(self) -> dict[str, str]:
        """The texts for QGIS, for a map server, and for GDAL or ArcGIS, by their endings."""
        entries = [
            (f"{v:.12g}", c, text) for v, c, text in zip(self.values, self.colors, self.labels)
        ]
        given = {"title": self.title, "entries": entries, "is_coded": self.is_coded}
        table = [f"{value} {' '.join(map(str, bytes.fromhex(c[1:])))}" for value, c, _ in entries]
        # ArcGIS reads a colour map only for codes. The other is what gdaldem color-relief takes.
        colors = {".clr": table} if self.is_coded else {"_colors.txt": [*table, "nv 0 0 0 0"]}
        return {
            ".qml": render_template("style.qml", **given),
            ".sld": render_template("style.sld", **given),
            **{ending: "\n".join(lines) + "\n" for ending, lines in colors.items()},
        }
