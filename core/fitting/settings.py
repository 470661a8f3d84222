"""How to arrive at a model."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...i18n import phrase, tr
from ..errors import require_between, require_choice
from ..models.bounds import Bounds
from ..models.families import FAMILIES
from ..models.model import Model
from ..models.transform import POWER_SPAN
from ..models.trend import TRENDS
from ..variograms.empirical import VariogramSettings

AUTOMATIC = phrase("automatic")
FAMILY_CHOICES = {
    "automatic": AUTOMATIC,
    **{name: family.label for name, family in FAMILIES.items()},
    "nugget": phrase("pure nugget"),
}
METHODS = {
    "automatic": AUTOMATIC,
    "reml": phrase("REML"),
    "ml": phrase("ML"),
    "least_squares": phrase("least squares"),
}
ANISOTROPIES = {"automatic": AUTOMATIC, "none": phrase("none"), "geometric": phrase("geometric")}
TRANSFORMS = {
    "automatic": AUTOMATIC,
    "none": phrase("none"),
    "log": phrase("log"),
    "box_cox": phrase("Box-Cox"),
}
WEIGHTINGS = {
    "pairs_distance": phrase("pairs ÷ distance to a power"),
    "equal": phrase("equal"),
    "pairs": phrase("pairs"),
    "cressie": phrase("Cressie (pairs ÷ γ²)"),
    "generalized": phrase("generalised least squares"),
}
WILD_VALUES = {
    "automatic": AUTOMATIC,
    "keep": phrase("keep at full weight"),
    "damp": phrase("damp under any model"),
}
PARAMETERS = {
    "nugget": phrase("Nugget"),
    "partial_sill": phrase("Partial sill"),
    "scale": phrase("Scale"),
    "shape": phrase("Shape"),
    "azimuth": phrase("Azimuth"),
    "ratio": phrase("Ratio"),
    "power": phrase("Box-Cox power"),
}


@dataclass(frozen=True)
class Fixed:
    """Parameters held at a value; None is estimated. Sill and scale are the first structure's."""

    nugget: float | None = None
    partial_sill: float | None = None
    scale: float | None = None
    shape: float | None = None
    azimuth: float | None = None
    ratio: float | None = None
    power: float | None = None

    def __post_init__(self) -> None:
        require_between("nugget", self.nugget, 0)
        for name in ("partial_sill", "scale", "shape"):
            require_between(name, getattr(self, name), 0, strict=True)
        require_between("azimuth", self.azimuth, -360, 360)
        require_between("ratio", self.ratio, 1, 1e12)
        require_between("power", self.power, *POWER_SPAN)


@dataclass(frozen=True)
class ModelSettings:
    """Give a `model` to use as it is, or say how to fit one.

    The mean takes in all the covariates and factors that the samples carry.
    """

    model: Model | None = None
    trend: str = "constant"
    #: A known mean on the model's scale, for simple kriging.
    mean: float | None = None
    transform: str = "automatic"
    shift: float = 0.0
    family: str = "automatic"
    #: Families of further structures.
    nested: tuple[str, ...] = ()
    method: str = "automatic"
    anisotropy: str = "automatic"
    fixed: Fixed = Fixed()
    weighting: str = "pairs_distance"
    distance_power: float = 2.0
    variogram: VariogramSettings = VariogramSettings()
    seed: int = 0
    #: Whether an automatic family may be the pure nugget.
    try_nugget: bool = True
    #: In the data's units. None leaves the model's own, which the automatic one finds by itself.
    lower_bound: float | None = None
    upper_bound: float | None = None
    wild_values: str = "automatic"

    def __post_init__(self) -> None:
        require_choice("trend", self.trend, TRENDS)
        require_choice("transform", self.transform, TRANSFORMS)
        require_choice("family", self.family, FAMILY_CHOICES)
        for family in self.nested:
            require_choice("nested", family, FAMILIES)
        require_choice("method", self.method, METHODS)
        require_choice("anisotropy", self.anisotropy, ANISOTROPIES)
        require_choice("weighting", self.weighting, WEIGHTINGS)
        require_between("distance_power", self.distance_power, 0, 8)
        require_between("seed", self.seed, 0)
        require_choice("wild_values", self.wild_values, WILD_VALUES)
        Bounds(self.lower_bound, self.upper_bound)

    @property
    def damps(self) -> bool:
        """Whether wild values are damped."""
        if self.wild_values != "automatic":
            return self.wild_values == "damp"
        return self.automatic if self.model is None else self.model.damp_wild

    def on_scale_of(self, model: Model) -> ModelSettings:
        """With that model's transform held."""
        transform = model.transform
        return replace(
            self,
            transform="box_cox" if transform.active else "none",
            shift=transform.shift,
            fixed=replace(self.fixed, power=transform.power),
        )

    @property
    def automatic(self) -> bool:
        """Whether the model is left to the automatic fit, under any mean, transform and anisotropy."""
        return (
            self.model is None
            and self.family == self.method == "automatic"
            and not self.nested
            and replace(self.fixed, power=None) == Fixed()
        )


def parameter_label(name: str) -> str:
    return tr(PARAMETERS[name])
