"""The jobs of the start page. Each file here declares one as `JOB`, and needs no other mention."""

from __future__ import annotations

import pkgutil
from importlib import import_module

from ..job import Job


def all_jobs() -> list[Job]:
    """In the order of the start page."""
    modules = (import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__))
    return sorted((module.JOB for module in modules), key=lambda job: job.rank)
