"""Tidying up when the process is told to end, as schedulers and `timeout` do."""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Callable

_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
#: Signals that came during a step that must not be cut short; None outside such a step.
_waiting: list[int] | None = None


@contextmanager
def tidying(tidy: Callable[[], None]) -> Iterator[None]:
    """Meanwhile, a signal that would end the process calls `tidy` first. Others' handlers stay."""

    def end(number: int, _: object) -> None:
        if _waiting is not None:
            _waiting.append(number)
            return
        tidy()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
        os._exit(128 + number)  # A container's first process ignores the default.

    free = [number for number in _SIGNALS if signal.getsignal(number) == signal.SIG_DFL]
    taken = free if _on_main_thread() else []
    for number in taken:
        signal.signal(number, end)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def undisturbed() -> Iterator[None]:
    """Under `tidying`, the process ends only after this step."""
    global _waiting
    if not _on_main_thread():
        yield
        return
    came: list[int] = []
    _waiting = came
    try:
        yield
    finally:
        _waiting = None
        for number in came:
            signal.raise_signal(number)


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
