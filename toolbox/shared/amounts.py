"""The thickness and the density that turn a mean into a volume or a mass."""

from __future__ import annotations

from ...core.data.crs import Crs
from ...core.data.totals import to_unit
from ...core.errors import GeostatError, Note
from ...core.tools.total import Amount
from ...i18n import tr
from ..settings import OptionalNumber, Rasters
from ..tool import Inputs
from .covariates import raster_surfaces
from .samples import INPUT

THICKNESS = OptionalNumber(
    "THICKNESS",
    "Thickness (m)",
    low=0,
    help="Of the layer that the values stand for, such as 0.3 for topsoil. "
    "Leave it empty for depths and heights.",
)
DENSITY = OptionalNumber(
    "DENSITY",
    "Density (t/m³)",
    low=0,
    help="The dry bulk density, which is the same number in g/cm³. With it, the total is a mass.",
)
THICKNESS_RASTER = Rasters(
    "THICKNESS_RASTER",
    "Or a raster of the thickness",
    several=False,
    advanced=True,
    help="In metres, unless it states another unit.",
)
DENSITY_RASTER = Rasters(
    "DENSITY_RASTER",
    "Or a raster of the density",
    several=False,
    advanced=True,
    help="In t/m³, unless it states another unit.",
)
FOR_AMOUNTS = (THICKNESS, DENSITY, THICKNESS_RASTER, DENSITY_RASTER)


def read_amounts(inputs: Inputs, working: Crs, notes: list[Note]) -> tuple[Amount, Amount]:
    """The thickness and the density, for places in the `working` CRS."""

    def read(number: OptionalNumber, rasters: Rasters, unit: str) -> Amount:
        if not len(inputs[rasters]):
            return inputs[number]
        if inputs[number] is not None:
            raise GeostatError(
                tr(
                    "Give “{label}” as a number or as a raster, and not both.",
                    label=tr(number.label),
                )
            )
        (surface,) = raster_surfaces(
            inputs, inputs[rasters], working, inputs.layer(INPUT).crs, notes
        )
        return surface, to_unit(surface.raster.unit, unit, surface.name)

    return read(THICKNESS, THICKNESS_RASTER, "m"), read(DENSITY, DENSITY_RASTER, "t/m³")
