"""The numbers of a model: typed, locked, fitted, saved and loaded."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from qgis.PyQt.QtWidgets import QCheckBox, QFileDialog

from ...core.files import safe_name, staged_files
from ...core.fitting.result import Fit
from ...core.fitting.settings import (
    FAMILY_CHOICES,
    PLAIN_PARAMETERS,
    WEIGHTINGS,
    Fixed,
    ModelSettings,
)
from ...core.models.editing import edited, parameter_values, with_family
from ...core.models.file import load_model, model_to_json
from ...core.models.model import Model
from ...core.predictors.analysis import analyse
from ...core.progress import Progress
from ...core.variograms.empirical import VariogramSettings
from ...i18n import tr
from ...toolbox.shared.predictor import read_plan
from .bench import Bench
from .page import column, row
from .session_settings import map_call
from .stages import as_read_for, model_key, sample_layer
from .widgets import Form, NumberEdit, button, explain, options_box, text_label

_NESTED = "nested"
_PARAMETERS = ("nugget", "partial_sill", "range", "shape", "ratio", "azimuth")


class ModelEditor:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self.model: Model | None = None
        self._form = form = Form(bench)
        self._family = explain(
            options_box({k: v for k, v in FAMILY_CHOICES.items() if k != "automatic"}),
            tr("The shape of the curve."),
        )
        self._family.setObjectName("family")
        self._family.activated.connect(lambda _: self._choose_family())
        form.addRow(tr("Curve (family)"), self._family)
        self._edits, self._locks = {}, {}
        for name in _PARAMETERS:
            label, tip = PLAIN_PARAMETERS[name]
            edit = self._edits[name] = explain(
                NumberEdit(bench, partial(self._type, name)), tr(tip)
            )
            lock = self._locks[name] = explain(
                QCheckBox(tr("Lock")), tr("Keep this value when dragging and fitting.")
            )
            edit.setObjectName(name)
            edit.setAccessibleName(tr(label))
            lock.setObjectName(f"lock_{name}")
            lock.clicked.connect(
                lambda _: bench.update(
                    locked=tuple(k for k, box in self._locks.items() if box.isChecked())
                )
            )
            form.addRow(
                explain(text_label(tr(label), False), tr(tip)), row(edit, lock, grow=(1, 0))
            )
        methods = {
            "reml": "REML",
            "ml": "ML",
            **{
                k: tr("least squares, weights: {weights}", weights=tr(v))
                for k, v in WEIGHTINGS.items()
            },
        }
        form.choice(
            "method",
            tr("Method"),
            tr(
                "REML and ML fit the samples themselves; least squares fits the points in the plot."
            ),
            methods,
        )
        self._buttons = {
            "fit": button(
                bench,
                tr("Fit"),
                tr(
                    "Fits this family, keeping the locked values. A ratio above 1 has the "
                    "anisotropy fitted too."
                ),
                self._fit,
            ),
            "automatic": button(
                bench,
                tr("Automatic"),
                tr("Goes back to the automatic choice of model."),
                lambda: bench.set_model(None),
            ),
            "load_model": button(bench, tr("Load…"), tr("Uses a saved model file."), self._load),
            "save_model": button(
                bench,
                tr("Save…"),
                tr("Saves the model as a file for the Processing tools."),
                self._save,
            ),
        }
        for name, made in self._buttons.items():
            made.setObjectName(name)
        fit, automatic, load, save = self._buttons.values()
        self._remark = text_label()
        self.layout = column(form, row(fit, automatic), row(load, save), self._remark)

    def show(self, fit: Fit | None) -> None:
        self._form.show_session()
        self.model = model = fit.model if fit else None
        values = parameter_values(model) if model else {}
        for name, edit in self._edits.items():
            edit.show_value(float(f"{values[name]:.4g}") if name in values else None)
            edit.setEnabled(name in values)
            self._locks[name].setEnabled(name in values)
            self._locks[name].setChecked(name in self._bench.session.locked)
        for widget in (self._family, self._buttons["fit"], self._buttons["save_model"]):
            widget.setEnabled(model is not None)
        if fit is None:
            self._remark.clear()
            return
        self._show_family(fit.model)
        own = (
            tr("Your model: {model}.", model=fit.model.label)
            if fit.method == "given"
            else fit.explanation
        )
        self._remark.setText(" ".join([own, *(note.text for note in fit.notes if note.warning)]))

    def _show_family(self, model: Model) -> None:
        """Several structures get an entry of their own, for as long as the model has them."""
        box, structures = self._family, model.structures
        box.removeItem(box.findData(_NESTED))
        if len(structures) > 1:
            box.addItem(" + ".join(structure.label for structure in structures), _NESTED)
        key = _NESTED if len(structures) > 1 else structures[0].family if structures else "nugget"
        box.setCurrentIndex(box.findData(key))

    def _type(self, name: str, value: float | None) -> None:
        if self.model is not None and value is not None:
            self._bench.set_model(edited(self.model, **{name: value}))

    def _choose_family(self) -> None:
        layer = sample_layer(self._bench)
        if self.model is not None and layer is not None and self._family.currentData() != _NESTED:
            with self._bench.guarded():
                self._bench.set_model(
                    with_family(self.model, self._family.currentData(), layer.samples.diameter / 3)
                )

    def _fit(self) -> None:
        bench, model, layer = self._bench, self.model, sample_layer(self._bench)
        if model is None or layer is None:
            return
        session, before = bench.session, model_key(bench)
        if len(model.structures) > 1 and {"partial_sill", "range"} & set(session.locked):
            # A fit can hold these only for a single structure.
            model = with_family(model, model.structures[0].family, layer.samples.diameter / 3)
        values = {
            **parameter_values(model),
            "scale": model.structures[0].scale if model.structures else None,
        }
        locked = [
            name
            for name in session.locked
            if name in values and (model.anisotropic or name != "azimuth")
        ]
        # The range depends on the shape too, so holding it holds both.
        held = {
            key: values.get(key)
            for name in locked
            for key in (("scale", "shape") if name == "range" else (name,))
        }
        if len(model.structures) > 1:
            held.setdefault("shape", next((s.shape for s in model.structures[1:] if s.shape), None))
        families = [structure.family for structure in model.structures] or ["nugget"]
        settings = ModelSettings(
            trend=model.trend.order,
            mean=model.trend.mean,
            transform="box_cox" if model.transform.active else "none",
            shift=model.transform.shift,
            family=families[0],
            nested=tuple(families[1:]),
            method="least_squares" if session.method in WEIGHTINGS else session.method,
            weighting=session.method if session.method in WEIGHTINGS else "pairs_distance",
            anisotropy="geometric" if model.anisotropic else "none",
            fixed=Fixed(**held, power=model.transform.power),
            variogram=VariogramSettings(
                session.cutoff or None, session.lags or None, session.estimator
            ),
            lower_bound=model.bounds.lower,
            upper_bound=model.bounds.upper,
            wild_values="damp" if model.damp_wild else "keep",
        )

        samples = as_read_for(layer, settings).samples
        call = map_call(replace(session, predictor="ordinary_kriging"), session.field)

        def work(progress: Progress) -> Fit:
            plan = replace(read_plan(call.inputs, layer), model=settings)
            return analyse(samples, plan, None, progress).fit

        def done(fit: Fit) -> None:
            if model_key(bench) == before:  # Otherwise the user has moved on meanwhile.
                bench.set_model(
                    replace(fit.model, keep_peaks=model.keep_peaks, median=model.median)
                )
                for note in fit.notes:
                    bench.message.emit(note.text, note.warning)

        bench.run(
            "fit",
            tr("Fitting the model"),
            lambda: work,
            done,
        )

    def _load(self) -> None:
        path = QFileDialog.getOpenFileName(self._family, tr("Model file"), "", "JSON (*.json)")[0]
        if path:
            model = load_model(path)
            self._bench.update(transform="automatic")
            self._bench.set_model(model)

    def _save(self) -> None:
        name = safe_name(self._bench.session.field) + "_model.json"
        path = QFileDialog.getSaveFileName(self._family, tr("Model file"), name, "JSON (*.json)")[0]
        if path and self.model is not None:
            with staged_files() as staging:
                staging.write_text(path, model_to_json(self.model))
