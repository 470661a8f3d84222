"""geostat:cleanyield"""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProcessingOutputNumber

from ....core.farm.harvest import LogSettings
from ....core.farm.units import FLOWS, LENGTHS, SPEEDS, YIELDS
from ....core.report.farm import cleaning_report
from ....core.tools.clean_yield import REASONS, CleaningSettings, Filters, clean_yield
from ....i18n import phrase, tr
from ...features import read_points
from ...styles import graduated_style, labelled_style, quantile_edges
from .. import definitions as define
from ..algorithm import Algorithm
from ..area_parameters import boundary_definition, read_boundary
from ..definitions import Definition
from ..inputs import Inputs
from ..outputs import Outputs
from ..sample_parameters import cleaning_definitions
from ..tables import write_features

_FLOW_UNITS = {"": phrase("It is a yield already"), **{unit: unit for unit in FLOWS}}
_FIELDS = {
    "time": phrase("Time (seconds, or date and time)"),
    "speed": phrase("Speed"),
    "distance": phrase("Distance travelled in each record"),
    "interval": phrase("Seconds in each record"),
    "swath": phrase("Swath width"),
    "moisture": phrase("Moisture (%)"),
}
#: The settings of `Filters` that are numbers.
_FILTERS = {
    "minimum": phrase("Lowest yield to keep"),
    "maximum": phrase("Highest yield to keep"),
    "strip": phrase("Strip along the boundary to reject (m)"),
    "pass_start": phrase("Seconds to reject at the start of a pass"),
    "pass_end": phrase("Seconds to reject at the end of a pass"),
    "min_speed": phrase("Lowest speed to keep"),
    "max_speed": phrase("Highest speed to keep"),
    "overlap": phrase("Largest overlap, as a share of the swath (0 is off)"),
    "global_limit": phrase("Global outliers, in interquartile ranges (0 is off)"),
    "local_limit": phrase("Local outliers, in standard deviations (0 is off)"),
}


class CleanYield(Algorithm):
    KEY, TITLE, GROUP = "cleanyield", phrase("Clean a yield log"), "farm"
    HELP = (
        phrase(
            "Copies a harvester's log without its faulty records. The yield to map is in the new "
            "field “cleaned”. Rejected records go to their own layer with a reason, and the input "
            "is not changed."
        ),
        phrase(
            "Name whichever other fields the log has: time finds the starts and ends of passes, "
            "speed finds stops and jolts, and the swath finds overlaps. Each filter can be turned "
            "off under the advanced parameters."
        ),
        phrase(
            "If the field is a mass flow, choose its unit, and the yield is computed from speed "
            "and swath."
        ),
    )

    def definitions(self) -> list[Definition]:
        def units(name: str, label: str, options: dict[str, float]) -> Definition:
            return define.choice(name, label, {unit: unit for unit in options})

        fields = {
            key: define.field(f"{key.upper()}_FIELD", tr(label), optional=True)
            for key, label in _FIELDS.items()
        }
        return [
            define.source("INPUT", tr("Yield log"), define.POINTS),
            define.field("FIELD", tr("Field with the yield or mass flow")),
            define.choice("FLOW_UNIT", tr("Unit of the mass flow"), _FLOW_UNITS),
            boundary_definition(),
            *fields.values(),
            define.number("SWATH", tr("Swath width, where it has no field"), None, 0),
            units("LENGTH_UNIT", tr("Unit of distance and swath"), LENGTHS),
            units("SPEED_UNIT", tr("Unit of speed"), SPEEDS),
            *define.advanced(
                units("YIELD_UNIT", tr("Unit of a yield computed from flow"), YIELDS),
                define.number("BUSHEL", tr("Pounds in a bushel"), LogSettings.bushel_pounds, 0),
                define.number(
                    "STANDARD_MOISTURE",
                    tr("Moisture to correct to (%)"),
                    LogSettings.standard_moisture,
                    0,
                    99,
                ),
                define.number("FLOW_DELAY", tr("Flow delay still to correct (s)"), 0.0, -120, 120),
                define.flag("NON_POSITIVE", tr("Reject zero and negative yields"), True),
                define.flag("SPEED", tr("Reject implausible speeds"), True),
                *(
                    define.number(key.upper(), tr(label), getattr(Filters, key))
                    for key, label in _FILTERS.items()
                ),
            ),
            cleaning_definitions()[0],
            define.sink("OUTPUT", tr("Cleaned yield"), define.POINTS),
            define.sink("REJECTED", tr("Rejected records"), define.POINTS, optional=True),
            define.report_output(),
            QgsProcessingOutputNumber("KEPT", tr("Records kept")),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        fields: dict[str, Any] = {key: inputs.text(f"{key.upper()}_FIELD") for key in _FIELDS}
        numbers: dict[str, Any] = {key: inputs.number(key.upper()) for key in _FILTERS}
        log = LogSettings(
            inputs.text("FIELD"),
            inputs.choice("FLOW_UNIT", _FLOW_UNITS),
            swath_width=inputs.number("SWATH") or None,
            speed_unit=inputs.choice("SPEED_UNIT", SPEEDS),
            length_unit=inputs.choice("LENGTH_UNIT", LENGTHS),
            yield_unit=inputs.choice("YIELD_UNIT", YIELDS),
            bushel_pounds=inputs.read("Double", "BUSHEL"),
            standard_moisture=inputs.read("Double", "STANDARD_MOISTURE"),
            flow_delay=inputs.read("Double", "FLOW_DELAY"),
            missing=inputs.number("MISSING"),
            **fields,
        )
        filters = Filters(inputs.flag("NON_POSITIVE"), speed=inputs.flag("SPEED"), **numbers)
        source = inputs.source("INPUT")
        points = read_points(source, log.fields, inputs.progress(0, 0.25))
        table = points.table.planar(inputs.geodesy)
        boundary = read_boundary(inputs, table.crs, points.table.crs)
        result = clean_yield(
            table, CleaningSettings(log, filters, boundary), inputs.progress(0.25, 0.5)
        )
        kept, rejected = np.flatnonzero(result.kept), np.flatnonzero(~result.kept)
        names = write_features(
            inputs,
            outputs,
            "OUTPUT",
            source,
            {"cleaned": result.values[kept]},
            points.ids,
            kept,
            inputs.progress(0.5, 0.85),
        )
        outputs.present(
            "OUTPUT",
            tr("{name}: cleaned", name=source.sourceName()),
            graduated_style(names["cleaned"], quantile_edges(result.values[kept])),
        )
        names = write_features(
            inputs,
            outputs,
            "REJECTED",
            source,
            {"reason": result.reasons[rejected]},
            points.ids,
            rejected,
            inputs.progress(0.85, 0.95),
        )
        labels = {key: tr(text) for key, text in REASONS.items() if (result.reasons == key).any()}
        outputs.present(
            "REJECTED",
            tr("{name}: rejected", name=source.sourceName()),
            labelled_style(names["reason"], labels, "classes"),
            visible=False,
        )
        outputs.results["KEPT"] = len(kept)
        outputs.report(result.notes, lambda: cleaning_report(result))
