"""A plant, and which plants the norm takes into the matrix."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from gridloss.analyses.fr.settings import FrSettings
from gridloss.formulas import tan_phi
from gridloss.text import without_accents

RUNNING = ("operating", "estimated")
LEFT_OUT = ("mobile", "low_plant_factor")

_SOLAR = re.compile(r"solar|fotovolt|photovolt|^p?fv$|^pv$|^ufv$")
_CONVENTIONAL = re.compile(r"diesel|petrol|fuel|\boil\b|\bgas\b|gnl|glp|lng|lpg|carbon|coal|^term|^therm|^conven")
_RENEWABLE = re.compile(r"bio|geo|solar|landfill|relleno")


@dataclass(frozen=True)
class Plant:
    """A PMGD, its position among the net's generators, and its output at some steps: NaN where there is no reading.

    `status` is `operating` (measured), `estimated` (running, with monthly energy only), `projected`, `applicant`, or
    why it is left out: `mobile` or `low_plant_factor`.
    """

    name: str
    row: int
    node: str
    kw: float
    p_kw: np.ndarray
    q_kvar: np.ndarray
    technology: str = ""
    status: str = "operating"
    loss_agreement: bool = False

    @property
    def plant_factor(self) -> float:
        """Mean output over rating, in the hours that have a reading."""
        known = self.p_kw[np.isfinite(self.p_kw)]
        return float(np.maximum(known, 0).mean() / self.kw) if len(known) and self.kw else np.nan

    def take(self, steps: np.ndarray) -> "Plant":
        return replace(self, p_kw=self.p_kw[steps], q_kvar=self.q_kvar[steps])

    def resized(self, kw: float) -> "Plant":
        return replace(self, kw=kw, p_kw=self.p_kw * kw / self.kw, q_kvar=self.q_kvar * kw / self.kw)


def total_kw(plants: Iterable[Plant], steps: int) -> np.ndarray:
    return sum((plant.p_kw for plant in plants), np.zeros(steps))


def kvar_per_kw(power_factor: float) -> float:
    """A negative power factor absorbs reactive power. A factor of 0 is one that was not given."""
    return float(tan_phi(power_factor or 1))


def technology_of(written: object) -> str:
    """The technology in lower case without accents, with one name for all that are solar."""
    name = without_accents(written).strip().lower() if isinstance(written, str) else ""
    return "solar" if _SOLAR.search(name) else name


def under_the_rules(plant: Plant, settings: FrSettings) -> Plant:
    """The plant with its loss agreement, and with the status that leaves it out if a rule does."""
    own = settings.plant(plant.name)
    conventional = own.conventional
    if conventional is None:
        conventional = bool(_CONVENTIONAL.search(plant.technology)) and not _RENEWABLE.search(plant.technology)
    status = plant.status
    if own.mobile:
        status = "mobile"
    elif conventional and plant.plant_factor < settings.min_plant_factor:
        status = "low_plant_factor"
    return replace(plant, status=status, loss_agreement=own.loss_agreement)
