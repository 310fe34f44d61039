"""A loss engineer's question: the zones and their losses, with another grid, rural limit or classes."""

from dataclasses import dataclass

import pandas as pd

from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.app.exploring import scenarios
from gridloss.app.exploring.answers import Answer, Answers
from gridloss.app.exploring.scenarios import Keys
from gridloss.app.workspace import Workspace
from gridloss.study import section_of

SECTION = "zones"
FIGURE = "zones_loss_kwh"


@dataclass(frozen=True)
class Zoning:
    """`keys` are those of `[zones]` in which it differs from the study."""

    keys: Keys
    answer: Answer
    base: Answer

    @property
    def settings(self) -> ZonesSettings:
        return section_of(self.answer.result.study, ZonesSettings) or ZonesSettings()

    @property
    def limits(self) -> list[float]:
        """Between the urban classes, in MW/km²: those stated, or those that Jenks's method found."""
        if self.settings.breaks != "jenks":
            return list(self.settings.breaks)
        zones = self.answer.result.tables["zones"]
        return zones["density_to_mw_km2"].dropna().tolist()

    @property
    def densities(self) -> pd.Series:
        """Of the urban cells, in MW/km²."""
        cells = self.answer.result.tables["cells"]
        return cells.loc[cells["zone_class"] > 0, "density_mw_km2"]


def zoning(workspace: Workspace, keys: Keys) -> Zoning:
    """The study with those keys of `[zones]`."""
    answers = Answers.of(workspace)
    study = workspace.trial(scenarios.with_section(workspace, SECTION))
    own = section_of(study, ZonesSettings)
    changed = {key: value for key, value in keys.items() if _as_read(value) != getattr(own, key, None)}
    scenario = scenarios.as_scenario(workspace, SECTION, {SECTION: changed})
    base = answers.ask("zones of the study", study, [SECTION])
    return Zoning(changed, answers.ask("zones", scenario, [SECTION]), base)


def keep(workspace: Workspace, name: str, shown: Zoning) -> None:
    scenarios.keep(workspace, SECTION, name, {SECTION: shown.keys})


def kept(workspace: Workspace) -> dict[str, Keys]:
    """The study's scenarios that change `[zones]` and nothing else, with their keys."""
    written = scenarios.written_scenarios(workspace)
    return {name: keys[SECTION] for name, keys in written.items() if keys.keys() == {SECTION}}


def _as_read(value: object) -> object:
    return tuple(value) if isinstance(value, list) else value
