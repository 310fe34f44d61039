"""Hands out the tasks, and sees that one that fails, or takes its worker with it, does not stop the others."""

import json
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple, Self

import pandas as pd

from gridloss.findings import Finding, Findings, InputError, Scope, findings_from_frame, scope_of, with_scope
from gridloss.flow.threads import THREADS
from gridloss.memory import release_memory
from gridloss.private import user_key
from gridloss.tasks import executors
from gridloss.tasks.cache import Cache, MemoryCache
from gridloss.tasks.digest import digest

Tables = dict[str, pd.DataFrame]
# Called with what is being done, how many of its parts are finished, and how many there are (0 if unknown).
Progress = Callable[[str, int, int], None]

# Starting a worker takes seconds, which fewer tasks than this do not repay.
WORTH_A_POOL = 16
# After this many tasks the workers leave their memory to what follows, and starting them again is a small cost.
WORTH_A_NEW_POOL = 100
# Each worker takes about 0.4 GB. Further cores serve as their threads.
MOST_JOBS_UNASKED = 4

_FINDINGS = "_findings"


class Outcome(NamedTuple):
    """`failure` says why there are no `tables`."""

    tables: Tables | None
    findings: list[Finding]
    failure: str = ""


class Runner:
    """A context manager. With `jobs` None, it uses a few processes when there are many tasks.

    `solved` and `reused` count the tasks that were run, and those found in the cache.
    """

    def __init__(
        self,
        jobs: int | None = 1,
        scheduler: str | None = None,
        cache: Path | MemoryCache | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.jobs, self.scheduler = max(jobs or min(THREADS.get(), MOST_JOBS_UNASKED), 1), scheduler
        self._least_for_pool = WORTH_A_POOL if jobs is None else 2
        self.cache = Cache(cache, user_key()) if isinstance(cache, Path) else cache
        self.progress: Progress = progress or (lambda stage, done, total: None)
        self.solved = self.reused = 0
        self._open = ExitStack()
        self._executor: Executor | None = None

    def __enter__(self) -> Self:
        if self.scheduler:
            self._executor, self.jobs = self._open.enter_context(executors.cluster(self.scheduler))
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._executor and not self.scheduler:
            self._executor.shutdown(wait=kind is None, cancel_futures=True)
        self._open.close()
        if self.cache and kind is None:
            self.cache.drop_unused()

    def map(self, stage: str, function: Callable[..., Tables], items: Sequence[Any], *args: Any) -> list[Outcome]:
        """The outcome of `function(item, findings, *args)` for each item. The function must be importable."""
        outcomes: dict[int, Outcome] = {}
        keys = [digest(function, item, args) for item in items] if self.cache else []
        for index, key in enumerate(keys):
            if self.cache and (stored := self.cache.load(key)) is not None:
                outcomes[index] = Outcome(stored, _stored_findings(stored.pop(_FINDINGS)))
        self.reused += len(outcomes)
        self.progress(stage, len(outcomes), len(items))
        tasks = {index: (function, item, args) for index, item in enumerate(items) if index not in outcomes}
        release_memory()
        for index, outcome in self._run(tasks):
            outcomes[index] = outcome
            self.solved += 1
            release_memory()
            if self.cache and outcome.tables is not None:
                self.cache.store(keys[index], outcome.tables | {_FINDINGS: _findings_to_store(outcome.findings)})
            self.progress(stage, len(outcomes), len(items))
        if len(tasks) >= WORTH_A_NEW_POOL and self._executor and not self.scheduler:
            self._executor.shutdown()
            self._executor = None
        return [outcomes[index] for index in range(len(items))]

    def _run(self, tasks: dict[int, tuple[Any, ...]]) -> Iterator[tuple[int, Outcome]]:
        """When a worker dies, the tasks that were under way are tried again one at a time, to find the one to blame."""
        here = not self.scheduler and (self.jobs == 1 or len(tasks) < self._least_for_pool)
        threads = THREADS.get() if here else 1 if self.scheduler else max(1, THREADS.get() // self.jobs)
        waiting, suspects = deque(tasks), deque[int]()
        running: dict[Future[Outcome], int] = {}
        while waiting or suspects or running:
            executor, alone = executors.InProcess() if here else self._pool(), bool(suspects)
            queue, room = (suspects, 1) if alone else (waiting, 1 if here else 2 * self.jobs)
            while queue and len(running) < room:
                index = queue.popleft()
                running[_submit(executor, *tasks[index], threads)] = index
            finished = wait(running, return_when=FIRST_COMPLETED).done
            if any(isinstance(future.exception(), BrokenExecutor) for future in finished):
                finished, self._executor = wait(running).done, None
                executor.shutdown()
            for future in finished:
                index, error = running.pop(future), future.exception()
                if isinstance(error, BrokenExecutor) and not alone:
                    suspects.append(index)
                else:
                    yield index, Outcome(None, [], _describe(error)) if error else future.result()

    def _pool(self) -> Executor:
        self._executor = self._executor or executors.process_pool(self.jobs)
        return self._executor


def _findings_to_store(findings: list[Finding]) -> pd.DataFrame:
    scopes = [json.dumps(scope_of(finding)) for finding in findings]
    return pd.DataFrame(findings, columns=Finding._fields).assign(scope=scopes)


def _stored_findings(stored: pd.DataFrame) -> list[Finding]:
    scopes = [Scope(tuple(elements), *rest) for elements, *rest in map(json.loads, stored["scope"])]
    return list(map(with_scope, findings_from_frame(stored), scopes))


def _submit(executor: Executor, *task: Any) -> Future[Outcome]:
    try:
        return executor.submit(_attempt, *task)
    except BrokenExecutor as error:
        refused: Future[Outcome] = Future()
        refused.set_exception(error)
        return refused


def _attempt(function: Callable[..., Tables], item: Any, args: tuple[Any, ...], threads: int) -> Outcome:
    findings, before = Findings(), THREADS.set(threads)
    try:
        return Outcome(function(item, findings, *args), list(findings))
    except InputError as refusal:
        return Outcome(None, [found for found in refusal.findings if found.severity != "error"], str(refusal))
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return Outcome(None, list(findings), f"{_describe(error)} [{Path(place.filename).name}:{place.lineno}]")
    finally:
        THREADS.reset(before)
        release_memory()


def _describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
