"""The sample data, with the jobs that are ready to run on it."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsProject

from ... import resources
from ...i18n import phrase
from ...toolbox.shared.predictor import BOUNDARY
from ...toolbox.shared.samples import FIELD, INPUT
from ...toolbox.tools import join_lab
from .. import sample_data
from .bench import Bench
from .jobs.harvest import CLEANING
from .jobs.sampling import LAB, PLAN
from .jobs.site import SITE, choose_wells
from .jobs.volume import VOLUME
from .mapping.declared import MAP


def _meuse(bench: Bench) -> None:
    samples, boundary = sample_data.meuse_layers()
    sample_data.add_to_project(bench.iface, [boundary, samples])
    _map(bench, samples.id(), "zinc", boundary.id())


def _farm(bench: Bench) -> None:
    """It serves several jobs, so the start page stays."""
    soil, log, boundary, elevation = sample_data.farm_layers()
    points, *years = sample_data.season_layers()
    sample_data.add_to_project(bench.iface, [boundary, soil, points, log, elevation, *years])
    for layer in (points, log, elevation, *years):
        QgsProject.instance().layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
    table = resources.SAMPLE_DATA / "simulated_farm" / "lab_results.csv"
    bench.change(MAP, {INPUT: soil.id(), FIELD: "clay", BOUNDARY: boundary.id()})
    bench.change(CLEANING, {INPUT: log.id(), BOUNDARY: boundary.id()})
    bench.change(PLAN, {BOUNDARY: boundary.id()})
    bench.change(LAB, {INPUT: points.id(), join_lab.TABLE: str(table)})


def _rain(bench: Bench, by_month: bool = False) -> None:
    gauges, terrain = sample_data.rain_layers(by_month)
    sample_data.add_to_project(bench.iface, [gauges, terrain])
    _map(bench, gauges.id(), "Jan" if by_month else "rain_mm", "")


def _lake(bench: Bench) -> None:
    soundings, lake, land = sample_data.lake_layers()
    sample_data.add_to_project(bench.iface, [land, lake, soundings])
    bench.change(VOLUME, {INPUT: soundings.id(), FIELD: "depth_m", BOUNDARY: lake.id()})
    _map(bench, soundings.id(), "depth_m", lake.id())


def _wells(bench: Bench) -> None:
    wells = sample_data.well_layer()
    sample_data.add_to_project(bench.iface, [wells])
    choose_wells(bench, SITE, wells)
    bench.going.emit("site", "")


def _map(bench: Bench, layer: str, field: str, boundary: str) -> None:
    bench.change(MAP, {INPUT: layer, FIELD: field, BOUNDARY: boundary})
    bench.going.emit("map", "")


EXAMPLES = {
    "meuse": (phrase("Soil samples from the river Meuse"), _meuse),
    "farm": (phrase("Simulated farm"), _farm),
    "rain": (phrase("Simulated rain gauges"), _rain),
    "months": (phrase("Simulated monthly rain"), partial(_rain, by_month=True)),
    "wells": (phrase("Simulated wells"), _wells),
    "lake": (phrase("Simulated lake"), _lake),
}
