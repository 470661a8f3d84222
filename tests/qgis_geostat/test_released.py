"""What scripts and models were written against. The records come from scripts/interface.py."""

import json

import interface
import pytest

from support import DATA

#: Defaults that gave wrong results, and whose values are found from the data since 0.3.0.
_NOW_FOUND = {
    ("cleanyield", "FLOW_DELAY"): {"default": 0.0},
    # Typing these could not be told from leaving them out.
    ("cleanyield", "STANDARD_MOISTURE"): {"default": 15.0},
    ("cleanyield", "BUSHEL"): {"default": 56.0},
    ("cleanyield", "LENGTH_UNIT"): {"default": 0},
    ("cleanyield", "SPEED_UNIT"): {"default": 0},
    ("classify", "RAMP"): {"default": 0},
}
RELEASES = sorted(DATA.glob("released_*.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    record = json.loads(request.param.read_text("utf-8"))
    is_earlier = request.param.stem in ("released_0.1.1", "released_0.2.0")
    return {**record, "changed": _NOW_FOUND if is_earlier else {}}


def test_ids_parameters_option_numbers_and_outputs_are_kept(released):
    now = interface.algorithms()
    assert len(released["algorithms"]) >= 17
    for name, then in released["algorithms"].items():
        assert then["outputs"].items() <= now[name]["outputs"].items(), name
        for key, old in then["parameters"].items():
            new = dict(now[name]["parameters"][key])
            if "options" in old:
                new["options"] = new["options"][: len(old["options"])]
            if "data_types" in old:  # More kinds of layer may be accepted.
                new["data_types"] = [t for t in new["data_types"] if t in old["data_types"]]
            if new["optional"]:  # What had to be given may since have become optional.
                new["optional"] = old["optional"]
            new.update(released["changed"].get((name, key), {}))
            assert {part: new.get(part) for part in old} == old, (name, key)
            assert {"min", "max"} & set(new) <= set(old), (name, key)
        for key, new in now[name]["parameters"].items():
            assert key in then["parameters"] or new["optional"] or "default" in new, (name, key)


def test_the_names_and_arguments_of_core_are_kept(released):
    now = interface.core_names()
    assert not set(released["core"]) - set(now)
    for name, old in released["core"].items():
        if old is not None:
            placed = [argument for argument in old if not argument.startswith("*")]
            assert now[name][: len(placed)] == placed, name
            assert set(old) <= set(now[name]), name
            assert all("=" in argument for argument in set(now[name]) - set(old)), name
