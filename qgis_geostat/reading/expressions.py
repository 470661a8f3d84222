"""QGIS expressions as numbers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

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
    text: str, columns: Mapping[str, np.ndarray], base: QgsExpressionContext, progress: Progress
) -> np.ndarray:
    """The columns of numbers are offered as fields."""
    fields = QgsFields()
    for name in columns:
        fields.append(make_field(name, float))
    distinct, index = np.unique(
        np.column_stack(list(columns.values())), axis=0, return_inverse=True
    )

    def features() -> Iterable[QgsFeature]:
        feature = QgsFeature(fields)
        for count, values in enumerate(distinct):
            if not count % 2000:
                progress(count / len(distinct))
            feature.setAttributes(values.tolist())
            yield feature

    return evaluate(text, fields, features(), base)[index.ravel()]


def evaluate_with(
    text: str,
    own: QgsFields,
    originals: Iterable[QgsFeature],
    more: Mapping[str, np.ndarray],
    base: QgsExpressionContext,
) -> np.ndarray:
    """On features with `more` fields, which hide any of the same name."""
    hidden, fields = {name.casefold() for name in more}, QgsFields()
    kept = [index for index, name in enumerate(own.names()) if name.casefold() not in hidden]
    for field in (*map(own.at, kept), *(make_field(name, float) for name in more)):
        fields.append(field)

    def features() -> Iterable[QgsFeature]:
        for row, feature in enumerate(originals):
            added = [float(column[row]) for column in more.values()]
            values = [feature[index] for index in kept] + [v if v == v else None for v in added]
            feature.setFields(fields, False)
            feature.setAttributes(values)
            yield feature

    return evaluate(text, fields, features(), base)
