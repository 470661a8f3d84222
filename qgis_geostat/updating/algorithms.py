"""geostat:update and geostat:repeat."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from ...core.errors import GeostatError
from ...core.farm.formulas import parse_values
from ...core.paths import as_path
from ...core.storage.places import Place
from ...toolbox.recipes.repeat import Repeater
from ...toolbox.recipes.update import FAILURES, Step, Updater, UpdateSettings
from ...toolbox.tool import Inputs, Tool
from ...toolbox.tools import update as declared
from ..processing.algorithm import Algorithm, as_messages
from ..processing.parameters import Parameters, spelt_out
from .runner import QgisRunner


class FollowingAlgorithm(Algorithm):
    """One that follows the recipes of earlier results."""

    def __init__(self, tool: Tool[Any]) -> None:
        super().__init__(tool)
        self._runner: Any = None

    def createInstance(self) -> FollowingAlgorithm:
        return FollowingAlgorithm(self._tool)

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> bool:
        self._runner = QgisRunner(context)
        return super().prepareAlgorithm(parameters, context, feedback)

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        with as_messages():
            values = spelt_out(self._tool, parameters)
            given = Parameters(self, values, context, feedback or QgsProcessingFeedback())
            work = self._update if self._tool is declared.UPDATE else self._repeat
            return work(given.inputs(self._tool), given)

    def _update(self, inputs: Inputs, given: Parameters) -> dict[str, Any]:
        settings = UpdateSettings(
            inputs[declared.DRY_RUN],
            inputs[declared.OVERWRITE],
            inputs[declared.ALLOW_REMOTE],
            parse_values(inputs[declared.RELINK]),
        )
        updater = Updater([Place.of(inputs[declared.RESULT])], settings, self._runner)
        try:
            updater.run(given.progress)
        finally:
            _log(updater.steps, given.feedback)
        failed = [str(step) for step in updater.steps if step.state in FAILURES]
        if failed and not settings.dry_run:
            raise GeostatError("\n".join(failed))
        return {"REDONE": sum(step.state in ("redone", "to_redo") for step in updater.steps)}

    def _repeat(self, inputs: Inputs, given: Parameters) -> dict[str, Any]:
        result = Place.of(inputs[declared.RESULT])
        allowed = inputs[declared.ALLOW_REMOTE]
        repeater = Repeater(result, self._runner, inputs[declared.REPLACE], allowed)
        folder = given.read("FileOutput", declared.FOLDER.name)
        try:
            repeater.run(
                list(map(Place.of, inputs[declared.FILES])), as_path(folder), given.progress
            )
        finally:
            _log(repeater.steps, given.feedback)
        failed = sum(step.state in FAILURES for step in repeater.steps)
        return {declared.FOLDER.name: folder, declared.FAILED.name: failed}


def _log(steps: Sequence[Step], feedback: QgsProcessingFeedback) -> None:
    for step in steps:
        is_odd = step.state in (*FAILURES, "edited")
        (feedback.pushWarning if is_odd else feedback.pushInfo)(str(step))
        for note in (note for note in step.notes if note.warning):
            feedback.pushWarning(f"{step.name}: {note.text}")
