"""The numbers of a model: typed, locked, saved and loaded."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QCheckBox

from ....core.errors import GeostatError
from ....core.files import safe_name
from ....core.fitting.settings import FAMILY_CHOICES, PLAIN_PARAMETERS
from ....core.models.editing import edited, parameter_values, with_family
from ....core.models.file import load_model, model_to_json
from ....core.models.model import Model
from ....i18n import tr
from ....toolbox.shared.model import TRANSFORM
from ...project.session import Section
from ..bench import Bench
from ..controls import labelled_row
from ..job import Control
from ..json_files import choose_json, save_json
from ..mapping.declared import MAP
from ..mapping.settings import with_model
from ..mapping.stages import current_fit, sample_layer
from ..widgets import NumberEdit, explain, options_box
from .declared import LOCKED, STUDY

_NESTED = "nested"


def shown_model(bench: Bench) -> Model | None:
    """None until it has been fitted."""
    fit = current_fit(bench, bench.setup(MAP))
    return fit.model if fit else None


def required_model(bench: Bench) -> Model:
    """For a button that cannot do without."""
    model = shown_model(bench)
    if model is None:
        raise GeostatError(tr("There is no model yet. Choose the samples, and wait for it."))
    return model


def set_model(bench: Bench, model: Model | None) -> None:
    """For every job that maps this field. None goes back to the automatic model."""
    bench.store(with_model(bench.setup(MAP), model))


class Family(Control):
    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__(bench, section)
        self._box = options_box({k: v for k, v in FAMILY_CHOICES.items() if k != "automatic"})
        self._box.setObjectName("family")
        #: The model that the families are tried on, and the text of the last one tried.
        self._base: Model | None = None
        self._made = ""
        self._box.activated.connect(self._choose)
        self.setLayout(labelled_row(tr("Curve (family)"), tr("The shape of the curve."), self._box))

    def refresh(self) -> None:
        """Several structures get an entry of their own, for as long as the model has them."""
        model = shown_model(self.bench)
        box = self._box
        box.setEnabled(model is not None)
        if model is None:
            return
        structures = model.structures
        box.removeItem(box.findData(_NESTED))
        if len(structures) > 1:
            box.addItem(" + ".join(structure.label for structure in structures), _NESTED)
        key = _NESTED if len(structures) > 1 else structures[0].family if structures else "nugget"
        box.setCurrentIndex(box.findData(key))

    def _choose(self, _: int) -> None:
        model = shown_model(self.bench)
        layer = sample_layer(self.bench, self.setup)
        family = self._box.currentData()
        if model is not None and layer is not None and family != _NESTED:
            with self.bench.guarded():
                # The arrow keys pass every family, and a pure nugget forgets the curve.
                base = self._base if model_to_json(model) == self._made else model
                chosen = with_family(base or model, family, layer.samples.diameter / 3)
                set_model(self.bench, chosen)
                self._base = base
                self._made = model_to_json(required_model(self.bench))


class Parameter(Control):
    """One number of the model, and its lock."""

    def __init__(self, bench: Bench, section: Section, name: str) -> None:
        super().__init__(bench, section)
        self._name = name
        self._edit = NumberEdit(bench, self._type)
        self._edit.setObjectName(name)
        self._lock = explain(
            QCheckBox(tr("Lock")), tr("Keep this value when dragging and fitting.")
        )
        self._lock.setObjectName(f"lock_{name}")
        self._lock.clicked.connect(self._set_lock)
        label, tip = PLAIN_PARAMETERS[name]
        self.setLayout(labelled_row(tr(label), tr(tip), self._edit, self._lock))

    def refresh(self) -> None:
        value = self._value()
        self._edit.show_value(None if value is None else float(f"{value:.4g}"))
        self._edit.setEnabled(value is not None)
        self._lock.setEnabled(value is not None)
        self._lock.setChecked(self._name in self.bench.setup(STUDY)[LOCKED])

    def differs(self) -> bool:
        """A ratio and its azimuth matter only in a model that is stretched."""
        model = shown_model(self.bench)
        is_idle = model is None or (self._name in ("ratio", "azimuth") and not model.anisotropic)
        return self._name in self.bench.setup(STUDY)[LOCKED] or not (
            is_idle or self._value() is None
        )

    def _value(self) -> float | None:
        model = shown_model(self.bench)
        return parameter_values(model).get(self._name) if model else None

    def _type(self, value: float | None) -> None:
        model = shown_model(self.bench)
        if model is not None and value is not None:
            set_model(self.bench, edited(model, **{self._name: value}))

    def _set_lock(self, is_locked: bool) -> None:
        others = [name for name in self.bench.setup(STUDY)[LOCKED] if name != self._name]
        self.bench.change(STUDY, {LOCKED: (*others, self._name) if is_locked else tuple(others)})


def open_model(bench: Bench) -> None:
    """A file's model brings its own transform."""
    path = choose_json(bench, tr("Model file"))
    if path:
        model = load_model(path)
        bench.change(MAP, {TRANSFORM: TRANSFORM.default})
        set_model(bench, model)


def save_model(bench: Bench) -> None:
    """As a file for the tools."""
    model = required_model(bench)
    name = safe_name(bench.setup(MAP).field) + "_model.json"
    save_json(bench, tr("Model file"), model_to_json(model), name)
