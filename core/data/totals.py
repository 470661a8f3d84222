"""The unit of a total, from those of the value, a thickness in metres and a density in t/m³."""

from __future__ import annotations

from dataclasses import dataclass

from ...i18n import show, tr
from ..errors import GeostatError
from .units import factor_between, parse_unit

_GRAMS_A_KILOGRAM = 1000.0
_KILOGRAMS_A_TONNE = 1000.0


@dataclass(frozen=True)
class TotalUnit:
    """`factor` turns the value × m² × any thickness and density into the total, which is in `name`."""

    name: str
    factor: float = 1.0
    #: Where the name is an awkward one such as t/ha·m²: the usual unit, and the total's factor to that.
    plain: tuple[str, float] | None = None

    @property
    def shown(self) -> tuple[str, float]:
        """The unit that readers see, and the total's factor to it."""
        return self.plain or (self.name, 1.0)

    def amount(self, total: float, digits: int = 4) -> str:
        """For readers."""
        name, factor = self.shown
        return f"{show(float(f'{total * factor:.{digits}g}'), digits)} {name}"


def total_unit(unit: str, has_thickness: bool, has_density: bool) -> TotalUnit:
    """It refuses what has no meaning."""
    parsed = parse_unit(unit)
    kind = parsed.kind if parsed else ""
    size = parsed.size if parsed else 1.0
    if kind == "length" and has_thickness:
        raise GeostatError(
            tr("Values in {unit} are a thickness themselves. Leave the thickness out.", unit=unit)
        )
    if has_density and not has_thickness:
        if kind != "length":
            raise GeostatError(
                tr(
                    "A density needs a thickness. Give one, or if the values are thicknesses, "
                    "give their unit, such as m."
                )
            )
        return TotalUnit("t", size)
    if has_density:
        if kind.endswith("/volume"):
            raise GeostatError(
                tr(
                    "Values in {unit} are amounts in a volume already. Leave the density out.",
                    unit=unit,
                )
            )
        if kind in ("mass/mass", "share"):
            return TotalUnit("kg", size * _KILOGRAMS_A_TONNE)
        return TotalUnit(_times(unit, "t"))
    if has_thickness:
        if kind == "mass/mass":
            raise GeostatError(
                tr("Values in {unit} are amounts in a mass. Give the density too.", unit=unit)
            )
        if kind == "mass/volume":  # Its size is in grams a cubic centimetre.
            return TotalUnit("kg", size * _KILOGRAMS_A_TONNE)
        return TotalUnit(_times(unit, "m³"), plain=("m³", size) if unit.strip() == "%" else None)
    if kind == "length":
        return TotalUnit("m³") if size == 1 else TotalUnit(_times(unit, "m²"), plain=("m³", size))
    if kind == "mass/area":
        return TotalUnit(
            _times(unit, "m²"), plain=("t", size / _GRAMS_A_KILOGRAM / _KILOGRAMS_A_TONNE)
        )
    return TotalUnit(_times(unit, "m²"))


def to_unit(unit: str, wanted: str, name: str) -> float:
    """The factor from the unit that a raster states, if any, to the `wanted` one."""
    factor = factor_between(unit, wanted) if unit else 1.0
    if factor is None:
        raise GeostatError(
            tr(
                "“{name}” is in {unit}, which cannot be turned into {wanted}. Choose another raster.",
                name=name,
                unit=unit,
                wanted=wanted,
            )
        )
    return factor


def _times(unit: str, other: str) -> str:
    return f"{unit}·{other}" if unit else tr("value × {unit}", unit=other)
