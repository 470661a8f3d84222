"""Recognising a yield monitor's columns and their units, from their names and from the positions."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...i18n import phrase, tr
from ..data.naming import title_and_unit
from ..data.points import PointTable, find_field
from ..errors import GeostatError, Note, warning
from ..tables.headerless import AG_LEADER
from .clock import to_seconds
from .log_settings import LogSettings
from .units import FLOWS, LENGTHS, SPEEDS

#: For headers in lower case without units or marks; earlier patterns win. Shapefiles cut names short.
_DRY = (
    r"vryield.*",
    r"yld(mass|vol)dr?y?",
    r"dry(yield|yld|mass).*|(yield|yld).*dry",
    r"massaseca|.*(rend|prod).*sec[oa]",
)
_PLAIN = (
    r"(grain|crop)?(yield|yld)(mass|vol(ume)?)?",
    r"produtividade|prod|rend(imi?ento)?|ertrag",
    r"(yield|yld)(?!.*(we?t?|id|offset)$).*",
)
_WET = (r"yld(mass|vol)we?t?", r"wet(yield|yld|mass).*|(yield|yld).*wet")
_FLOW = (r"cropflwm?", r"(mass|grain|crop)?flo?w(rate)?|fluxo|mass")
_ROLES = {
    "time": (r"isotime", r"(gps|utc)?time(sec(onds)?)?|datetime|tempo", r"timestamp|hora|datahora"),
    "interval": (r"interval|duration|logtime|cycles?(time)?|seconds|intervalo|dura..o",),
    "speed": (r"(ground|vehicle|gps)?speed|vehiclspeed|velocidade?|vel",),
    "distance": (r"dist(ance|ancia|ância)?",),
    "swath": (r"sw(a)?th(w|wi?dth?)?|(row|cut|cutting|header|working)?width|largura|ancho",),
    "moisture": (r"(grain|harvest)?moist(ure?)?|umidade|humedad",),
    "header": (
        r"header(status|down|up|state|engaged)?|hdrstat.*|work(state|status)|areacount|plataforma",
    ),
    "machine": (r"(machine|combine|harvester)(id|name)?|serial(number|no)?|m.quina|colhedora",),
}
_CROP = (r"crop(type|name)?|cultura|cultivo", r"product")
_LABELS = {
    "field": phrase("yield"),
    "time": phrase("time"),
    "interval": phrase("interval"),
    "speed": phrase("speed"),
    "distance": phrase("distance"),
    "swath": phrase("swath"),
    "moisture": phrase("moisture"),
    "header": phrase("header status"),
    "machine": phrase("machine"),
}
_SPELLINGS = {
    "tonne/h": "t/h", "tonne/ha": "t/ha", "kph": "km/h", "kmh": "km/h", "lbs/s": "lb/s",
    "lb/sec": "lb/s", "lbs/sec": "lb/s", "bu/acre": "bu/ac", "lbs/ac": "lb/ac", "f": "ft",
    "tons/ac": "ton/ac",
}  # fmt: skip
_UNITS = (
    r"m|ft?|in|cm|mph|kph|kmh|km/h|m/s|kg/s|t(?:onne)?/ha?|lbs?/s(?:ec)?|kg/ha|bu/ac(?:re)?|"
    r"lbs?/ac|tons?/ac|s|%"
)


def useful_fields(names: Sequence[str], given: LogSettings) -> list[str]:
    """Those that `recognise` may want to see."""
    found = [name for patterns in _ROLES.values() for name in _matches(names, patterns)]
    found += _matches(names, _DRY + _PLAIN + _WET + _FLOW)[:1]
    found += _matches(names, _CROP)[:1]
    return list(dict.fromkeys([*(find_field(name, names) for name in given.fields), *found]))


def recognise(
    table: PointTable, names: Sequence[str], given: LogSettings
) -> tuple[LogSettings, list[Note]]:
    """Fill in the fields that were left empty, and the units that their names state."""
    field = given.field or next(iter(_matches(names, _DRY + _PLAIN + _WET + _FLOW)), "")
    if not field:
        raise GeostatError(
            tr(
                "No field looks like a yield or a mass flow. Choose it among: {fields}.",
                fields=", ".join(names[:60]),
            )
        )
    found: dict[str, Any] = {"field": field}
    for role, patterns in _ROLES.items():
        options = [n for n in _matches(names, patterns) if n != field and _usable(table, role, n)]
        found[role] = getattr(given, role) or next(iter(options), "")
    ag_leader = set(AG_LEADER[2:10]) <= set(names)
    notes: list[Note] = []
    flow_unit = given.flow_unit or _flow_unit(found, given, ag_leader, notes)
    dry = bool(_matches([field], _DRY))
    if dry and (given.moisture or given.standard_moisture is not None):
        text = tr(
            "“{name}” is a dry yield already, so it was not corrected for moisture again.",
            name=field,
        )
        notes.append(Note(text, kind="already_dry"))
    if dry or not (given.moisture or flow_unit or _matches([field], _WET)):
        found["moisture"] = ""
    length_unit = _length_unit(found["distance"], given, ag_leader)
    speed_unit = given.speed_unit
    if speed_unit == "automatic":
        speed_unit = _unit_among(found["speed"], SPEEDS) or speed_unit
    log = replace(
        given,
        **found,
        flow_unit=flow_unit,
        length_unit=length_unit,
        swath_unit=_length_unit(found["swath"], given, ag_leader),
        speed_unit=speed_unit,
        value_unit=stated_yield_unit(field),
        crop_field=next(iter(_matches(names, _CROP)), ""),
        logged_yield=next(iter(_matches(names, _DRY + _PLAIN + _WET)), "") if flow_unit else "",
    )
    if given.swath_width and not given.swath:
        log = replace(log, swath="", swath_unit=given.length_unit)
    if "vryield" in _key(field):
        notes.append(Note(tr("This was recognised as a John Deere log."), kind="deere_log"))
    return log, [*notes, *_said(given, log)]


def stated_yield_unit(field: str) -> str:
    """That which its name gives, or nothing."""
    unit = _unit_of(field)
    if _key(field) == "vryieldvol":
        return "bu/ac"
    # Shapefiles cut “Mass” short.
    return "" if unit in LENGTHS else unit


def yield_kind(field: str) -> str:
    """“mass” or “volume” where a monitor's name for its yield says which, and otherwise nothing."""
    if re.search("mas", _key(field)):
        return "mass"
    return "volume" if "vol" in _key(field) else ""


def holds_yield(field: str) -> bool:
    """Whether it is named as monitors name a yield or a mass flow."""
    return bool(_matches([field], (*_DRY, *_PLAIN, *_WET, *_FLOW)))


def names_time(field: str) -> bool:
    """Whether it is named as monitors name the time or the date of a record."""
    return bool(_matches([field], (*_ROLES["time"], r"(harvest)?date|data|fecha")))


def names_products(field: str) -> bool:
    """Whether a field of crops may hold varieties instead."""
    return _key(field) == "product"


def _flow_unit(
    found: Mapping[str, str], given: LogSettings, ag_leader: bool, notes: list[Note]
) -> str:
    """Empty for a yield."""
    field = found["field"]
    stated = _unit_among(field, FLOWS)
    if stated or not _matches([field], _FLOW):
        return stated
    has_speed = any(found[role] for role in ("time", "interval", "speed"))
    if ag_leader:
        return "lb/s"
    if not given.field or (has_speed and _key(field) != "mass"):
        return "automatic"
    text = tr(
        "“{name}” looks like a mass flow, but was taken as a yield. If it is a flow, "
        "choose its unit.",
        name=field,
    )
    notes.append(warning(text, "flow_as_yield"))
    return ""


def _length_unit(field: str, given: LogSettings, ag_leader: bool) -> str:
    if given.length_unit != "automatic":
        return given.length_unit
    return "in" if ag_leader else _unit_among(field, LENGTHS) or "automatic"


def _key(header: str) -> str:
    bare = re.sub(
        rf"[(\[]\s*(?:{_UNITS})\s*[)\]]|_(?:m|ft?|in|cm|s|mph|kph|kmh|pct)_?$", "", header.lower()
    )
    return re.sub(r"[\W_]+", "", title_and_unit(bare)[0])


def _matches(names: Sequence[str], patterns: Sequence[str]) -> list[str]:
    keys = {name: _key(name) for name in names}
    return list(dict.fromkeys(n for p in patterns for n in names if re.fullmatch(p, keys[n])))


def _unit_of(header: str) -> str:
    found = re.search(rf"[(\[_]\s*({_UNITS})\s*[)\]_]?$", header.lower())
    unit = found[1] if found else title_and_unit(header)[1]
    return _SPELLINGS.get(unit, unit)


def _unit_among(header: str, units: Collection[str]) -> str:
    return _unit_of(header) if _unit_of(header) in units else ""


def _usable(table: PointTable, role: str, name: str) -> bool:
    """Monitors leave columns empty or constant, and a name may mean something else."""
    with suppress(GeostatError):
        column = table.columns[name]
        probe = column[:: 1 + len(column) // 2000]
        if role in ("header", "machine"):
            return 1 < len(set(map(str, probe))) <= (3 if role == "header" else 50)
        if role == "time":
            seconds = to_seconds(probe, name)
            return len(np.unique(seconds[np.isfinite(seconds)])) > len(probe) / 25 + 5
        return bool(np.mean(table.numbers(name) > 0) > 0.5)
    return False


def _said(given: LogSettings, log: LogSettings) -> list[Note]:
    labels = {**_LABELS, "field": phrase("mass flow")} if log.flow_unit else _LABELS
    parts = [
        f"{tr(label)} “{getattr(log, role)}”"
        for role, label in labels.items()
        if getattr(log, role) and not getattr(given, role)
    ]
    return (
        [
            Note(
                tr("These fields were recognised: {fields}.", fields=", ".join(parts)),
                kind="recognised_fields",
            )
        ]
        if parts
        else []
    )
