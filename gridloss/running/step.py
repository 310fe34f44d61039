"""How an analysis declares its steps, and the order that follows from their declarations."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

from gridloss.output import Figure, StepOutput
from gridloss.registry import ANALYSES, FOLLOWERS, part_of
from gridloss.running.context import Context
from gridloss.text import Text


def _nothing(*_: object) -> tuple[()]:
    return ()


def _no_check(context: Context) -> None:
    pass


@dataclass(frozen=True, kw_only=True)
class Step:
    """A part of an analysis. It runs if the study has that analysis's section, or if another step requires it.

    - `title` says what is being done, while it is.
    - `check` reads the input and records findings, and solves no power flow. It may return the tables that need none,
      for the checks of later steps. Every step is checked before any is run.
    - `gives` names those of its tables and layers that other steps may read.
    - `reads` names those that it uses if they are made. It runs after every step that gives one of them.
    - `requires` names those that must be made for it, even if the study has no section for them.
    - `follows` makes it run whenever that table is made, and only then, whatever the study's sections.
    - `compare` gives further figures for the comparison of scenarios, from the base's output and a scenario's.
    """

    analysis: str
    title: Text
    run: Callable[[Context], StepOutput]
    check: Callable[[Context], StepOutput | None] = _no_check
    gives: tuple[str, ...] = ()
    reads: tuple[str, ...] = ()
    requires: Callable[[Context], Iterable[str]] = _nothing
    follows: str = ""
    compare: Callable[[StepOutput | None, StepOutput], Iterable[Figure]] = _nothing


def every_step() -> list[Step]:
    return [step for name in ANALYSES for step in part_of(name, "step").STEPS]


def steps_within_reach(asked: Iterable[str], required_by: Callable[[Step], set[str]]) -> list[Step]:
    """The steps that a study of the `asked` analyses could run."""
    names = {*asked, *FOLLOWERS}
    steps = [step for name in ANALYSES if name in names for step in part_of(name, "step").STEPS]
    return every_step() if any(map(required_by, steps)) else steps


def choose_steps(steps: Sequence[Step], asked: Iterable[str], required_by: Callable[[Step], set[str]]) -> list[Step]:
    """The steps of the `asked` analyses, those that they require and those that follow them, in order."""
    analyses = set(asked)
    chosen = [step for step in steps if step.analysis in analyses and not step.follows]
    # The list grows as it is walked.
    for step in chosen:
        required = required_by(step)
        chosen += [
            other
            for other in steps
            if other not in chosen and (required.intersection(other.gives) or other.follows in step.gives)
        ]
    return _in_order([step for step in steps if step in chosen])


def steps_behind(steps: Sequence[Step], analyses: Collection[str]) -> list[Step]:
    """Of steps that are in order, those of the `analyses`, and those whose tables reach them."""
    kept: list[Step] = []
    for step in reversed(steps):
        if step.analysis in analyses or any(set(step.gives) & set(later.reads) for later in kept):
            kept.insert(0, step)
    return kept


def _in_order(steps: list[Step]) -> list[Step]:
    """Each step after those whose tables it reads, and otherwise as listed."""
    ordered: list[Step] = []

    def place(step: Step, waiting: tuple[Step, ...]) -> None:
        if step in waiting:
            raise RuntimeError(f"these steps wait for one another: {[each.analysis for each in waiting]}")
        if step not in ordered:
            for other in steps:
                if other is not step and set(other.gives) & set(step.reads):
                    place(other, (*waiting, step))
            ordered.append(step)

    for step in steps:
        place(step, ())
    return ordered
