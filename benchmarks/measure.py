"""Timing calls and commands, and the record of a comparison."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter
from typing import Any

_BUDGET = 1.0
_REPEATS = 25


@dataclass(frozen=True)
class Timing:
    seconds: float
    answer: Any
    peak: float | None = None
    """Bytes: traced allocations of a call, or the resident size of a command."""


@dataclass(frozen=True)
class Comparison:
    """The product against one rival, which is None where that peer is not installed."""

    rival: str
    seconds: float | None
    agrees: bool = True
    faster: float | None = None
    """The target: at least this many times faster…"""
    within: float | None = None
    """…or at most this many times slower."""

    @classmethod
    def with_peer(
        cls, name: str, peer: Timing | None, agrees: Callable[[list[str]], Any], faster: float
    ) -> "Comparison":
        if peer is None:
            return cls(name, None)
        return cls(name, peer.seconds, bool(agrees(peer.answer)), faster)


@dataclass(frozen=True)
class Result:
    size: str
    units: int
    """The size of the job, against which growth is judged."""
    timing: Timing
    comparisons: Sequence[Comparison] = ()
    notes: Sequence[str] = field(default=())


def timed(call: Callable[[], Any], trace: bool = True) -> Timing:
    """The least time of as many calls as fit in about a second."""
    times: list[float] = []
    while not times or (sum(times) < _BUDGET and len(times) < _REPEATS):
        # The last answer would otherwise double the memory in use.
        answer = None
        start = perf_counter()
        answer = call()
        times.append(perf_counter() - start)
    if not trace:
        return Timing(min(times), answer)
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Timing(min(times), answer, peak)


# A child's peak starts from its parent's size, so a small process stands between them.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[2:], stdout=open(sys.argv[1], "wb")).returncode
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


def python(*arguments: object, repeats: int = 3, keep: bool = True) -> Timing:
    """The least time of a whole Python process, with what it printed."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "output") if keep else Path(os.devnull)
        line = [sys.executable, "-c", _LAUNCHER, str(output), sys.executable, *map(str, arguments)]
        runs = [subprocess.check_output(line, text=True).split() for _ in range(repeats)]
        seconds, peak = min((float(seconds), int(peak)) for seconds, peak in runs)
        unit = 1 if sys.platform == "darwin" else 1024
        return Timing(seconds, output.read_text(encoding="utf-8"), peak * unit)


def command(*arguments: object, repeats: int = 3, keep: bool = True) -> Timing:
    return python("-m", "mixlattice", *arguments, repeats=repeats, keep=keep)
