"""Bringing results beside the project when it is saved, so that its folder holds all it needs.

That is done for what lies in memory, in a temporary folder, in the QGIS profile or beside the
project's earlier place. Files are copied, never moved. Those that the user placed stay where they are.
"""

from __future__ import annotations

import shutil
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsMapLayer,
    QgsMessageLog,
    QgsProcessingUtils,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl

from ... import resources
from ...core.errors import GeostatError
from ...core.farm.terminals import TERMINALS
from ...core.files import safe_name, staged_files, write_error
from ...core.storage.places import Place
from ...core.storage.references import Reference, settled
from ...core.storage.stamps import Stamp
from ...core.tools.export_folder import CONTENTS, TASK_FOLDER
from ...i18n import tr
from ...toolbox.recipes.chain import Chain
from ...toolbox.recipes.file import SUFFIX
from ...toolbox.recipes.recipe import Recipe
from ...toolbox.recipes.shelf import Shelf
from ...toolbox.recipes.trust import is_remote
from ...toolbox.recipes.writing import rewrite
from ...toolbox.results import free_names
from ..bindings.sources import LAYER_ID, place_of_layer
from ..display.loaded_files import point_at
from ..display.presenting import is_ours
from . import folders
from .folders import RESULTS, is_inside, new_folder
from .held_recipes import take_recipe
from .left_out import with_places
from .session import KEY, SCOPE, Session

_IN_EXPORTS = {TASK_FOLDER, *(each.folder.partition("/")[0] for each in TERMINALS.values())}


class Keeper:
    """Watches the project, and brings its results along whenever it is saved."""

    def __init__(self) -> None:
        project = QgsProject.instance()
        self._home = folders.home()
        self._links = [
            (project.readProject, self._opened),
            (project.cleared, self._opened),
            # It comes before the layers and the settings are written.
            (project.writeProject, self._saving),
        ]
        for signal, slot in self._links:
            signal.connect(slot)

    def close(self) -> None:
        for signal, slot in self._links:
            signal.disconnect(slot)

    def _opened(self, *_: object) -> None:
        self._home, session = folders.home(), _stored_session()
        if session is not None:
            _store(session, with_places(session))

    def _saving(self, *_: object) -> None:
        if QgsProject.instance().homePath():  # Otherwise it is in a database.
            Move(self._home).bring_all()
            self._home = folders.home()


class Move:
    """Of the project's results from its `earlier` folder to its present one."""

    def __init__(self, earlier: Path) -> None:
        self._home = earlier
        #: The copy of each file or folder that has been brought along.
        self._copies: dict[Path, Path] = {}
        self._shelf = Shelf()
        #: The file that each layer in memory got, by its id; and the recipes that those held.
        self._files: dict[str, Reference] = {}
        self._held: list[Recipe] = []

    def bring_all(self) -> None:
        layers = QgsProject.instance().mapLayers().values()
        places = filter(None, map(place_of_layer, layers))
        recipes = [recipe for place in places for recipe in self._shelf.makers(place)]
        for layer in layers:
            try:
                self._bring_layer(layer)
            except (GeostatError, OSError) as error:
                _warn(layer.name(), error)
        session = _stored_session()
        if session is not None:
            try:
                _store(session, self._with_stored_paths(session))
            except OSError as error:
                _warn(tr("Report"), error)
        recipes += [each for folder in list(self._copies) for each in self._shelf.in_folder(folder)]
        recipes = Chain(self._shelf, thorough=False).in_order([*recipes, *self._held])
        for recipe in recipes:
            try:
                self._bring_recipe(recipe)
            except (GeostatError, OSError) as error:
                _warn(recipe.label, error)

    def _bring_recipe(self, stored: Recipe) -> None:
        """With all the outputs of its run, such as the report, whether they are layers or not."""
        is_held = stored in self._held
        recipe = stored if is_held else self._shelf.own(stored)
        for output in recipe.outputs.values():
            for stamp in output.stamps[:1] if output.is_folder else [Stamp(output.place.path)]:
                self._brought(stamp.path, recipe.main.path.stem)
        for reference in recipe.references():
            if reference.place is not None and not is_remote(reference, recipe):
                self._brought(reference.place.path)

        def on_file(_: str, reference: Reference) -> Reference:
            file = self._files.get(reference.options.get(LAYER_ID, ""))
            return (
                replace(reference, place=file.place, stamps=file.stamps, options={})
                if file
                else reference
            )

        moved = recipe.moved(self._copy_of).with_inputs(on_file)
        if recipe.outputs and (is_held or moved.key != recipe.key or moved.inputs != recipe.inputs):
            rewrite(moved)

    def _copy_of(self, path: Path) -> Path:
        """Or the path itself, if it has not been brought along."""
        stems = (
            path.parent / path.name[:end] for end in range(len(path.name)) if path.name[end] == "."
        )
        for original in (*stems, path, *path.parents):
            if original in self._copies:
                is_whole = original.is_dir()
                return self._copies[original] / path.relative_to(
                    original if is_whole else path.parent
                )
        return path

    def _bring_layer(self, layer: QgsMapLayer) -> None:
        if layer.providerType() == "memory" and is_ours(layer):
            _require_settled(layer)
            file = Reference(place=Place(_write_out(layer))).stamped()
            file = replace(file, stamps=tuple(stamp.with_digest() for stamp in file.stamps))
            self._files[layer.id()] = file
            self._held += filter(None, [take_recipe(layer, file)])
            return
        place = place_of_layer(layer)
        path = place and place.path
        copy = path and self._brought(path, layer.name() if is_ours(layer) else "")
        if copy and copy != path:
            _require_settled(layer)
            point_at(layer, _source_with(layer, copy))

    def _brought(self, path: Path, name: str = "") -> Path:
        """Where a file is after it has been brought along, if it is to be."""
        if not path.exists() or is_inside(path, folders.home() / RESULTS):
            return path
        path = settled(path)
        if self._copy_of(path) != path:
            return self._copy_of(path)
        profile = Path(QgsApplication.qgisSettingsDirPath())
        for root in (profile / RESULTS, self._home / RESULTS):
            if is_inside(path, root) and path.parent != root:
                return self._copy(path.parent, path.parent.name) / path.name
        if is_inside(path, resources.SAMPLE_DATA):
            return self._copy(path.parent, "sample_data") / path.name
        if name and is_inside(path, Path(QgsProcessingUtils.tempFolder())):
            outputs = (each for r in self._shelf.makers(Place(path)) for each in r.outputs.values())
            folders_made = [each.folder for each in outputs if each.is_folder]
            whole = next((folder for folder in folders_made if is_inside(path, folder)), None)
            if whole is not None:
                return self._copy(whole, name) / path.relative_to(whole)
            return self._copy(path.parent, name, path.stem) / path.name
        return path

    def _copy(self, folder: Path, name: str, stem: str = "") -> Path:
        """Of a folder's files, or of those with that stem."""
        if folder / stem not in self._copies:
            target = settled(new_folder(name))
            files = [f for f in folder.iterdir() if not stem or f.name.startswith(stem + ".")]
            target.mkdir(parents=True)
            for file in files:
                # Recipes are written anew, as their paths are no longer true.
                if file.is_file() and file.suffix != SUFFIX:
                    shutil.copyfile(file, target / file.name)
                elif file.is_dir() and (folder / CONTENTS).exists() and file.name in _IN_EXPORTS:
                    shutil.copytree(file, target / file.name)
            self._copies[folder / stem] = target
        return self._copies[folder / stem]

    def _with_stored_paths(self, session: Session) -> Session:
        def located(text: str) -> Path:
            earlier = self._home / text
            return earlier if earlier.exists() else folders.home() / text

        def kept(text: str) -> str:
            return text and folders.stored(self._brought(located(text)))

        def kept_file_or_folder(text: str) -> str:
            if (located(text) / CONTENTS).exists():  # An export comes along with a file in it.
                return Path(kept(f"{text}/{CONTENTS}")).parent.as_posix()
            return kept(text) if located(text).is_file() else folders.stored(text)

        run = dict(session.last_run)
        if run:
            run["report"] = kept(run["report"])
        if "command" in run:
            command = folders.resolved_command(run["command"], self._home)
            for original, copy in self._copies.items():
                for spelling in folders.spellings(original):
                    command = command.replace(spelling + "/", copy.as_posix() + "/")
            run["command"] = folders.stored_command(command)
        return replace(session.with_paths(kept_file_or_folder), last_run=run)


def _write_out(layer: QgsVectorLayer) -> Path:
    """Give a memory layer a GeoPackage of its own among the results."""
    path = new_folder(layer.name()) / f"{safe_name(layer.name())}.gpkg"
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", path.stem
    options.layerOptions = ["FID=" + free_names(layer.fields().names(), {"fid": None})[0]["fid"]]
    subset = layer.subsetString()
    layer.setSubsetString("")
    try:
        with staged_files() as staging:
            failed, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
                layer, str(staging.path(path)), layer.transformContext(), options
            )
            if failed:
                raise write_error(path, message)
        point_at(layer, str(path), "ogr")
    finally:
        layer.setSubsetString(subset)
    return path


def _source_with(layer: QgsMapLayer, path: Path) -> str:
    if layer.providerType() == "delimitedtext":
        address = QUrl.fromLocalFile(str(path)).toEncoded().data().decode()
        return f"{address}?{layer.source().partition('?')[2]}"
    registry, provider = QgsProviderRegistry.instance(), layer.providerType()
    parts = {**registry.decodeUri(provider, layer.source()), "path": str(path)}
    return str(registry.encodeUri(provider, parts))


def _require_settled(layer: QgsMapLayer) -> None:
    if layer.isEditable():
        raise GeostatError(tr("It is being edited. Stop editing it, and save the project again."))


def _stored_session() -> Session | None:
    text = QgsProject.instance().readEntry(SCOPE, KEY)[0]
    try:
        return Session.from_json(text) if text else None
    except GeostatError:  # The Workbench says so, and the text stays as it is.
        return None


def _store(earlier: Session, session: Session) -> None:
    if session != earlier:
        QgsProject.instance().writeEntry(SCOPE, KEY, session.to_json())


def _warn(name: str, cause: Any) -> None:
    text = tr("“{name}” could not be brought beside the project. {cause}", name=name, cause=cause)
    QgsMessageLog.logMessage(text, "Geostatistics", Qgis.MessageLevel.Warning)
    if utils.iface is not None:
        utils.iface.messageBar().pushMessage(
            "Geostatistics", escape(text), Qgis.MessageLevel.Warning, 0
        )
