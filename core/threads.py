"""Work on all cores by threads. Processes would open new QGIS windows on Windows and macOS."""

from __future__ import annotations

import ctypes
import os
import sys
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Callable, TypeVar

import numpy as np
import scipy.linalg

from .errors import Cancelled
from .progress import Progress, silent

Job = TypeVar("Job")
Result = TypeVar("Result")

_FEW = 1200
_lock = threading.Lock()
#: Its `cores` are set in a thread that has only a share of them.
_thread = threading.local()
_users = 0
_saved: list[int] = []


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def slices(count: int, size: int) -> list[slice]:
    size = max(1, size)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def parallel(
    work: Callable[[Job], Result], jobs: Sequence[Job], progress: Progress = silent
) -> Iterator[Result]:
    """Results in the order of the jobs. Few run ahead, which bounds memory and the wait on Cancel."""
    workers = min(getattr(_thread, "cores", None) or cores(), len(jobs))
    if workers <= 1:
        for done, job in enumerate(jobs, 1):
            with single_blas_thread():
                result = work(job)
            yield result
            progress(done / len(jobs))
        return
    pending: deque[Future[Result]] = deque()
    with single_blas_thread(), ThreadPoolExecutor(workers) as pool:
        try:
            for done in range(len(jobs)):
                for job in jobs[done + len(pending) : done + 3 * workers]:
                    pending.append(pool.submit(work, job))
                yield pending.popleft().result()
                progress((done + 1) / len(jobs))
        finally:
            for future in pending:
                future.cancel()


def two_at_once(
    work: Callable[[Job, Progress], Result], jobs: Sequence[Job], progress: Progress
) -> Iterator[Result]:
    """For long jobs with steps on one core, which then overlap. They must share nothing but arrays."""
    stopped = threading.Event()

    def check(share: float) -> None:
        if stopped.is_set():
            raise Cancelled

    def on_half(job: Job) -> Result:
        _thread.cores = -(-cores() // min(2, len(jobs)))
        return work(job, check)

    with ThreadPoolExecutor(min(2, cores())) as pool:
        futures = [pool.submit(on_half, job) for job in jobs]
        try:
            for done, future in enumerate(futures):
                progress(done / len(jobs))
                while not wait([future], 0.1).done:
                    progress(done / len(jobs))
                yield future.result()
        finally:
            stopped.set()
            for future in futures:
                future.cancel()


def interruptible(work: Callable[[], Result], progress: Progress, samples: int = _FEW) -> Result:
    """Answer Cancel during a step that cannot. It is then left to finish, so it must change nothing.

    A step on few `samples` is over in moments, and not worth a thread.
    """
    progress(0)
    if samples < _FEW:
        return work()
    pool = ThreadPoolExecutor(1)
    try:
        future = pool.submit(work)
        while not wait([future], 0.1).done:
            progress(0)
        return future.result()
    finally:
        pool.shutdown(wait=False)


@contextmanager
def single_blas_thread() -> Iterator[None]:
    """Keep OpenBLAS to one thread meanwhile: on small matrices its own fight ours and other programs."""
    global _users
    with _lock:
        if not _users:
            _saved[:] = [get() for get, _ in blas_controls()]
            for _, put in blas_controls():
                put(1)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                for (_, put), count in zip(blas_controls(), _saved):
                    put(count)


@cache
def blas_controls() -> list[tuple[Any, Any]]:
    """The thread-count getter and setter of each OpenBLAS behind numpy and scipy."""
    modules = ("numpy.linalg._umath_linalg", "scipy.linalg._fblas")
    paths = [getattr(sys.modules.get(name), "__file__", None) for name in modules]
    # Windows does not search a module's dependencies for a symbol.
    for package in map(Path, (np.__path__[0], scipy.__path__[0])):
        for folder in (package / ".libs", package.with_suffix(".libs")):
            paths += [str(path) for path in folder.glob("*openblas*.dll")]
    controls = []
    for path in filter(None, paths):
        try:
            library = ctypes.CDLL(path)
        except OSError:
            continue
        for prefix in ("", "scipy_"):
            for suffix in ("", "64_"):
                get, put = (
                    f"{prefix}openblas_{verb}_num_threads{suffix}" for verb in ("get", "set")
                )
                if hasattr(library, get) and hasattr(library, put):
                    controls.append((getattr(library, get), getattr(library, put)))
    return controls
