"""What goes wrong, and what the user should know when nothing did."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..i18n import tr

#: Losing more of the samples or of the area than this share would change what a user does.
NOTICEABLE_LOSS = 0.05


class GeostatError(ValueError):
    """Bad input. The message names the cause and the remedy, and is fit to show as it is.

    Examples
    --------
    >>> from geostatistics import core
    >>> try: core.Model(nugget=-1)
    ... except core.GeostatError as error: print(error)
    “nugget” cannot be -1. Give a number of at least 0.
    """


class GeostatWarning(UserWarning):
    """How the Python functions tell of a result that needs a second look.

    Examples
    --------
    >>> import warnings, geostatistics
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", geostatistics.GeostatWarning)
    ...     result = geostatistics.fit(geostatistics.sample_data(), "zinc", exclude=range(140))
    >>> str(caught[0].message) == result.warnings[0]
    True
    """


class Cancelled(Exception):
    """Raised by a progress callback to stop the work.

    Examples
    --------
    >>> from geostatistics import core
    >>> def stop(done): raise core.Cancelled
    >>> try: core.krige(core.load_meuse(), progress=stop)
    ... except core.Cancelled: print("Stopped")
    Stopped
    """


@dataclass(frozen=True)
class Note:
    """A finding: something that was dropped, merged, converted or assumed.

    Parameters
    ----------
    text, warning
        The sentence, and whether it asks for a second look.
    kind
        What was found, such as "missing_code". It is the same in every language and release.
    rows
        The rows that it concerns, by the ids that messages and the setting `exclude` use.
    remedy
        The settings that would resolve it, by their keywords. It is empty if none would.

    Examples
    --------
    >>> from geostatistics import core
    >>> note = core.load_meuse("om").notes[0]
    >>> note.text, note.kind, note.rows
    ('Skipped for having no value of “om”: 2.', 'no_value', (42, 43))
    """

    text: str
    warning: bool = False
    kind: str = ""
    rows: tuple[int, ...] = field(default=(), hash=False, repr=False)
    remedy: Mapping[str, Any] = field(default_factory=dict, hash=False)


def warning(text: str, kind: str, rows: Iterable[int] = (), **remedy: Any) -> Note:
    """A finding that asks for a second look. The keywords are its remedy."""
    return Note(text, True, kind, tuple(map(int, rows)), remedy)


def loss(text: str, kind: str, share: float, rows: Iterable[int] = ()) -> Note:
    """The finding that this `share` of the samples or of the area plays no part in the result."""
    return Note(text, bool(share > NOTICEABLE_LOSS), kind, tuple(map(int, rows)))


def distinct(*groups: Iterable[Note]) -> tuple[Note, ...]:
    return tuple(dict.fromkeys(note for group in groups for note in group))


def said_once(notes: Mapping[str, Sequence[Note]]) -> list[Note]:
    """Of several runs, by their names. Each finding follows the names that have it, unless all do."""
    owners: dict[Note, list[str]] = {}
    for name, each in notes.items():
        for note in distinct(each):
            owners.setdefault(note, []).append(name)
    common = [note for note, names in owners.items() if len(names) == len(notes)]
    own = [
        replace(note, text=f"{', '.join(names)}: {note.text}")
        for note, names in owners.items()
        if len(names) < len(notes)
    ]
    return [*common, *own]


def out_of_memory() -> GeostatError:
    return GeostatError(
        tr("The memory ran out. Use larger cells or fewer points, or close other programs.")
    )


def cause_of(error: GeostatError | MemoryError) -> str:
    """What to tell the user of one run among several that has failed."""
    return str(out_of_memory() if isinstance(error, MemoryError) else error)


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise GeostatError(
            tr(
                "“{name}” cannot be “{value}”. Use one of: {choices}.",
                name=name,
                value=value,
                choices=", ".join(choices),
            )
        )


def require_between(
    name: str, value: float | None, low: float, high: float = 1e300, *, strict: bool = False
) -> None:
    """Accept None or a number in range; `strict` leaves out the lower limit itself."""
    if value is None or ((low < value if strict else low <= value) and value <= high):
        return
    if high < 1e300 and strict:
        rule = tr("above {low} and at most {high}", low=low, high=high)
    elif high < 1e300:
        rule = tr("from {low} to {high}", low=low, high=high)
    else:
        rule = tr("above {low}", low=low) if strict else tr("of at least {low}", low=low)
    raise GeostatError(
        tr("“{name}” cannot be {value}. Give a number {rule}.", name=name, value=value, rule=rule)
    )
