"""The parameters of one run as plain values. One that the algorithm lacks reads as not given."""

from __future__ import annotations

import re
import threading
from collections.abc import Collection
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
)

from ...core.data.numbers import to_numbers
from ...core.errors import Cancelled, GeostatError
from ...core.mapping.surfaces import Raster
from ...core.progress import Progress, stage
from ...core.report.document import Recipe
from ..compat import plain_value
from ..geodesy import QgisGeodesy
from ..point_files import PointFile
from ..raster_reader import open_raster


class Inputs:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self.algorithm, self.parameters = algorithm, parameters
        self.context, self.feedback = context, feedback
        self.geodesy = QgisGeodesy(context.transformContext())
        self._shown = self._reached = -1
        self._thread = threading.get_ident()
        #: Set where it had to be worked out before the run left the main thread.
        self.recipe: Recipe | None = None

    def progress(self, start: float, end: float) -> Progress:
        def report(done: float) -> None:
            self._reached = max(self._reached, int(100 * done))
            # A signal from a helper thread would wait for an event loop, which scripts lack.
            if self._reached > self._shown and threading.get_ident() == self._thread:
                self._shown = self._reached
                self.feedback.setProgress(self._shown)
            if self.feedback.isCanceled():
                raise Cancelled

        return stage(report, start, end)

    def given(self, name: str) -> bool:
        definition = self.algorithm.parameterDefinition(name)
        if definition is None:
            return False
        value = plain_value(self.parameters.get(name))
        value = plain_value(definition.defaultValue()) if value is None else value
        return value is not None and not (isinstance(value, (str, list)) and not value)

    def read(self, kind: str, name: str, *extra: Any) -> Any:
        """QGIS's own `parameterAs<kind>`."""
        return getattr(self.algorithm, "parameterAs" + kind)(
            self.parameters, name, self.context, *extra
        )

    def number(self, name: str) -> float | None:
        return self.read("Double", name) if self.given(name) else None

    def integer(self, name: str) -> int:
        return self.read("Int", name) if self.given(name) else 0

    def flag(self, name: str) -> bool:
        return self.given(name) and self.read("Boolean", name)

    def text(self, name: str) -> str:
        return self.read("String", name) if self.given(name) else ""

    def choice(self, name: str, options: Collection[str]) -> str:
        return list(options)[self.read("Enum", name) if self.given(name) else 0]

    def choices(self, name: str, options: Collection[str]) -> tuple[str, ...]:
        return tuple(list(options)[i] for i in self.read("Enums", name)) if self.given(name) else ()

    def numbers(self, name: str) -> tuple[float, ...]:
        """A typed list. Semicolons or spaces between the numbers allow decimal commas."""
        typed = self.text(name).strip()
        parts = (
            re.split(r"\s*;\s*|,\s+|\s+", typed) if re.search(r"[;\s]", typed) else typed.split(",")
        )
        label = self.algorithm.parameterDefinition(name).description() if typed else ""
        return tuple(to_numbers([part for part in parts if part], label).tolist())

    def fields(self, name: str) -> tuple[str, ...]:
        if not self.given(name):
            return ()
        return tuple(
            self.read(
                "Strings" if hasattr(self.algorithm, "parameterAsStrings") else "Fields", name
            )
        )

    def rasters(self, name: str) -> list[Raster]:
        if not self.given(name):
            return []
        several = self.algorithm.parameterDefinition(name).type() == "multilayer"
        return [
            open_raster(layer)
            for layer in (
                self.read("LayerList", name) if several else [self.read("RasterLayer", name)]
            )
        ]

    def file_of(self, name: str) -> str:
        """The destination if it is a whole file, and not a memory layer or a table in a database."""
        value = self.parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            if value.useRemapping():
                return ""
            value = value.sink.valueAsString(self.context.expressionContext())[0]
        is_file = (
            isinstance(value, str)
            and Path(value).is_absolute()
            and Path(value).suffix
            and "|" not in value
        )
        return str(value) if is_file else ""

    def source(self, name: str) -> Any:
        """With the `file` that `read_points` may take its short cut through."""
        if not self.given(name):
            return None
        found = self.read("Source", name)
        if found is None:
            raise GeostatError(self.algorithm.invalidSourceError(self.parameters, name))
        found.file = PointFile.of(self.read("VectorLayer", name))
        return found
