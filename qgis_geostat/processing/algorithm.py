"""What all the algorithms share: their description, and turning failures into messages."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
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
from .loaded_files import LoadedFiles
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
    _loaded: LoadedFiles | None = None
    _outputs: Outputs | None = None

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

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> bool:
        """On the thread of the caller, which is the main one unless that is a task itself."""
        self._loaded = LoadedFiles(context)
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        inputs = Inputs(self, parameters, context, feedback or QgsProcessingFeedback())
        with _as_messages(), Outputs(inputs, self._loaded) as outputs:
            outputs.require_writable()
            self.execute(inputs, outputs)
        self._outputs = outputs
        return outputs.results

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> dict[str, Any]:
        outputs, self._outputs = self._outputs, None
        if outputs is None:
            return {}
        with _as_messages():
            outputs.finish()
        return outputs.results


@contextmanager
def _as_messages() -> Iterator[None]:
    try:
        yield
    except GeostatError as error:
        raise QgsProcessingException(str(error)) from None
    except Cancelled:
        raise QgsProcessingException(tr("Cancelled. Earlier files are unchanged.")) from None
    except MemoryError:
        raise QgsProcessingException(str(out_of_memory())) from None
