"""Simulation on a grid by circulant embedding (Wood and Chan 1994; Dietrich and Newsam 1997)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import fft

from ...i18n import tr
from .. import limits
from ..errors import GeostatError, require_between
from ..models.model import Model, as_model
from ..threads import cores

_PADDINGS = (1.0, 1.5, 2.0, 3.0, 4.0, 6.0)
_EXACT_ENOUGH, _LARGEST_TORUS = 1e-4, 10_000_000


class Embedding:
    """The grid as a corner of a torus, on which the Fourier transform diagonalises the covariance.

    Long ranges need a larger torus. `error` is the largest error left in any semivariance on the
    grid, as a share of the largest semivariance.
    """

    def __init__(self, model: Model, rows: int, columns: int, steps: tuple[float, float]) -> None:
        require_between("rows × columns", rows * columns, 1, limits.SIMULATED_CELLS)
        if not model.has_sill:
            raise GeostatError(
                tr("Simulation on a grid needs a model with a sill. Choose another family.")
            )
        self._shape, self.error = (rows, columns), np.inf
        for index, padding in enumerate(_PADDINGS):
            sides = [
                n if padding == 1 else max(n, padding * max(rows, columns) / 2, padding * n)
                for n in self._shape
            ]
            torus = [fft.next_fast_len(int(2 * side)) for side in sides]
            if index and torus[0] * torus[1] > _LARGEST_TORUS:
                break
            spectrum, error = self._embed(model, torus, steps)
            if error < self.error:
                self._root, self.error = np.sqrt((spectrum + model.nugget) / spectrum.size), error
            if error < _EXACT_ENOUGH:
                break

    def fields(self, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Independent fields without end, rows from the north. One transform gives two."""
        rows, columns = self._shape
        while True:
            noise = rng.standard_normal((*self._root.shape, 2)).view(complex)[..., 0]
            noise *= self._root
            pair = fft.fft2(noise, overwrite_x=True, workers=cores())[:rows, :columns]
            both = pair.real.copy(), pair.imag.copy()
            del noise, pair  # The torus is several times the grid.
            yield from both

    def _embed(
        self, model: Model, torus: list[int], steps: tuple[float, float]
    ) -> tuple[np.ndarray, float]:
        down, east = (fft.fftfreq(side, 1 / side) for side in torus)
        lags = np.stack(np.meshgrid(east * steps[0], down * steps[1]), axis=-1)
        wanted = np.zeros(torus)
        for structure in model.structures:
            wanted += structure.partial_sill * structure.correlation_at(lags)
        del lags
        # Beyond the lags that the grid uses, the covariance is free: easing it to a constant
        # removes the kink where the torus closes, which is what makes eigenvalues negative.
        fades = [_fade(lag, used) for lag, used in zip((down, east), self._shape)]
        used = np.outer(*(np.abs(lag) < n for lag, n in zip((down, east), self._shape)))
        level = max(
            0.0, float(np.mean(wanted[torus[0] // 2]) + np.mean(wanted[:, torus[1] // 2])) / 2
        )
        spectrum = np.maximum(
            fft.fft2(level + (wanted - level) * np.outer(*fades), workers=cores()).real, 0
        )
        misfit = (fft.ifft2(spectrum, workers=cores()).real - wanted)[used]
        largest = model.sill - wanted[used].min()
        return spectrum, float(np.abs(misfit - misfit[0]).max() / largest) if largest else 0.0


def simulate_grid(
    model: Model, rows: int, columns: int, cell_size: float, count: int = 1, seed: int = 0
) -> np.ndarray:
    """Unconditional fields with mean zero, as an array of (count, rows, columns).

    Parameters
    ----------
    model
        A `Model` or a `Fit`.
    rows, columns, cell_size
        The grid.
    count, seed
        How many fields. The same seed gives the same ones.

    Examples
    --------
    >>> from geostatistics import core
    >>> model = core.Model(0.1, (core.Structure("spherical", 1.0, 300),))
    >>> core.simulate_grid(model, 40, 60, 25, count=2).shape
    (2, 40, 60)
    """
    require_between("count × rows × columns", count * rows * columns, 1, limits.CELLS_IN_MEMORY)
    fields = Embedding(as_model(model), rows, columns, (cell_size, -cell_size)).fields(
        np.random.default_rng(seed)
    )
    return np.array([next(fields) for _ in range(count)])


def _fade(lag: np.ndarray, used: int) -> np.ndarray:
    room = len(lag) / 2 - used
    if room < 0.2 * used:
        return np.ones(len(lag))
    return np.cos(np.pi / 2 * np.clip((np.abs(lag) - used) / room, 0, 1)) ** 2
