"""How to arrive at a model."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ...i18n import phrase, tr
from ..data.space import REGION
from ..errors import require_between, require_choice
from ..models.bounds import Bounds
from ..models.families import FAMILIES, PURE_NUGGET
from ..models.model import Model, as_model
from ..models.transform import POWER_SPAN
from ..models.trend import TRENDS
from ..variograms.empirical import VariogramSettings

AUTOMATIC = phrase("automatic")
_NUMBERED = [(0, "automatic", AUTOMATIC), (PURE_NUGGET, "nugget", phrase("pure nugget"))]
_NUMBERED += [(family.number, name, family.label) for name, family in FAMILIES.items()]
FAMILY_CHOICES = {name: label for _, name, label in sorted(_NUMBERED)}
METHODS = {
    "automatic": AUTOMATIC,
    "reml": phrase("REML"),
    "ml": phrase("ML"),
    "least_squares": phrase("least squares"),
    "classical": phrase("classical: three families by least squares"),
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
#: What screens call each parameter, plain word first, and what it means.
PLAIN_PARAMETERS = {
    "nugget": (
        phrase("Noise (nugget)"),
        phrase(
            "How much samples at almost the same place differ: noise, and detail too fine to map."
        ),
    ),
    "partial_sill": (
        phrase("Pattern (partial sill)"),
        phrase(
            "The variation that has a spatial pattern. With the nugget it makes the sill, where "
            "the curve levels off."
        ),
    ),
    "range": (
        phrase("Reach (range)"),
        phrase(
            "The distance beyond which samples no longer resemble each other (the practical range)."
        ),
    ),
    "scale": (
        phrase("Reach (scale)"),
        phrase("The distance in the curve's formula. The range is a multiple of it."),
    ),
    "shape": (
        phrase("Smoothness (shape)"),
        phrase("How smooth the surface is, in the families that have this parameter."),
    ),
    "ratio": (
        phrase("Stretch (ratio)"),
        phrase(
            "How many times longer the range is along the azimuth than across it. 1 is isotropic."
        ),
    ),
    "azimuth": (
        phrase("Direction (azimuth)"),
        phrase("The direction of the longest range, in degrees clockwise from north."),
    ),
    "power": (
        phrase("Rescaling (Box-Cox power)"),
        phrase("0 is the logarithm, 0.5 the square root, and 1 leaves the values as they are."),
    ),
}


@dataclass(frozen=True)
class Fixed:
    """Parameters held at a value; None is estimated.

    Parameters
    ----------
    nugget, partial_sill, scale, shape, azimuth, ratio
        As in `Model`, and in its first `Structure`.
    power
        That of the Box-Cox transform.

    Examples
    --------
    >>> from geostatistics import core
    >>> settings = core.ModelSettings(family="spherical", fixed=core.Fixed(scale=900))
    >>> round(core.fit_model(core.load_meuse(), settings).model.structures[0].scale)
    900
    """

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
    """A model to use as it is, or how to fit one.

    The automatic model learns from the samples' covariates. Any other takes them into its mean.

    Parameters
    ----------
    model
        A `Model` or a `Fit`. None fits one.
    trend, mean
        constant, linear or quadratic; or a known mean on the model's scale, for simple kriging.
    transform, shift
        automatic, none, log or box_cox; and a number to add first.
    family, nested, try_nugget
        automatic, nugget or a `Structure`'s family; those of further structures; and whether an
        automatic one may be the pure nugget.
    method, anisotropy, fixed
        automatic, reml, ml, least_squares or classical; automatic, none or geometric; and what
        is held.
    weighting, distance_power, variogram
        For least squares: the weights, the power of the distance in them, and the lags.
    lower_bound, upper_bound
        In the data's units. None leaves the model's own, which the automatic one finds.
    wild_values, seed
        automatic, keep or damp; and the seed of any subsample.
    regression
        Whether even the automatic model takes the covariates into its mean.

    Examples
    --------
    >>> from geostatistics import core
    >>> settings = core.ModelSettings(family="exponential", method="least_squares")
    >>> core.fit_model(core.load_meuse(), settings).method
    'least_squares'
    """

    model: Model | None = None
    trend: str = "constant"
    mean: float | None = None
    transform: str = "automatic"
    shift: float = 0.0
    family: str = "automatic"
    nested: tuple[str, ...] = ()
    method: str = "automatic"
    anisotropy: str = "automatic"
    fixed: Fixed = Fixed()
    weighting: str = "pairs_distance"
    distance_power: float = 2.0
    variogram: VariogramSettings = VariogramSettings()
    seed: int = 0
    try_nugget: bool = True
    lower_bound: float | None = None
    upper_bound: float | None = None
    wild_values: str = "automatic"
    regression: bool = False

    def __post_init__(self) -> None:
        if self.model is not None:
            object.__setattr__(self, "model", as_model(self.model))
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

    @property
    def keeps_peaks(self) -> bool:
        """Whether a damped value that does not read as a slip still shows in the map."""
        if self.wild_values != "automatic":
            return False
        return self.automatic if self.model is None else self.model.keep_peaks

    def bounds_within(self, own: Bounds) -> Bounds:
        """Those in the settings, and for the rest a model's own unless they would clash."""
        lower = self.lower_bound
        upper = self.upper_bound
        if lower is None and (upper is None or own.lower is None or own.lower < upper):
            lower = own.lower
        if upper is None and (lower is None or own.upper is None or own.upper > lower):
            upper = own.upper
        return Bounds(lower, upper)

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

    @property
    def learns(self) -> bool:
        """Whether the fit learns from any covariates, and does not regress on them."""
        return self.automatic and not self.regression and self.mean is None

    def may_lack(self, names: Iterable[str]) -> list[str]:
        """Those of these covariates and factors that need not be known at every sample."""
        if self.model is None:
            return [name for name in names if self.learns and name != REGION]
        return [name for name in names if name in self.model.tried]


def parameter_label(name: str) -> str:
    return tr(PARAMETERS[name])
