"""What a user may state about a table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class TableSettings:
    """What the reader would otherwise work out. Empty means detect."""

    x: str = ""
    y: str = ""
    crs: str = ""
    encoding: str = ""
    decimal: str = ""
    sheet: str = ""
    #: The CRS of the data that this table goes with. It holds unless the table tells of another.
    assumed_crs: str = ""

    @classmethod
    def among(cls, options: Mapping[str, str]) -> TableSettings:
        """From what `stated` gave, which may stand with other options."""
        return cls(**{name: options[name] for name in vars(cls()) if name in options})

    @property
    def stated(self) -> dict[str, str]:
        """Those that are not left to the reader."""
        return {name: text for name, text in vars(self).items() if text}

    @property
    def axes_stated(self) -> bool:
        """Then the coordinates are not swapped or mended, but only checked."""
        return bool(self.x or self.y)
