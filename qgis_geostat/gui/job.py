"""What a job is made of. Each file in `jobs` declares one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable, Union

from qgis.core import QgsMapLayer
from qgis.PyQt.QtWidgets import QWidget

from ...core.errors import Note
from ...i18n import phrase
from ...toolbox.settings import File, Setting
from ..project.session import Section, Setup
from .bench import Bench


class Folder(File):
    """The path of a folder."""


FOLDER = Folder(
    "FOLDER",
    phrase("Folder"),
    help=phrase("Each run writes a new folder inside this one. Empty is beside the project."),
)
EXPORT = Folder(
    "EXPORT",
    phrase("Export to add to"),
    help=phrase("The folder of an earlier prescription, which can take another product or field."),
)
#: What all the jobs share.
GENERAL = Section("general", (FOLDER, EXPORT))


class Control(QWidget):
    """One row of a step. Only the user's own actions change a setting."""

    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__()
        self.bench = bench
        self.section = section

    @property
    def setup(self) -> Setup:
        """The settings as they are now."""
        return self.bench.setup(self.section)

    def refresh(self) -> None:
        """Show the session."""
        raise NotImplementedError

    def differs(self) -> bool:
        """Whether it stays in view when its panel is folded."""
        return False

    def applies(self) -> bool:
        """Whether it has a meaning for the present data."""
        return True


class View(QWidget):
    """A step's preview. After `refresh`, the step lists its `findings` below it."""

    #: Work that is dropped when the user leaves the step.
    tasks: tuple[str, ...] = ()

    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__()
        self.bench = bench
        self.section = section
        self.findings: Sequence[Note] = ()

    @property
    def setup(self) -> Setup:
        """The settings as they are now."""
        return self.bench.setup(self.section)

    def refresh(self) -> None:
        """Show whatever results are ready, and ask for those that are not."""
        raise NotImplementedError

    def leave(self) -> None:
        """The user has gone to another step."""
        self.bench.abandon(*self.tasks)


@dataclass(frozen=True)
class Entry:
    """A setting of another section than its step's, or one that does not always apply."""

    setting: Setting[Any]
    section: Section | None = None
    when: Callable[[Setup], bool] = lambda _: True


#: A setting gets the control of its kind.
Input = Union[Setting[Any], Entry, Callable[[Bench, Section], Control]]


@dataclass(frozen=True)
class Panel:
    """A heading under “More”, and what it folds away."""

    title: str
    inputs: Sequence[Input]


@dataclass(frozen=True)
class Action:
    """A button of a step. Its `name` is that of its widget, and of the task that it may start."""

    name: str
    label: str
    help: str
    run: Callable[[Bench], object]
    #: The last of a step's actions stands out, unless it is only an aside.
    is_aside: bool = False
    #: It goes on to the next step, which needs its result.
    leads_on: bool = False


@dataclass(frozen=True)
class Step:
    """It shows at most six `inputs`."""

    name: str
    title: str
    section: Section
    inputs: Sequence[Input]
    view: Callable[[Bench, Section], View]
    actions: Sequence[Action] = ()
    more: Sequence[Panel] = ()
    #: The settings that name what it reads. By default they are all its section's layers and files.
    reads: Sequence[Setting[Any]] = ()


@dataclass(frozen=True)
class Job:
    """Two to four steps. Its texts are in English, and translated where they are shown."""

    id: str
    title: str
    purpose: str
    #: Its place on the start page.
    rank: int
    steps: Sequence[Step]
    #: How a layer suits it (0 not, 1 at a pinch, 2 well, 3 best), and how it takes one as its data.
    suits: Callable[[QgsMapLayer], int]
    take: Callable[[Bench, QgsMapLayer], object]
    #: The ids of the tools whose results it prints.
    tools: Sequence[str] = ()

    @property
    def sections(self) -> list[Section]:
        """Those of its steps."""
        found = [step.section for step in self.steps]
        inputs = [each for step in self.steps for each in step.inputs]
        return found + [each.section for each in inputs if isinstance(each, Entry) and each.section]


def the_rest(
    settings: Sequence[Setting[Any]], *shown: Sequence[Input | Panel]
) -> list[Setting[Any]]:
    """Those of the settings that have no place among the `shown`."""
    placed = [each for group in shown for each in group]
    placed += [inner for each in placed if isinstance(each, Panel) for inner in each.inputs]
    own = (each.setting if isinstance(each, Entry) else each for each in placed)
    names = {each.name for each in own if isinstance(each, Setting)}
    return [each for each in settings if each.name not in names]
