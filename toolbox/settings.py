"""The kinds of setting. Labels and help are in English, and translated where they are shown."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any, Generic, Optional, TypeVar

import numpy as np

from ..core.data.crs import Crs, crs_definition
from ..core.data.numbers import to_numbers
from ..core.errors import GeostatError, require_between, require_choice
from ..core.geometry.grid import Bounds
from ..core.models.file import read_model
from ..core.models.model import Model, as_model
from ..core.paths import as_path
from ..core.rasters.raster import Raster
from ..i18n import tr
from .layer import Layer

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Setting(Generic[T]):
    """`name` is that in Processing. In lower case it is the keyword, and with dashes the flag."""

    name: str
    label: str
    default: T
    help: str = ""
    advanced: bool = False
    required: bool = False

    @property
    def keyword(self) -> str:
        return self.name.lower()

    def checked(self, value: Any) -> T:
        """What a user gave, as the type that tools get."""
        return value

    def _refusal(self, value: Any, wanted: str) -> GeostatError:
        return GeostatError(
            tr(
                "“{name}” cannot be “{value}”. Give {wanted}.",
                name=self.keyword,
                value=str(value)[:60],
                wanted=wanted,
            )
        )


Group = tuple[Setting[Any], ...]


def advanced(*settings: Setting[Any]) -> list[Setting[Any]]:
    """The same settings, folded away in a form."""
    return [replace(setting, advanced=True) for setting in settings]


def listed(value: Any) -> list[Any]:
    """One thing or several, as a list."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


@dataclass(frozen=True, eq=False)
class Quantity(Setting[T]):
    low: float | None = None
    high: float | None = None

    def checked(self, value: Any) -> Any:
        if not isinstance(value, Real) or not math.isfinite(value):
            raise self._refusal(value, tr("a number"))
        if self.low is not None:
            high = 1e300 if self.high is None else self.high
            require_between(self.keyword, float(value), self.low, high)
        return float(value)


@dataclass(frozen=True, eq=False)
class Number(Quantity[float]):
    default: float = 0.0


@dataclass(frozen=True, eq=False)
class OptionalNumber(Quantity[Optional[float]]):
    default: float | None = None


@dataclass(frozen=True, eq=False)
class Integer(Quantity[int]):
    default: int = 0
    low: float | None = 0

    def checked(self, value: Any) -> int:
        if not super().checked(value).is_integer():
            raise self._refusal(value, tr("a whole number"))
        return int(value)


@dataclass(frozen=True, eq=False)
class Numbers(Setting[tuple[float, ...]]):
    """When typed, semicolons or spaces between the numbers allow decimal commas."""

    default: tuple[float, ...] = ()

    def checked(self, value: Any) -> tuple[float, ...]:
        if isinstance(value, str):
            typed = value.strip()
            value = re.split(r"\s*;\s*|,\s+|\s+" if re.search(r"[;\s]", typed) else ",", typed)
        if isinstance(value, Mapping):
            raise self._refusal(value, tr("a list of numbers"))
        parts = [part for part in listed(value) if part != ""]
        return tuple(to_numbers(parts, tr(self.label)).tolist())


@dataclass(frozen=True, eq=False)
class Names(Setting[tuple[str, ...]]):
    """When typed, they are separated by semicolons, or by commas where there is none."""

    default: tuple[str, ...] = ()

    def checked(self, value: Any) -> tuple[str, ...]:
        if isinstance(value, str):
            value = value.strip("; ").split(";" if ";" in value else ",")
        return tuple(str(name).strip() for name in listed(value))


@dataclass(frozen=True, eq=False)
class Flag(Setting[bool]):
    default: bool = False

    def checked(self, value: Any) -> bool:
        if not isinstance(value, (Integral, np.bool_)):
            raise self._refusal(value, "True / False")
        return bool(value)


@dataclass(frozen=True, eq=False)
class Options(Setting[T]):
    """`options` are keys and labels. An option's place is its number, so new ones go last."""

    options: Mapping[str, str] = field(default_factory=dict)

    def key(self, value: Any) -> str:
        """Of an option, given as its key or its number."""
        if isinstance(value, str):
            value = int(value) if value.isdecimal() else value
        if isinstance(value, Integral) and 0 <= int(value) < len(self.options):
            return list(self.options)[value]
        require_choice(self.keyword, value, self.options)
        return value


@dataclass(frozen=True, eq=False)
class Choice(Options[str]):
    """Unless another is named, the first option is the default."""

    default: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "default", self.default or next(iter(self.options)))

    def checked(self, value: Any) -> str:
        return self.key(value)


@dataclass(frozen=True, eq=False)
class Choices(Options[tuple[str, ...]]):
    default: tuple[str, ...] = ()

    def checked(self, value: Any) -> tuple[str, ...]:
        return tuple(map(self.key, listed(value)))


@dataclass(frozen=True, eq=False)
class Text(Setting[str]):
    default: str = ""

    def checked(self, value: Any) -> str:
        if not isinstance(value, (str, Integral)):
            raise self._refusal(value, tr("one name or text"))
        return str(value)


class Pairs(Text):
    """Such as “a = 1; b = 2”. Outside QGIS it may be a dictionary."""

    def checked(self, value: Any) -> str:
        if isinstance(value, Mapping):
            return "; ".join(f"{name} = {item}" for name, item in value.items())
        return super().checked(value)


class File(Text):
    """The path of a file."""

    def checked(self, value: Any) -> str:
        return str(as_path(super().checked(value)))


class FileOrFolder(File):
    """The path of either."""


@dataclass(frozen=True, eq=False)
class Paths(Setting[tuple[str, ...]]):
    """Those of several files."""

    default: tuple[str, ...] = ()

    def checked(self, value: Any) -> tuple[str, ...]:
        return tuple(map(str, listed(value)))


class CrsCode(Text):
    """A coordinate reference system, as a code or well-known text."""

    def checked(self, value: Any) -> str:
        return crs_definition(value)


class Expression(Text):
    """In the language of QGIS, on the fields of INPUT."""


@dataclass(frozen=True, eq=False)
class Field(Text):
    """Of any type, as numbers are often held as text."""

    layer: str = "INPUT"


@dataclass(frozen=True, eq=False)
class Fields(Setting[tuple[str, ...]]):
    default: tuple[str, ...] = ()
    layer: str = "INPUT"
    #: Outside QGIS, rasters may stand among the fields, and go to this setting.
    rasters: str = ""

    def checked(self, value: Any) -> tuple[str, ...]:
        return tuple(map(str, listed(value)))


@dataclass(frozen=True, eq=False)
class Features(Setting[Optional[Layer]]):
    default: Layer | None = None
    polygons: bool = False
    #: Lines will do too.
    lines: bool = False
    #: Polygons will do as well as the points.
    areas: bool = False
    #: So will a table with columns of coordinates, in a form's list of layers.
    tables: bool = False


@dataclass(frozen=True, eq=False)
class PolygonLayers(Setting[tuple[Layer, ...]]):
    default: tuple[Layer, ...] = ()

    def checked(self, value: Any) -> tuple[Layer, ...]:
        return tuple(value)


@dataclass(frozen=True, eq=False)
class Rasters(Setting[tuple[Raster, ...]]):
    default: tuple[Raster, ...] = ()
    several: bool = True

    def checked(self, value: Any) -> tuple[Raster, ...]:
        if len(value) > 1 and not self.several:
            raise self._refusal(", ".join(raster.name for raster in value), tr("one raster"))
        return tuple(value)


@dataclass(frozen=True, eq=False)
class ProjectLayers(Setting[Any]):
    """QGIS's own layers, with their styles: any number of them, or one of polygons."""

    default: Any = None
    polygons: bool = False


@dataclass(frozen=True)
class Box:
    """Without a CRS, it is in that of the samples."""

    bounds: Bounds
    crs: Crs = Crs()


@dataclass(frozen=True, eq=False)
class Extent(Setting[Optional[Box]]):
    default: Box | None = None

    def checked(self, value: Any) -> Box:
        if isinstance(value, Box):
            return value
        sides = listed(value)
        if len(sides) != 4 or not all(isinstance(side, Real) for side in sides):
            raise self._refusal(value, tr("west, south, east and north"))
        west, south, east, north = map(float, sides)
        return Box((west, south, east, north))


@dataclass(frozen=True, eq=False)
class ModelFile(Setting[Optional[Model]]):
    default: Model | None = None

    def checked(self, value: Any) -> Model:
        return read_model(value) if isinstance(value, str) else as_model(value)
