"""A tool as a Processing algorithm."""

from __future__ import annotations

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

from qgis import utils
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from ... import resources
from ...core.errors import Cancelled, GeostatError, out_of_memory
from ...i18n import tr
from ...toolbox.outputs import Destination
from ...toolbox.settings import Features
from ...toolbox.tool import GROUPS, Tool
from ..display.loaded_files import LoadedFiles
from ..manual import tool_url
from ..reading.table_files import is_table_file
from . import definitions
from .forms import guessing_form
from .outputs import Outputs
from .parameters import Parameters, spelt_out


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, tool: Tool[Any]) -> None:
        super().__init__()
        self._tool = tool
        self._loaded: LoadedFiles | None = None
        self._outputs: Outputs[Any] | None = None

    def name(self) -> str:
        return self._tool.id

    def displayName(self) -> str:
        return tr(self._tool.title)

    def groupId(self) -> str:
        return self._tool.group

    def group(self) -> str:
        return tr(GROUPS[self._tool.group])

    def tags(self) -> list[str]:
        return tr("geostatistics,kriging,variogram,interpolation").split(",")

    def shortHelpString(self) -> str:
        return "\n".join(escape(tr(paragraph), quote=False) for paragraph in self._tool.help)

    def helpUrl(self) -> str:
        return tool_url(self._tool.id)

    def icon(self) -> QIcon:
        return QIcon(str(resources.ICON))

    def createInstance(self) -> Algorithm:
        return Algorithm(self._tool)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        field = self._tool.setting("FIELD")
        return guessing_form(self, parent) if field and field.required else None

    def initAlgorithm(self, configuration: object = None) -> None:
        for setting in self._tool.settings:
            self.addParameter(definitions.parameter(setting, self._tool.requires(setting)))
        for output in self._tool.outputs:
            if isinstance(output, Destination):
                self.addParameter(definitions.destination(output))
            else:
                self.addOutput(definitions.result(output))

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """Points may come as a file that only we can read."""
        try:
            parameters = spelt_out(self._tool, parameters)
        except GeostatError as error:
            return False, str(error)
        stand_ins = {
            setting.name: QgsVectorLayer("Point", "", "memory")
            for setting in self._tool.settings
            if isinstance(setting, Features)
            and not setting.polygons
            and is_table_file(parameters.get(setting.name))
        }
        accepted, message = super().checkParameterValues({**parameters, **stand_ins}, context)
        return accepted, message

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> bool:
        """On the thread of the caller, which is the main one unless that is a task itself."""
        if utils.iface is not None and threading.current_thread() is threading.main_thread():
            # Or the task's thread would collect closed forms, and Qt objects must die on their own.
            gc.collect()
        self._loaded = LoadedFiles(context)
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        with as_messages():
            values = spelt_out(self._tool, parameters)
            given = Parameters(self, values, context, feedback or QgsProcessingFeedback())
            outputs = Outputs(self._tool, given, self._loaded)
            outputs.run(given.inputs(self._tool), given.progress)
        self._outputs = outputs
        return outputs.values

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        outputs, self._outputs = self._outputs, None
        if outputs is None:
            return {}
        with as_messages():
            outputs.finish()
        return outputs.values


@contextmanager
def as_messages() -> Iterator[None]:
    try:
        yield
    except GeostatError as error:
        raise QgsProcessingException(str(error)) from None
    except Cancelled:
        raise QgsProcessingException(tr("Cancelled. Earlier files are unchanged.")) from None
    except MemoryError:
        raise QgsProcessingException(str(out_of_memory())) from None
