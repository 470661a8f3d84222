"""The progress-and-cancel callback: it takes the share done, and raises `Cancelled` to stop."""

from __future__ import annotations

from typing import Callable

Progress = Callable[[float], None]


def silent(done: float) -> None:
    """The callback of a caller that wants none."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """A callback whose 0 to 1 covers `start` to `end` of another."""
    return lambda done: progress(start + (end - start) * done)


def step(progress: Progress, index: int, count: int) -> Progress:
    return stage(progress, index / count, (index + 1) / count)
