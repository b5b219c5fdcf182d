"""Timing, peak memory, and the rows of the benchmark table."""

import ctypes
import multiprocessing
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Setup:
    folder: Path
    """For generated files."""
    gloria: Path | None
    """The folder of Storm Gloria's waves.nc, shoreline.shp and depth.nc."""
    quick: bool
    """Tiny sizes, to see that everything runs. The figures then mean nothing."""


class Row(NamedTuple):
    work: str
    measured: str
    baseline: str
    figure: float
    target: str = ""

    def __str__(self) -> str:
        verdict = ""
        if self.target:
            limit = float(self.target.split()[1])
            met = self.figure <= limit if self.target.startswith("≤") else self.figure >= limit
            verdict = f"{self.target}: {'met' if met else '**missed**'}"
        return (
            f"| {self.work} | {self.measured} | {self.baseline} | {self.figure:.3g} | {verdict} |"
        )


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def best_of(count: int, work: Callable[[], Any]) -> tuple[float, Any]:
    return min((timed(work) for _ in range(count)), key=lambda run: run[0])


def peak_gb() -> float:
    """This process's peak so far. Unlike getrusage, it does not count the parent's."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) * 1024 / 1e9


def reset_peak_gb() -> float:
    """Give back freed memory, and start the peak again from what is in use."""
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    return peak_gb()


def in_own_process(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


_WITH_PEAK = """
import atexit, sys
peak_kb = lambda: open('/proc/self/status').read().split('VmHWM:')[1].split()[0]
atexit.register(lambda: print(peak_kb(), file=sys.stderr))
from routekit.cli.main import main
sys.exit(main())
"""


def command(words: Sequence[object], runs: int = 1, **options: Any) -> tuple[float, float, str]:
    """The median seconds of a whole routekit process, its peak in GB, and its standard error."""
    line = [sys.executable, "-c", _WITH_PEAK, *map(str, words)]
    done = [
        timed(lambda: subprocess.run(line, capture_output=True, text=True, check=True, **options))
        for _ in range(runs)
    ]
    errors = done[0][1].stderr
    return statistics.median(run[0] for run in done), int(errors.split()[-1]) * 1024 / 1e9, errors
