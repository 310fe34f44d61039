"""`[works]` as a step of a run."""

from gridloss.running.step import Step

STEPS: tuple[Step, ...] = ()
