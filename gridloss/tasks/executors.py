"""Where tasks run. Each kind is a `concurrent.futures.Executor`."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from gridloss.findings import Findings, InputError, Kind
from gridloss.tasks.digest import source_digest
from gridloss.version import __version__

NO_DASK = Kind(
    "cluster_not_installed",
    "error",
    'A scheduler needs Dask, which is not installed. Install gridloss with its extra: pip install ".[cluster]".',
    'Un planificador requiere Dask, que no está instalado. Instale gridloss con su extra: pip install ".[cluster]".',
)
NO_CLUSTER = Kind(
    "cluster_unusable",
    "error",
    "The Dask cluster at {address} cannot be used: {reason}. Check the address, and that it has workers with exactly "
    "this code of gridloss, or leave out --scheduler.",
    "No se puede usar el clúster Dask en {address}: {reason}. Revise la dirección y que tenga trabajadores con este "
    "mismo código de gridloss, u omita --scheduler.",
)
CLUSTER_WAIT_S = 10
# Python refuses a larger pool there.
MOST_ON_WINDOWS = 61


class InProcess(Executor):
    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(function(*args, **kwargs))
        return future


def process_pool(jobs: int) -> Executor:
    jobs = min(jobs, MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
    # Windows can only spawn, and elsewhere forking a process that has threads is unsafe.
    return ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), initializer=_leave_with_parent)


def _leave_with_parent() -> None:
    """A worker would otherwise wait for ever once its run has been killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """The cluster's executor, and how many tasks it runs at once."""
    findings = Findings()
    try:
        from distributed import Client
    except ImportError:
        findings.add(NO_DASK, "--scheduler")
        raise InputError(findings) from None
    client = None
    try:
        try:
            client = Client(address, timeout=CLUSTER_WAIT_S, set_as_default=False)
            client.wait_for_workers(1, timeout=CLUSTER_WAIT_S)
            if others := set(client.run(_code).values()) - {_code()}:
                raise ValueError(f"gridloss {', '.join(sorted(others))} != {_code()}")
        except (OSError, ValueError, ImportError, AttributeError) as error:
            findings.add(NO_CLUSTER, "--scheduler", address=address, reason=str(error).rstrip("."))
            raise InputError(findings) from None
        yield client.get_executor(pure=False), sum(client.nthreads().values())
    finally:
        if client is not None:
            client.close()


def _code() -> str:
    return f"{__version__} ({source_digest()[:12]})"
