"""What all the algorithms share: their description, and turning failures into messages."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputDefinition,
)
from qgis.PyQt.QtGui import QIcon

from ... import resources
from ...core.errors import Cancelled, GeostatError, out_of_memory
from ...i18n import phrase, tr
from .inputs import Inputs
from .outputs import Outputs

GROUPS = {
    "model": phrase("Explore and model"),
    "predict": phrase("Predict"),
    "checks": phrase("Checks and advice"),
    "farm": phrase("Farm work"),
}


class Algorithm(QgsProcessingAlgorithm):
    KEY = TITLE = GROUP = ""
    #: Paragraphs.
    HELP: tuple[str, ...] = ()

    def definitions(self) -> Iterable[Any]:
        """The parameters, and the outputs that are not files."""
        raise NotImplementedError

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        raise NotImplementedError

    def name(self) -> str:
        return self.KEY

    def displayName(self) -> str:
        return tr(self.TITLE)

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return tr(GROUPS[self.GROUP])

    def tags(self) -> list[str]:
        return tr("geostatistics,kriging,variogram,interpolation").split(",")

    def shortHelpString(self) -> str:
        return "\n".join(escape(tr(paragraph), quote=False) for paragraph in self.HELP)

    def icon(self) -> QIcon:
        return QIcon(str(resources.ICON))

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: object = None) -> None:
        for definition in self.definitions():
            if isinstance(definition, QgsProcessingOutputDefinition):
                self.addOutput(definition)
            else:
                self.addParameter(definition)

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        inputs = Inputs(self, parameters, context, feedback or QgsProcessingFeedback())
        try:
            with Outputs(inputs) as outputs:
                self.execute(inputs, outputs)
        except GeostatError as error:
            raise QgsProcessingException(str(error)) from None
        except Cancelled:
            raise QgsProcessingException(tr("Cancelled. Earlier files are unchanged.")) from None
        except MemoryError:
            raise QgsProcessingException(str(out_of_memory())) from None
        return outputs.results
