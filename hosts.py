"""Where core finds a library that knows coordinate systems, without importing any host."""

from __future__ import annotations

from typing import Any, Callable

_providers: list[Callable[[], Any]] = []


def provide_geodesy(provider: Callable[[], Any]) -> None:
    """The package does this as it loads. The provider is called only when a CRS is named."""
    _providers[:] = [provider]


def default_geodesy() -> Any:
    """For callers of core that name a CRS by its code."""
    return _providers[0]()
