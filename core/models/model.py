"""A model: a nugget and nested structures, with the mean and transform that they belong to."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from ...i18n import tr
from ..data.samples import Samples
from ..errors import GeostatError, require_between, require_choice
from .bounds import Bounds
from .coregionalization import Coregionalization
from .effects import Effects
from .families import FAMILIES
from .noise import PassError
from .transform import Transform
from .trend import Trend


@dataclass(frozen=True)
class Structure:
    """One term of a variogram. Without a sill, γ = partial_sill · (h / scale)^shape.

    Parameters
    ----------
    family
        spherical, exponential, gaussian, matern, or another in the manual's list.
    partial_sill, scale, shape
        Its variance, its reach, and its smoothness in the families that have one.
    azimuth, ratio
        `scale` runs this many degrees clockwise from north, and is `ratio` times shorter across.

    Examples
    --------
    >>> from geostatistics import core
    >>> round(core.Structure("exponential", 1.0, 100).practical_range)
    300
    """

    family: str
    partial_sill: float
    scale: float = 1.0
    shape: float | None = None
    azimuth: float = 0.0
    ratio: float = 1.0

    def __post_init__(self) -> None:
        require_choice("family", self.family, FAMILIES)
        require_between("partial_sill", self.partial_sill, 0)
        require_between("scale", self.scale, 0, strict=True)
        require_between("azimuth", self.azimuth, -360, 360)
        require_between("ratio", self.ratio, 1, 1e12)
        largest = FAMILIES[self.family].max_shape
        if largest is None:
            if self.shape is not None:
                raise GeostatError(
                    tr("The {family} family has no “shape”. Leave it out.", family=self.label)
                )
        elif self.shape is None:
            raise GeostatError(tr("The {family} family needs a “shape”.", family=self.label))
        else:
            require_between("shape", self.shape, 0, largest, strict=True)

    @property
    def label(self) -> str:
        return tr(FAMILIES[self.family].label)

    @property
    def has_sill(self) -> bool:
        return FAMILIES[self.family].has_sill

    @property
    def practical_range(self) -> float:
        """Along the major axis; infinite without a sill."""
        return self.scale * FAMILIES[self.family].practical_range(self.shape or 1.0)

    @property
    def metric(self) -> np.ndarray:
        """The matrix that takes row vectors to coordinates in which distance is u."""
        sine, cosine = np.sin(np.radians(self.azimuth)), np.cos(np.radians(self.azimuth))
        return np.array([[sine, cosine * self.ratio], [cosine, -sine * self.ratio]]) / self.scale

    def correlation(self, u: np.ndarray) -> np.ndarray:
        return FAMILIES[self.family].correlation(u, self.shape or 1.0)

    def correlation_around(self, u: np.ndarray, detour: np.ndarray | None) -> np.ndarray:
        """Between places that are also `detour` apart in the further coordinates of barriers.

        The two lags add as the sides of a right angle. A family that is valid only in the plane is
        multiplied by a Gaussian of the detour instead, which keeps it valid.
        """
        if detour is None:
            return self.correlation(u)
        family = FAMILIES[self.family]
        v = detour * (np.sqrt(self.ratio) / self.scale)
        if not family.planar:
            return self.correlation(np.sqrt(u * u + v * v))
        gaussian = FAMILIES["gaussian"]
        v *= gaussian.practical_range(1.0) / family.practical_range(self.shape or 1.0)
        return self.correlation(u) * gaussian.correlation(v, 1.0)

    def correlation_at(self, lags: np.ndarray) -> np.ndarray:
        """The correlation at lag vectors, given along the last axis."""
        reduced = lags @ self.metric
        return self.correlation(np.hypot(reduced[..., 0], reduced[..., 1]))


@dataclass(frozen=True)
class Model:
    """How values vary over the ground: a nugget and structures, about a mean, on a scale.

    Parameters
    ----------
    nugget, structures
        The variance between samples at almost one place, and that with a spatial pattern.
    trend, transform, bounds
        The mean, the scale that is kriged, and what no prediction passes.
    unit_metres
        The length in metres of the unit that scales are in, where it is known.
    coregionalization
        For cokriging. The rest of the model describes the primary variable alone.
    pass_error
        The part of the nugget that samples on one pass share.
    damp_wild
        Whether wild values are pulled in to their neighbours before kriging.
    adaptive
        Whether errors are scaled to those of the samples nearby, and repeats count for more.
    circular
        Whether it describes the east and north components of directions.
    polygons
        The models of polygons that are mapped apart and have one of their own.
    keep_peaks
        With `damp_wild`: a wild value that does not read as a slip stays in the map as a local peak.
    median
        Whether predictions are medians, of at most twice the highest sample, and not means.
    effects, unused
        What the automatic fit learnt from covariates, and the names of those that it tried in vain.

    Examples
    --------
    >>> from geostatistics import core
    >>> model = core.Model(0.1, (core.Structure("spherical", 1.0, 300),))
    >>> model.sill, model.practical_range
    (1.1, 300.0)
    """

    nugget: float = 0.0
    structures: tuple[Structure, ...] = ()
    trend: Trend = Trend()
    transform: Transform = Transform()
    unit_metres: float | None = None
    coregionalization: Coregionalization | None = None
    bounds: Bounds = Bounds()
    pass_error: PassError | None = None
    damp_wild: bool = False
    adaptive: bool = False
    circular: bool = False
    polygons: tuple[PolygonModel, ...] = ()
    keep_peaks: bool = False
    median: bool = False
    effects: Effects | None = None
    unused: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "structures", tuple(self.structures))
        require_between("nugget", self.nugget, 0)
        require_between("unit_metres", self.unit_metres, 0, strict=True)
        if self.sill <= 0:
            raise GeostatError(
                tr("The model has no variance. Give it a “nugget” or a “partial_sill” above zero.")
            )
        joint = self.coregionalization
        if joint is not None:
            own = [self.nugget, *(structure.partial_sill for structure in self.structures)]
            corners = [matrix[0][0] for matrix in (joint.nugget, *joint.partial_sills)]
            if (
                len(own) != len(corners)
                or not np.allclose(own, corners, rtol=1e-9, atol=0)
                or not self.has_sill
            ):
                raise GeostatError(
                    tr(
                        "“coregionalization” needs structures with a sill, and a matrix for each "
                        "that starts with the model's own “nugget” or “partial_sill”."
                    )
                )
        if self.effects and (self.trend.mean is not None or not self.has_sill):
            raise GeostatError(
                tr("“effects” needs a model with a sill and without a known “mean”. Fit again.")
            )
        if self.trend.mean is not None and not self.has_sill:
            raise GeostatError(
                tr("A known “mean” needs a model with a sill. Leave it out or change the family.")
            )

    @property
    def sill(self) -> float:
        return self.nugget + self.partial_sill

    @property
    def partial_sill(self) -> float:
        return float(sum(structure.partial_sill for structure in self.structures))

    @property
    def has_sill(self) -> bool:
        return all(structure.has_sill for structure in self.structures)

    @property
    def anisotropic(self) -> bool:
        return any(structure.ratio > 1 for structure in self.structures)

    @property
    def most_stretched(self) -> Structure:
        return max(self.structures, key=lambda structure: structure.ratio)

    @property
    def practical_range(self) -> float:
        """That of the longest structure; zero for a pure nugget."""
        return max((s.practical_range for s in self.structures if s.partial_sill), default=0.0)

    @property
    def reach(self) -> float:
        """The practical range of all the structures together, along their major axes."""
        parts = [s for s in self.structures if s.partial_sill]
        if len(parts) < 2 or not np.isfinite(self.practical_range):
            return self.practical_range

        def excess(distance: float) -> float:
            left = (
                s.partial_sill * s.correlation(np.array([distance / s.scale]))[0] for s in parts
            )
            return float(sum(left)) / self.partial_sill - 0.05

        longest = self.practical_range
        return longest if excess(longest) >= 0 else float(brentq(excess, 0, longest, xtol=1e-300))

    def used(self, samples: Samples) -> Samples:
        """The samples as this model takes them."""
        samples = samples.without(self.unused)
        return samples.damped if self.damp_wild else samples

    @property
    def covariates(self) -> tuple[str, ...]:
        """The amounts that a prediction needs, in any polygon."""
        own = self.trend.covariates + (self.effects.covariates if self.effects else ())
        return tuple(dict.fromkeys(own + sum((p.model.covariates for p in self.polygons), ())))

    @property
    def factors(self) -> tuple[str, ...]:
        """The classes that a prediction needs, in any polygon."""
        own = self.trend.factors + (self.effects.factors if self.effects else ())
        return tuple(dict.fromkeys(own + sum((p.model.factors for p in self.polygons), ())))

    @property
    def idle(self) -> tuple[str, ...]:
        """Those of the `unused` that no polygon's own model needs either."""
        needed = self.covariates + self.factors
        return tuple(name for name in self.unused if name not in needed)

    @property
    def tried(self) -> tuple[str, ...]:
        """The covariates and factors that the automatic fit was given to learn from."""
        return (self.effects.names if self.effects else ()) + self.unused

    @property
    def mean_label(self) -> str:
        if self.effects is None:
            return self.trend.label
        count = len(self.effects.names)
        return tr("{mean}, and learnt from covariates: {count}", mean=self.trend.label, count=count)

    def gamma(self, distance: np.ndarray, azimuth: float | np.ndarray | None = None) -> np.ndarray:
        """Semivariance along an azimuth, or averaged over all. At zero it is the nugget's limit."""
        distance = np.atleast_1d(np.asarray(distance, float))
        if azimuth is None and self.anisotropic:
            return np.mean([self.gamma(distance, a) for a in np.arange(2.5, 180, 5)], axis=0)
        lags = lag_vectors(distance, 0.0 if azimuth is None else azimuth)
        result = np.full(lags.shape[:-1], float(self.nugget))
        for structure in self.structures:
            result += structure.partial_sill * (1.0 - structure.correlation_at(lags))
        return result

    def in_unit(self, metres: float) -> Model:
        """The same model with its scales in another unit."""
        factor = (self.unit_metres or metres) / metres
        structures = tuple(replace(s, scale=s.scale * factor) for s in self.structures)
        shared = self.pass_error and replace(self.pass_error, scale=self.pass_error.scale * factor)
        return replace(self, structures=structures, unit_metres=metres, pass_error=shared)

    @property
    def label(self) -> str:
        names = [
            s.label
            if s.shape is None
            else tr("{family} {shape}", family=s.label, shape=round(s.shape, 2))
            for s in self.structures
        ]
        parts = [" + ".join(names) or tr("pure nugget")]
        if self.anisotropic:
            parts.append(tr("anisotropic"))
        if self.transform.active:
            parts.append(self.transform.label)
        return ", ".join(parts)


@dataclass(frozen=True)
class PolygonModel:
    """The model of whichever polygon holds this place, so that their order does not matter."""

    x: float
    y: float
    model: Model


def lag_vectors(distance: np.ndarray, azimuth: float | np.ndarray) -> np.ndarray:
    angle = np.radians(azimuth)
    return np.stack([distance * np.sin(angle), distance * np.cos(angle)], axis=-1)


def as_model(given: object) -> Model:
    """A model, or that of a fit or a result."""
    model = getattr(given, "model", given)
    if not isinstance(model, Model):
        raise GeostatError(
            tr(
                "A {kind} is not a model. Give a Model or a Fit, as from fit_model or load_model.",
                kind=type(given).__name__,
            )
        )
    return model
