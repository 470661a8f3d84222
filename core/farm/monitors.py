"""Recognising a yield monitor's columns and their units, from their names and from the positions."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...i18n import phrase, tr
from ..data.naming import title_and_unit
from ..data.points import PointTable, find_field
from ..errors import GeostatError, Note, warning
from ..tables.headerless import AG_LEADER
from .log_settings import LogSettings
from .track import to_seconds

CROPS = {
    "automatic": phrase("automatic"),
    "corn": phrase("maize"),
    "soybean": phrase("soybean"),
    "wheat": phrase("wheat"),
    "barley": phrase("barley"),
    "oats": phrase("oats"),
    "canola": phrase("canola"),
    "sorghum": phrase("sorghum"),
    "rice": phrase("rice"),
}
#: Pounds in a bushel, the usual moisture of trade, and what logs call the crop.
_CROP_FACTS = {
    "corn": (56.0, 15.0, "corn|maize|milho|ma[ií]z"),
    "soybean": (60.0, 13.0, "soy|soja"),
    "wheat": (60.0, 13.5, "wheat|trigo"),
    "barley": (48.0, 14.5, "barley|cevada|cebada"),
    "oats": (32.0, 14.0, "oat|aveia|avena"),
    "canola": (50.0, 10.0, "canola|rape|colza"),
    "sorghum": (56.0, 14.0, "sorg|milo"),
    "rice": (45.0, 14.0, "rice|arroz"),
}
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
_FLOW = (r"cropflwm", r"(mass|grain|crop)?flow(rate)?|fluxo|mass")
_ROLES = {
    "time": (r"isotime", r"(gps|utc)?time(sec(onds)?)?|datetime|tempo", r"timestamp|hora|datahora"),
    "interval": (r"interval|duration|logtime|cycles?(time)?|seconds|intervalo|dura..o",),
    "speed": (r"(ground|vehicle|gps)?speed|vehiclspeed|velocidade?|vel",),
    "distance": (r"dist(ance|ancia|ância)?",),
    "swath": (r"sw(a)?th(wi?dth)?|(row|cut|cutting|header|working)?width|largura|ancho",),
    "moisture": (r"(grain|harvest)?moist(ure)?|umidade|humedad",),
    "header": (
        r"header(status|down|up|state|engaged)?|hdrstat.*|work(state|status)|areacount|plataforma",
    ),
    "machine": (r"(machine|combine|harvester)(id|name)?|serial(number|no)?|m.quina|colhedora",),
}
_CROP = (r"crop(type|name)?|product|cultura",)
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
    "lb/sec": "lb/s", "lbs/sec": "lb/s", "bu/acre": "bu/ac",
}  # fmt: skip
_UNITS = r"m|ft|in|cm|mph|kph|kmh|km/h|m/s|kg/s|t(?:onne)?/ha?|lbs?/s(?:ec)?|kg/ha|bu/ac(?:re)?|lb/ac|s|%"


def useful_fields(names: Sequence[str], given: LogSettings) -> list[str]:
    """Those that `recognise` may want to see."""
    found = [name for patterns in _ROLES.values() for name in _matches(names, patterns)]
    found += _matches(names, _DRY + _PLAIN + _WET + _FLOW)[:1]
    found += _matches(names, _CROP)
    return list(dict.fromkeys([*(find_field(name, names) for name in given.fields), *found]))


def recognise(
    table: PointTable, names: Sequence[str], given: LogSettings, crop: str = "automatic"
) -> tuple[LogSettings, list[Note]]:
    """Fill in the fields that were left empty, and the units and standards left at their defaults."""
    field = given.field or next(iter(_matches(names, _DRY + _PLAIN + _WET + _FLOW)), "")
    if not field:
        raise GeostatError(
            tr(
                "No field looks like a yield or a mass flow. Choose it among: {fields}.",
                fields=", ".join(names[:60]),
            )
        )
    ag_leader = set(AG_LEADER[2:10]) <= set(names)
    flowing, dry = bool(_matches([field], _FLOW)), bool(_matches([field], _DRY))
    found: dict[str, Any] = {"field": field}
    for role, patterns in _ROLES.items():
        options = [n for n in _matches(names, patterns) if n != field and _usable(table, role, n)]
        found[role] = getattr(given, role) or next(iter(options), "")
    notes, flow_unit = [], given.flow_unit or _unit_among(field, ("kg/s", "t/h", "lb/s"))
    if flowing and not flow_unit and (ag_leader or not given.field):
        flow_unit = "lb/s" if ag_leader else "automatic"
    elif flowing and not flow_unit:
        notes.append(
            warning(
                tr(
                    "“{name}” looks like a mass flow, but was taken as a yield. If it is a flow, "
                    "choose its unit.",
                    name=field,
                ),
                "flow_as_yield",
            )
        )
    if dry and given.moisture:
        notes.append(
            Note(
                tr(
                    "“{name}” is a dry yield already, so it was not corrected for moisture again.",
                    name=field,
                ),
                kind="already_dry",
            )
        )
    if dry or not (given.moisture or flow_unit or _matches([field], _WET)):
        found["moisture"] = ""
    stated = given.length_unit if given.length_unit != "m" else "in" if ag_leader else ""
    lengths = ("m", "ft", "in", "cm")
    log = replace(
        given,
        **found,
        flow_unit=flow_unit,
        length_unit=stated or _unit_among(found["distance"], lengths) or "automatic",
        swath_unit=stated or _unit_among(found["swath"], lengths) or "automatic",
        speed_unit=given.speed_unit
        if given.speed_unit != "km/h"
        else _unit_among(found["speed"], ("km/h", "m/s", "mph")) or "automatic",
        value_unit=_value_unit(field),
    )
    if given.swath_width and not given.swath:
        log = replace(log, swath="", swath_unit=given.length_unit)
    if "vryield" in _key(field):
        notes.append(Note(tr("This was recognised as a John Deere log."), kind="deere_log"))
    log = _for_crop(log, table, names, crop, notes)
    return log, [*notes, *_said(given, log)]


def _key(header: str) -> str:
    bare = re.sub(
        rf"[(\[]\s*(?:{_UNITS})\s*[)\]]|_(?:m|ft|in|cm|s|mph|kph|kmh|pct)_?$", "", header.lower()
    )
    return re.sub(r"[\W_]+", "", title_and_unit(bare)[0])


def _matches(names: Sequence[str], patterns: Sequence[str]) -> list[str]:
    keys = {name: _key(name) for name in names}
    return list(dict.fromkeys(n for p in patterns for n in names if re.fullmatch(p, keys[n])))


def _unit_of(header: str) -> str:
    found = re.search(rf"[(\[_]\s*({_UNITS})\s*[)\]_]?$", header.lower())
    unit = found[1] if found else title_and_unit(header)[1]
    return _SPELLINGS.get(unit, unit)


def _unit_among(header: str, units: Sequence[str]) -> str:
    return _unit_of(header) if _unit_of(header) in units else ""


def _value_unit(field: str) -> str:
    return "bu/ac" if _key(field) == "vryieldvol" else _unit_of(field)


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


def _for_crop(
    log: LogSettings, table: PointTable, names: Sequence[str], crop: str, notes: list[Note]
) -> LogSettings:
    for name in _matches(names, _CROP) if crop == "automatic" else ():
        text = str(table.columns[name][len(table.xy) // 2]).lower()
        crop = next((key for key, facts in _CROP_FACTS.items() if re.search(facts[2], text)), crop)
    if crop == "automatic":
        return log
    pounds, moisture, _ = _CROP_FACTS[crop]
    notes.append(Note(tr("The crop is {crop}.", crop=tr(CROPS[crop])), kind="crop"))
    usual: Mapping[str, Any] = {"bushel_pounds": pounds, "standard_moisture": moisture}
    return replace(
        log, **{k: v for k, v in usual.items() if getattr(log, k) == getattr(LogSettings, k)}
    )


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
