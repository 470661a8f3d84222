"""The forms of model that the settings leave open."""

from __future__ import annotations

from dataclasses import replace

from ...i18n import tr
from ..data.samples import Samples
from ..errors import GeostatError
from ..models.families import FAMILIES
from ..models.transform import Transform
from .settings import Fixed, ModelSettings
from .space import Form

#: From rough to smooth, with the Matérn shape.
AUTOMATIC_FAMILIES = (
    ("exponential", None),
    ("spherical", None),
    ("matern", 1.5),
    ("gaussian", None),
)
CLASSICAL_FAMILIES = (("spherical", None), ("exponential", None), ("gaussian", None))
#: With fewer samples, these are only tried on request.
ANISOTROPY_FROM, TRANSFORM_FROM = 40, 20


def base_form(samples: Samples, settings: ModelSettings) -> Form:
    """A pure nugget under the transform that was asked for; automatic starts from none."""
    fixed = settings.fixed
    transformed = settings.transform in ("log", "box_cox") or fixed.power is not None
    if fixed.power is not None and settings.transform == "none":
        raise _conflict("power", "transform")
    if settings.transform == "log":
        fixed = replace(fixed, power=0.0)
    if transformed:
        Transform(0.0, settings.shift).forward(samples.values)
    return Form((), False, transformed, fixed, settings.shift)


def open_forms(samples: Samples, settings: ModelSettings) -> list[Form]:
    """Every family and anisotropy to try, isotropic first."""
    base = base_form(samples, settings)
    fixed = base.fixed
    if settings.family == "nugget":
        return [base]
    families: tuple[tuple[str, float | None], ...] = ((settings.family, None),)
    if settings.family == "automatic":
        families = CLASSICAL_FAMILIES if settings.method == "classical" else AUTOMATIC_FAMILIES
    if fixed.shape is not None and settings.family == "automatic":
        families = (("matern", fixed.shape),)
    return [
        replace(
            base,
            families=(family, *settings.nested),
            anisotropic=anisotropic,
            fixed=_with_shape(fixed, shape, (family, *settings.nested)),
        )
        for anisotropic in _anisotropies(samples, settings)
        for family, shape in families
    ]


def transform_is_open(samples: Samples, settings: ModelSettings) -> bool:
    """Sills and a known mean belong to one scale, so giving one settles the transform."""
    fixed = settings.fixed
    return (
        settings.transform == "automatic"
        and not (fixed.nugget or fixed.partial_sill)
        and fixed.power is None
        and settings.mean is None
        and len(samples) >= TRANSFORM_FROM
        and bool(samples.values.min() + settings.shift > 0)
    )


def nugget_is_open(settings: ModelSettings) -> bool:
    return (
        settings.family == "automatic"
        and settings.try_nugget
        and not settings.nested
        and replace(settings.fixed, power=None) == Fixed()
    )


def _with_shape(fixed: Fixed, shape: float | None, families: tuple[str, ...]) -> Fixed:
    """A shape is kept only where a family has one."""
    shaped = any(FAMILIES[family].max_shape for family in families)
    return replace(fixed, shape=(fixed.shape or shape) if shaped else None)


def _anisotropies(samples: Samples, settings: ModelSettings) -> tuple[bool, ...]:
    fixed = settings.fixed
    asked = fixed.ratio != 1 and (fixed.ratio is not None or fixed.azimuth is not None)
    if settings.anisotropy == "none":
        if asked:
            raise _conflict("azimuth, ratio", "anisotropy")
        return (False,)
    if asked or (settings.anisotropy == "geometric" and fixed.ratio != 1):
        return (True,)
    possible = len(samples) >= ANISOTROPY_FROM and len(samples.hull) > 2 and fixed.ratio is None
    return (False, True) if possible and settings.method != "classical" else (False,)


def _conflict(held: str, option: str) -> GeostatError:
    return GeostatError(
        tr(
            "“{held}” is given, but “{option}” is set to none. Change one of them.",
            held=held,
            option=option,
        )
    )
