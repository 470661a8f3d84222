from pathlib import Path

import numpy as np

from geostatistics import core


def test_the_manual_lists_every_public_name_and_its_example_runs():
    page = (Path(core.__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in core.__all__ if f"`{name}`" not in page] == []
    names = {}
    exec(page.split("```python")[1].split("```")[0], names)
    assert np.isfinite(names["result"].rasters["prediction"]).any()
