"""A report as plain data, and its page. All text is escaped by the template."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Union

from ... import resources
from ...i18n import language, show, today, tr
from ..errors import Note
from ..figures.canvas import Drawing, Png, no_figures
from ..templates import render_template
from .references import references


def png_size(png: bytes) -> tuple[int, int]:
    """Width and height in pixels. The first 24 bytes are enough."""
    return int.from_bytes(png[16:20], "big"), int.from_bytes(png[20:24], "big")


@dataclass(frozen=True)
class Picture:
    png: bytes
    caption: str

    @property
    def width(self) -> int:
        return png_size(self.png)[0]

    @property
    def uri(self) -> str:
        return "data:image/png;base64," + b64encode(self.png).decode()


@dataclass(frozen=True)
class Table:
    """The first `labels` columns are text, and the rest numbers. Rows in `marked` stand out."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    caption: str = ""
    marked: Sequence[int] = ()
    labels: int = 1


Block = Union[str, Picture, Table]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


KRIGING = ("kriging", "variogram", "validation")


@dataclass(frozen=True)
class Report:
    title: str
    findings: Sequence[str]
    sections: Sequence[Section]
    notes: Sequence[Note] = ()
    #: Keys of `REFERENCES`, beyond the authors that the text names.
    methods: Sequence[str] = ()

    @property
    def drawings(self) -> list[Drawing]:
        """Of its figures, in their order."""
        blocks = (block for section in self.sections for block in section.blocks)
        pictures = (block.png for block in blocks if isinstance(block, Picture))
        return [each.drawing for each in pictures if isinstance(each, Png)]


@dataclass(frozen=True)
class Repetition:
    """What a page says of its run's recipe: the settings, and the call that repeats it."""

    settings: Sequence[tuple[str, str]] = ()
    command: str = ""


def facts(rows: Iterable[tuple[str, object]], caption: str = "") -> Table:
    """A table of names and values, without those that do not apply."""
    return Table((), [row for row in rows if row[1] is not None], caption)


def to_html(report: Report, recipe: Repetition = Repetition()) -> str:
    """One self-contained page."""
    report = _without_blanks(report)
    return render_template(
        "report.html",
        report=report,
        recipe=recipe,
        warnings=[note.text for note in report.notes if note.warning],
        remarks=[note.text for note in report.notes if not note.warning],
        language=language().replace("_", "-"),
        show=show,
        date=today(),
        references=references(report.methods, _text_of(report)),
        words=_words(report),
    )


def _text_of(report: Report) -> str:
    blocks = [block for section in report.sections for block in (section.title, *section.blocks)]
    texts = [block.caption if isinstance(block, Picture) else block for block in blocks]
    return str([report.findings, texts])


def _without_blanks(report: Report) -> Report:
    """Figures that could not be drawn give way to a note that says why."""
    sections = [
        Section(s.title, [b for b in s.blocks if not isinstance(b, Picture) or b.png])
        for s in report.sections
    ]
    if all(len(new.blocks) == len(old.blocks) for new, old in zip(sections, report.sections)):
        return report
    kept = [section for section in sections if section.blocks]
    return replace(report, findings=[*report.findings, no_figures()], sections=kept)


def _words(report: Report) -> dict[str, str]:
    count = sum(note.warning for note in report.notes)
    return {
        "findings": tr("Findings"),
        "pointer": tr("Warnings to read before using these results: {count}.", count=count),
        "warnings": tr("Warnings and notes"),
        "no_warnings": tr("There are no warnings."),
        "references": tr("References"),
        "settings": tr("Settings that repeat this run"),
        "footer": tr("Made with Geostatistics for QGIS {version}.", version=resources.version()),
    }
