"""All the choices that make a predictor."""

from __future__ import annotations

from dataclasses import dataclass

from ...i18n import phrase
from ..data.samples import Samples
from ..errors import require_between, require_choice
from ..fitting.settings import ModelSettings
from ..kriging.cokriging import Secondary
from ..kriging.inverse_distance import USUAL_POWER
from ..mapping.surfaces import Surface
from ..spaces.ground import Ground
from .responses import Direction, Response

#: Scripts choose these by their order, so a new one goes last.
INTERPOLATORS = {
    "kriging": phrase("kriging"),
    "idw": phrase("inverse distance"),
    "spline": phrase("thin-plate spline"),
}
#: Beyond this power a map is that of the nearest sample.
HIGHEST_POWER = 30.0


@dataclass(frozen=True)
class Plan:
    """`analyse` takes one. The ground, the response and the method are independent of each other."""

    model: ModelSettings = ModelSettings()
    neighbors: int = 0
    interpolator: str = "kriging"
    power: float = USUAL_POWER
    ground: Ground = Ground()
    response: Response = Response()
    #: Other variables to cokrige with, and their means if those are known.
    secondary: tuple[Secondary, ...] = ()
    means: tuple[float, ...] = ()
    #: The covariates and factors anywhere, which an edge needs.
    surfaces: tuple[Surface, ...] = ()
    #: What the predictor will be asked for beyond values, by the names in `refusals.py`.
    questions: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require_choice("interpolator", self.interpolator, INTERPOLATORS)
        require_between("power", self.power, 0, HIGHEST_POWER, strict=True)
        require_between("neighbors", self.neighbors, 0)

    def response_to(self, samples: Samples) -> Response:
        """Directions need not be named: the samples, or a given model, say that they are."""
        given = self.model.model
        return Direction() if samples.circular or (given and given.circular) else self.response

    @property
    def has_errors(self) -> bool:
        """Whether its method gives standard errors."""
        return self.interpolator == "kriging"
