"""What Python scripts and commands were written against. The records come from scripts/interface.py."""

import json

import interface
import pytest

from support import DATA

#: Typing these could not be told from leaving them out, so their defaults are now found.
_NOW_FOUND = {
    "cleanyield": {"*standard_moisture", "*bushel", "*length_unit", "*speed_unit"},
    "classify": {"*ramp"},
}


@pytest.fixture(params=sorted(DATA.glob("scripting_*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text("utf-8"))


def test_functions_keep_their_arguments_in_order_and_their_defaults(released):
    now = interface.scripting()["functions"]
    assert "krige" in released["functions"] and set(released["functions"]) <= set(now)
    for name, old in released["functions"].items():
        then = dict(argument.partition("=")[::2] for argument in old or ())
        new = dict(argument.partition("=")[::2] for argument in now[name] or ())
        placed = [key for key in then if not key.startswith("*")]
        assert list(new)[: len(placed)] == placed and set(then) <= set(new), name
        changed = {key for key, default in then.items() if default and new[key] != default}
        assert changed <= _NOW_FOUND.get(name, set()), name
        assert all(new[key] for key in set(new) - set(then)), name


def test_commands_keep_their_flags(released):
    now = interface.scripting()["flags"]
    assert "krige" in released["flags"]
    for command, flags in released["flags"].items():
        assert set(flags) <= set(now[command]), command
