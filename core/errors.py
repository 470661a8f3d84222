"""What goes wrong, and what the user should know when nothing did."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ..i18n import tr


class GeostatError(ValueError):
    """Bad input. The message names the cause and the remedy, and is fit to show as it is."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work."""


@dataclass(frozen=True)
class Note:
    """Something that was dropped, merged, converted or assumed; a warning asks for a second look."""

    text: str
    warning: bool = False


def warning(text: str) -> Note:
    return Note(text, warning=True)


def distinct(*groups: Iterable[Note]) -> tuple[Note, ...]:
    return tuple(dict.fromkeys(note for group in groups for note in group))


def out_of_memory() -> GeostatError:
    return GeostatError(
        tr("The memory ran out. Use larger cells or fewer points, or close other programs.")
    )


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
