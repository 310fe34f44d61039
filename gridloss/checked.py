"""What a check returns."""

from dataclasses import dataclass, field

import pandas as pd

from gridloss.findings import Scope
from gridloss.output import StudyOutput
from gridloss.quality.judge import inventory_table
from gridloss.text import Text
from gridloss.write.report import notebook, opening, verdict

_TITLE = Text("Check of the input: {name}", "Revisión de los datos: {name}")


@dataclass(repr=False)
class CheckResult(StudyOutput):
    """What reading a study's input finds. `tables` has `findings` and, with a network, `inventory` and `verdicts`."""

    # Of each finding that has one, by its code, layer, id and message: the table has no room for them.
    _scopes: dict[tuple[str, str, str, str], Scope] = field(default_factory=dict)

    @property
    def findings(self) -> pd.DataFrame:
        """The table `findings`: the errors, and then each cause by rank."""
        return self.tables["findings"]

    @property
    def inventory(self) -> pd.DataFrame:
        """The table `inventory`. It is empty if no network could be read."""
        return self.tables.get("inventory", inventory_table({}))

    @property
    def verdict(self) -> str:
        """`sound`, `check` or `unreliable`, as far as can be told without solving."""
        return str(self.record["verdict"])

    @property
    def has_errors(self) -> bool:
        """Whether `run` would refuse the study."""
        return bool(self.record["refused"])

    def __repr__(self) -> str:
        return notebook.brief_text(self, _TITLE, with_causes=True)

    def _repr_html_(self) -> str:
        blocks = [*opening.blocks(self), *verdict.inventory_blocks(self)]
        return notebook.fragment(self.study.name, blocks, self.study.language)
