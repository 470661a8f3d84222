"""What goes wrong, and what the user should know when nothing did."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ..i18n import tr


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
    """Something that was dropped, merged, converted or assumed.

    Parameters
    ----------
    text, warning
        The sentence, and whether it asks for a second look.

    Examples
    --------
    >>> from geostatistics import core
    >>> core.load_meuse("om").notes[0].text
    'Skipped for having no value of “om”: 2.'
    """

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
