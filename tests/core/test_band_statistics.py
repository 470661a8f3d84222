import numpy as np
import pytest

from geostatistics.core.mapping.band_statistics import BandStatistics


def test_unlike_and_empty_tiles_give_the_statistics_of_the_whole():
    band = BandStatistics()
    band.add(np.full((2, 2), np.nan))
    assert band.tags == {}
    band.add(1e9 + np.array([[1.0, 3.0]]))
    band.add(1e9 + np.array([[5.0, 7.0], [9.0, np.nan]]))
    found = {name.removeprefix("STATISTICS_"): float(text) for name, text in band.tags.items()}
    expected = {"MINIMUM": 1e9 + 1, "MAXIMUM": 1e9 + 9, "MEAN": 1e9 + 5, "STDDEV": 8**0.5}
    assert found == pytest.approx({**expected, "VALID_PERCENT": 50}, abs=1e-6)
