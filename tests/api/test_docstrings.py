"""Every public name says what its parameters are, and has an example that runs."""

import doctest
import inspect
import re

import pytest
import reference

import geostatistics
from geostatistics import core
from support import ROOT

NAMES = {name: getattr(geostatistics, name) for name in geostatistics.__all__ if name != "core"}
NAMES.update({f"core.{name}": getattr(core, name) for name in core.__all__})
for name in ("save", "plot", "to_xarray", "to_geodataframe"):
    NAMES[f"Result.{name}"] = getattr(geostatistics.Result, name)


@pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
@pytest.mark.parametrize("name", NAMES)
def test_parameters_and_example(name):
    item, text = NAMES[name], inspect.getdoc(NAMES[name])
    made_for_users = name != "Result" and not (
        inspect.isclass(item) and issubclass(item, Exception)
    )
    if made_for_users:
        heads = re.findall(r"^(\w+(?:, \w+)*)(?: : .*)?\n    \S", text, re.MULTILINE)
        assert set(inspect.signature(item).parameters) - {"self"} <= set(
            ", ".join(heads).split(", ")
        )
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted >= 2 and not outcome.failed


def test_the_reference_is_up_to_date():
    assert (ROOT / "docs" / "reference.md").read_text("utf-8") == reference.page()


@pytest.mark.filterwarnings("ignore::geostatistics.GeostatWarning")
def test_the_manual_lists_every_public_name_and_its_examples_run(tmp_path):
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in NAMES if f"`{name.split('.')[-1]}" not in page] == []
    for block in page.split("```python")[1:]:
        exec(block.split("```")[0], {})
    assert (tmp_path / "maps" / "zinc.tif").exists()
