"""What the benchmarks share: timing a call, and timing a whole command with its peak memory."""

import contextlib
import os
import platform
import subprocess
import sys
import time
from typing import NamedTuple

import psutil


class Usage(NamedTuple):
    seconds: float
    gigabytes: float
    cpu_seconds: float


def best_of(repeats, function):
    """The shortest time of that many calls, and the last one's value."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        value = function()
        times.append(time.perf_counter() - start)
    return min(times), value


def run_gridloss(*arguments):
    """The command as a user runs it, from start to exit. Memory is the most that it and its workers hold together."""
    # An installation has its bytecode, and does not compile its source at every start.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    start, start_cpu, peak = time.perf_counter(), children_cpu_seconds(), 0
    process = psutil.Popen([sys.executable, "-m", "gridloss", *map(str, arguments)], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, sum(member.memory_info().rss for member in (process, *process.children(recursive=True))))
        time.sleep(0.05)
    if process.returncode:
        raise SystemExit(f"gridloss {arguments[0]} ended with status {process.returncode}")
    return Usage(time.perf_counter() - start, peak / 1e9, children_cpu_seconds() - start_cpu)


def children_cpu_seconds():
    times = os.times()
    return times.children_user + times.children_system


def machine():
    return f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
