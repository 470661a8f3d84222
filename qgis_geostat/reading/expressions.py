"""QGIS expressions as numbers."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from qgis.core import QgsExpression, QgsExpressionContext, QgsFeature, QgsFields

from ...core.data.numbers import to_numbers
from ...core.errors import GeostatError
from ...core.progress import Progress
from ...i18n import tr
from ..bindings.compat import make_field, plain_value


def evaluate(
    text: str, fields: QgsFields, features: Iterable[QgsFeature], base: QgsExpressionContext
) -> np.ndarray:
    expression, context, results = QgsExpression(text), QgsExpressionContext(base), []
    context.setFields(fields)
    expression.prepare(context)
    for feature in features:
        problem = expression.parserErrorString() or expression.evalErrorString()
        if not problem:
            context.setFeature(feature)
            results.append(plain_value(expression.evaluate(context)))
        problem = problem or expression.evalErrorString()
        if problem:
            raise GeostatError(
                tr(
                    "The expression fails: {cause}. It can use: {fields}.",
                    cause=problem.strip(),
                    fields=", ".join(fields.names()),
                )
            )
    return to_numbers(results, text)


def evaluate_on_values(
    text: str, values: np.ndarray, base: QgsExpressionContext, progress: Progress
) -> np.ndarray:
    """Each value is offered as the field “value”."""
    fields = QgsFields()
    fields.append(make_field("value", float))
    distinct, index = np.unique(values, return_inverse=True)

    def features() -> Iterable[QgsFeature]:
        feature = QgsFeature(fields)
        for count, value in enumerate(distinct.tolist()):
            if not count % 2000:
                progress(count / len(distinct))
            feature.setAttributes([value])
            yield feature

    return evaluate(text, fields, features(), base)[index]
