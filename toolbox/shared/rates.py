"""From a formula or an expression, and the maps and fields that it names, to rates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Callable

import numpy as np

from ...core.data.naming import title_and_unit
from ...core.data.numbers import is_number, to_classes, to_numbers
from ...core.data.points import find_field
from ...core.errors import GeostatError, Note, warning
from ...core.farm.formulas import (
    CLASS,
    Formula,
    Term,
    in_term_unit,
    number_in,
    split_unit,
    table_rates,
)
from ...core.farm.plausible import RateRange, index_scales
from ...core.farm.rate_maps import classes_in, names_in
from ...core.rasters.raster import Raster
from ...core.rasters.zonal import Within
from ...i18n import show, tr
from ..layer import Layer

Columns = Mapping[str, np.ndarray]
Evaluate = Callable[[str, Columns], np.ndarray]


class Rater:
    """`maps` are all that were given, under each of their names; `used` are those that it needs."""

    def __init__(
        self, formula: Formula, limits: RateRange, maps: Mapping[str, Raster], zones: Layer | None
    ) -> None:
        self._limits = limits
        #: The inputs of the latest rates.
        self._last: Columns = {}
        self._unitless: list[str] = []
        self.formula, self._maps, self._zones = formula, maps, zones
        self._factor, self._words = formula.factor_to(limits.unit), names_in(formula.expression)
        self.notes: list[Note] = []
        self._ranges: dict[str, list[float]] = {}
        self._names = [*maps, *(zones.fields() if zones else ())]
        self._terms = self._bound_terms()
        symbols = {term.symbol.casefold() for term, _, _ in self._terms}
        self._wanted = self._words - symbols | {name.casefold() for _, name, _ in self._terms}
        self.used = {k: raster for k, raster in maps.items() if k.casefold() in self._wanted}
        picked = classes_in(formula.expression)
        picked |= {
            name.casefold() for term, name, _ in self._terms if term.symbol.casefold() in picked
        }
        self._by_classes = bool(formula.is_table or picked & {n.casefold() for n in self._names})
        #: The used maps that the formula takes for classes.
        self.coded = {name for name in self.used if formula.is_table or name.casefold() in picked}
        idle = {raster.name for raster in maps.values()} - {r.name for r in self.used.values()}
        if idle:
            self.notes.append(
                Note(
                    tr("Maps that the rate does not use: {names}.", names=", ".join(sorted(idle))),
                    kind="maps_not_used",
                )
            )

    def of_cells(self, values: Columns, evaluate: Evaluate) -> np.ndarray:
        """From those of the maps."""
        if self.formula.is_table:
            return self.checked(self._table(values[self._terms[0][1]]))
        return self._rates(values, len(next(iter(values.values()))), evaluate)

    def of_zones(
        self, zones: Layer, values: Mapping[str, Sequence[Within]], count: int
    ) -> np.ndarray:
        """From the values of the maps within each zone."""
        if self.formula.is_table:
            name = self._terms[0][1]
            if name not in values:
                return self.checked(self._table(zones.column(name)))
            return self.checked(np.array([zone.mean_of(self._table) for zone in values[name]]))
        means = {name: np.array([zone.mean for zone in each]) for name, each in values.items()}
        for name in filter(zones.has, means):
            text = tr(
                "“{name}” is both a field and a map. The map's mean in each zone was used.",
                name=name,
            )
            self.notes.append(Note(text, kind="field_and_map"))
        self._check_empty_fields(zones, means)
        return self._rates(means, count, zones.evaluate)

    def at_mean(self, weights: np.ndarray, evaluate: Evaluate) -> float | None:
        """The rate for the weighted mean of the last inputs. Classes have no mean, and give None."""
        if self._by_classes or not self._last:
            return None
        count = len(weights) if self._zones else 1
        means = {
            name: np.full(count, np.average(np.where(weights > 0, values, 0), weights=weights))
            for name, values in self._last.items()
        }
        rates = self._factor * evaluate(self.formula.expression, means)
        # They differ where the expression turns on more than these numbers.
        return float(rates[0]) if np.isfinite(rates).all() and not np.ptp(rates) else None

    def checked(self, rates: np.ndarray) -> np.ndarray:
        """Notes whether they are plausible."""
        self.notes += self._limits.notes(rates, list(dict.fromkeys(self._unitless)))
        return rates

    @property
    def rows(self) -> list[tuple[str, str, str]]:
        """Each symbol, its meaning, and what it was given."""
        rows = []
        for term, name, _ in self._terms:
            seen = self._ranges.get(term.symbol)
            span = f" ({show(min(seen), 3)} – {show(max(seen), 3)})" if seen else ""
            rows.append((term.symbol, term.label, name + span))
        if self.formula.is_table:
            rows += [
                (key, tr("Rate"), text)
                for key, text in self.formula.values.items()
                if key.upper() != CLASS
            ]
        return rows

    def _rates(self, maps: Columns, count: int, evaluate: Evaluate) -> np.ndarray:
        columns = self._columns(maps, count)
        taken = {name.casefold() for name in columns}
        fields = {k: v for k, v in self._numeric_fields().items() if k.casefold() not in taken}

        def rates_with(changed: Columns) -> np.ndarray:
            return self._factor * evaluate(self.formula.expression, {**columns, **changed})

        checked = {term.symbol for term, _, _ in self._terms if term.unit}
        inputs = {
            name: values
            for name, values in {**fields, **columns}.items()
            if name.casefold() in self._words and name not in checked and name not in self.coded
        }
        scales = index_scales(inputs, rates_with, self._limits, self.notes)
        divided = {name: inputs[name] / scale for name, scale in scales.items()}
        self._last = {**fields, **columns, **divided}
        return self.checked(rates_with(divided))

    def _numeric_fields(self) -> Columns:
        """Those of the zones that the expression names."""
        found = {}
        for name in self._zones.fields() if self._zones else ():
            cells = (
                self._zones.column(name) if self._zones and name.casefold() in self._words else ()
            )
            if len(cells) and all(map(is_number, filter(None, to_classes(cells).tolist()))):
                found[name] = to_numbers(cells, name)
        return found

    def _check_empty_fields(self, zones: Layer, maps: Columns) -> None:
        """Expressions pass over an empty value, as max(0, NULL) does, and would give a zero."""
        if self._words & {"coalesce", "null"}:
            return
        wanted = self._wanted - {name.casefold() for name in maps}
        for name in (name for name in zones.fields() if name.casefold() in wanted):
            labels = to_classes(zones.column(name)).tolist()
            text = tr(
                "Zones without a value in “{name}”: {count}. Fill them in, or say what they should "
                "get, as with coalesce(field, 0).",
                name=name,
                count=labels.count(""),
            )
            if "" in labels and all(map(is_number, filter(None, labels))):
                raise GeostatError(text)
            if "" in labels:  # A text may be empty on purpose.
                self.notes.append(warning(text, "zones_without_value"))

    def _table(self, classes: np.ndarray) -> np.ndarray:
        return self._factor * table_rates(self.formula, to_classes(classes))

    def _bound_terms(self) -> list[tuple[Term, str, str]]:
        """With the number or the name that each stands for, and any unit that was stated."""
        formula = self.formula
        if formula.is_table:
            obvious = list(self._maps)[:1] or [name for name in self._names if name == "label"]
            name = formula.value(CLASS) or next(iter(obvious), "zone")
            return [(formula.terms[0], find_field(split_unit(name)[0], self._names), "")]
        terms = {term.symbol.casefold(): term for term in formula.terms}
        for symbol in formula.values:
            if symbol.casefold() not in {*self._words, *terms}:
                raise GeostatError(
                    tr(
                        "“{name}” is not in the formula: {formula}",
                        name=symbol,
                        formula=formula.expression,
                    )
                )
            terms.setdefault(symbol.casefold(), Term(symbol, ""))
        found, known = [], {name.casefold() for name in self._names}
        for key, term in terms.items():
            if key not in self._words:
                continue
            if not formula.value(key) and key not in known:
                raise GeostatError(
                    tr(
                        "The formula needs {symbol}: {meaning}. Give a number, a map or a field for it.",
                        symbol=term.symbol,
                        meaning=term.label,
                    )
                )
            name, unit = split_unit(formula.value(key) or term.symbol)
            found.append(
                (term, name if number_in(name, key) is not None else self._find(name), unit)
            )
        return found

    def _find(self, name: str) -> str:
        """A map before a field."""
        same = [other for other in self._names if other.casefold() == name.casefold()]
        return same[0] if same else find_field(name, self._names)

    def _columns(self, maps: Columns, count: int) -> Columns:
        # Unused maps are offered too, so that an error can list every name.
        idle = {
            name: np.zeros(count)
            for name in self._maps
            if not (self._zones and self._zones.has(name))
        }
        columns = {**idle, **maps}
        for term, name, unit in self._terms:
            number = number_in(name, term.symbol)
            if number is not None:
                values = np.full(count, number)
            elif name in maps:
                values = maps[name]
                unit = unit or self._maps[name].unit
            else:
                values = to_numbers(self._zones.column(name) if self._zones else [], name)
            unit = unit or title_and_unit(name)[1]
            values = in_term_unit(term, values, unit, name, self.notes)
            if term.unit not in ("", "%") and not unit:
                self._unitless.append(f"{term.symbol} ({term.unit})")
            if number is None and np.isfinite(values).any():
                self._ranges.setdefault(term.symbol, []).extend(
                    [np.nanmin(values), np.nanmax(values)]
                )
            columns = {k: v for k, v in columns.items() if k.casefold() != term.symbol.casefold()}
            columns[term.symbol] = values
        return columns
