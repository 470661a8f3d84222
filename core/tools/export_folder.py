"""Where an export's files go. Terminals fix the name TASKDATA, so each export needs its own folder."""

from __future__ import annotations

import hashlib
import json
import re
import struct
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from itertools import chain, count
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import box

from ...i18n import tr
from ..errors import GeostatError, Note, warning
from ..farm.isoxml import TASK_FILE, Names, Task, task_data
from ..farm.terminals import TERMINALS
from ..farm.units import RATE_UNITS
from ..files import safe_name
from ..tables.cells import to_csv
from .prescription import Export, Prescription

SHAPEFILE, TASK_FOLDER, CONTENTS, FORMAT = "prescription.shp", "TASKDATA", "export.json", 1
#: The key of the runs' recipes in the list of contents.
RECIPES = "recipes"
_COLUMNS = (
    "field", "product", "shapefile", "area_ha", "rate_unit", "amount_unit",
    "total", "uniform_rate", "uniform_total", "cost", "uniform_cost",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Placed:
    """An export as the files of its folder."""

    folder: Path
    files: dict[Path, bytes]
    shapefiles: dict[Path, Prescription]
    notes: list[Note]


def place_export(export: Export, folder: Path, again: bool = False) -> Placed:
    """With `again`, it takes the place of the tasks of the same names, even if their ground has changed."""
    notes: list[Note] = []
    inner = TERMINALS[export.terminal].folder
    # A terminal looks in one folder only, so all its prescriptions must go there.
    if export.add or again or (inner and _is_ours(folder)):
        tasks = _earlier_tasks(folder)
    else:
        folder, tasks = _free_folder(export, folder, notes), []
    recipes = _contents(folder).get(RECIPES, []) if tasks else []
    files, shapefiles = {}, {}
    alone = len(export.fields) == 1 and not (export.add or inner)
    others = [path.name for path in (folder / inner).glob("*")] if inner else []
    for field in export.fields:
        task = field.task
        named = [each for each in tasks if each.names == task.names]
        twins = [each for each in named if each.same_field(task)]
        twin = next(iter(twins or (named if again and len(named) == 1 else ())), None)
        if twin is None:
            name = (
                SHAPEFILE
                if alone
                else _free_name(task.names, [*others, *(t.shapefile for t in tasks)])
            )
            task = replace(task, number=len(tasks) + 1, shapefile=name)
            tasks.append(task)
        else:
            task = tasks[tasks.index(twin)] = replace(
                task, number=twin.number, shapefile=twin.shapefile
            )
            notes += [] if again else [_replaced(folder)]
        files[folder / TASK_FOLDER / f"{task.grid_file}.bin"] = field.grid
        shapefiles[folder / inner / task.shapefile] = field
        if twin is not None:
            # No copy for another terminal may keep the old rates.
            copies = (folder / each.folder / task.shapefile for each in TERMINALS.values())
            shapefiles.update({path: field for path in copies if path.exists()})
    data = files[folder / TASK_FOLDER / TASK_FILE] = task_data(tasks)
    contents = {"format": FORMAT, "checksum": _checksum(data), "tasks": list(map(asdict, tasks))}
    files[folder / CONTENTS] = json.dumps({**contents, RECIPES: recipes}).encode()
    files[folder / "summary.csv"] = to_csv([_COLUMNS, *map(_row, tasks)]).encode()
    if len(tasks) > len(export.fields):
        listed = "; ".join(_title(task.names) for task in tasks)
        notes.append(
            Note(tr("The export now holds: {tasks}.", tasks=listed), kind="export_contents")
        )
    return Placed(folder, files, shapefiles, notes)


def with_recipe(contents: bytes, recipe: dict[str, Any]) -> bytes:
    """The list of contents with this one, and without those of the runs whose files it replaced."""

    def files(each: dict[str, Any]) -> set[str]:
        folders = (output for output in each["outputs"].values() if output.get("folder"))
        return {file["path"] for output in folders for file in output.get("files", ())}

    data = json.loads(contents)
    kept = [each for each in data.get(RECIPES, ()) if not files(each) <= files(recipe)]
    return json.dumps({**data, RECIPES: [*kept, recipe]}).encode()


def _contents(folder: Path) -> Any:
    return json.loads((folder / CONTENTS).read_text(encoding="utf-8"))


def _row(task: Task) -> tuple[object, ...]:
    totals = task.total, task.uniform_total
    costs = [None if task.price is None else round(task.price * total, 2) for total in totals]
    return (
        task.names.field, task.names.product, task.shapefile, round(task.hectares, 4),
        task.unit, RATE_UNITS[task.unit].amount,
        round(task.total, 3), task.uniform_rate, round(task.uniform_total, 3), *costs,
    )  # fmt: skip


def _title(names: Names) -> str:
    return " ".join(filter(None, [names.field, names.product])) or "prescription"


def _free_name(names: Names, used: Sequence[str]) -> str:
    stem = safe_name(_title(names).lstrip("=+-@").replace(".", "_"))
    taken = {name.lower() for name in used}
    options = (f"{stem}.shp" if number == 1 else f"{stem} {number}.shp" for number in count(1))
    return next(name for name in options if name.lower() not in taken)


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _earlier_tasks(folder: Path) -> list[Task]:
    """A terminal writes what it applied into the task file, and that record must not be lost."""
    if not _taken(folder):
        return []
    try:
        contents = _contents(folder)
        data = (folder / TASK_FOLDER / TASK_FILE).read_bytes()
        if contents["format"] != FORMAT or contents["checksum"] != _checksum(data):
            raise ValueError(CONTENTS)
        tasks = [Task(**{**each, "names": Names(**each["names"])}) for each in contents["tasks"]]
        for task in tasks:
            (folder / TASK_FOLDER / f"{task.grid_file}.bin").stat()
            if task.shapefile != safe_name(task.shapefile):
                raise ValueError(task.shapefile)
    except (OSError, KeyError, TypeError, ValueError) as error:
        raise GeostatError(
            tr(
                "Nothing can be added to the export in “{path}”, as another program or version wrote "
                "or changed it. Choose an empty folder.",
                path=folder,
            )
        ) from error
    return tasks


def _is_ours(folder: Path) -> bool:
    try:
        _earlier_tasks(folder)
    except GeostatError:
        return False
    return True


def _free_folder(export: Export, folder: Path, notes: list[Note]) -> Path:
    """`folder`, or a new one inside it if it holds the files of another field or product."""
    names = export.fields[0].settings.names
    stem = safe_name(_title(names if len(export.fields) == 1 else replace(names, field="")))
    others = (folder / (stem if number == 1 else f"{stem} {number}") for number in count(1))
    chosen = next(p for p in chain([folder], others) if not _taken(p) or _same_job(export, p))
    if chosen != folder:
        text = tr(
            "“{folder}” holds the prescription of another field or product, which was kept. This "
            "one is in “{path}”.",
            folder=folder,
            path=chosen,
        )
        notes.append(warning(text, "export_moved"))
    if _taken(chosen):
        notes.append(_replaced(chosen))
    return chosen


def _replaced(folder: Path) -> Note:
    return warning(
        tr(
            "The earlier prescription for this field and product in “{path}” was replaced.",
            path=folder,
        ),
        "export_replaced",
    )


def _taken(folder: Path) -> bool:
    return (folder / SHAPEFILE).exists() or (folder / TASK_FOLDER / TASK_FILE).exists()


def _same_job(export: Export, folder: Path) -> bool:
    """On the same ground, and under the same names."""
    first = export.fields[0]
    name = SHAPEFILE if len(export.fields) == 1 else _free_name(first.task.names, ())
    try:
        with (folder / name).open("rb") as file:
            earlier = box(*struct.unpack("<4d", file.read(68)[36:]))
        task = (folder / TASK_FOLDER / TASK_FILE).read_bytes()
    except (OSError, struct.error):
        return False
    corners = np.reshape([shape.bounds for shape in first.degrees], (-1, 2))
    ground = box(*corners.min(axis=0), *corners.max(axis=0))
    if ground.intersection(earlier).area < 0.95 * max(ground.area, earlier.area):
        return False
    tasks = [field.task for field in export.fields]
    # The task file has only the start of long names.
    if _is_ours(folder):
        return [each.names for each in _earlier_tasks(folder)] == [each.names for each in tasks]
    return _names(task) == _names(task_data(tasks))


def _names(task: bytes) -> list[bytes]:
    """Of the customers, farms, fields and products."""
    return re.findall(rb'<(?:(?:CTR|FRM|PDT)\b[^>]*? B|PFD\b[^>]*? C)="([^"]*)"', task)
