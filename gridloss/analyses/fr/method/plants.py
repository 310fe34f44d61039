"""A plant, and which plants the norm takes into the matrix."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridloss.analyses.fr.method.hours import within_days
from gridloss.analyses.fr.settings import FrSettings, PlantSettings
from gridloss.columns.words import NOT_RUNNING
from gridloss.formulas import tan_phi
from gridloss.text import without_accents

LEFT_OUT = ("mobile", "low_plant_factor")

_SOLAR = re.compile(r"solar|fotovolt|photovolt|^p?fv$|^pv$|^ufv$")
_STORAGE = re.compile(r"bess|batter|bateri|storage|almacen|armazen")
_CONVENTIONAL = re.compile(
    r"diesel|petrol|fuel|\boil\b|\bgas\b|gnl|glp|lng|lpg|carbon|coal|^term|^therm|^conven"
    r"|electrogen|genset|kerosen|propan|fosil|fossil"
)
_RENEWABLE = re.compile(r"bio|geo|solar|landfill|relleno")
# A year with fewer of its hours read than this share does not tell a plant factor.
_LEAST_READ = 0.9
_YEAR = pd.Timedelta(days=365)


@dataclass(frozen=True)
class Plant:
    """A PMGD, its position among the net's generators, and its output at some steps: NaN where there is no reading.

    `status` is `operating` (measured), `estimated` (running, with monthly energy only), `projected`, `applicant`, or
    why it is left out: `mobile` or `low_plant_factor`. `loss_agreement`, and whether its output is
    `projected`, are for all steps or by step.
    """

    name: str
    row: int
    node: str
    kw: float
    p_kw: np.ndarray
    q_kvar: np.ndarray
    technology: str = ""
    status: str = "operating"
    loss_agreement: np.ndarray | bool = False
    congestion_kw: float = np.inf
    last_year_factor: float = np.nan
    projected: np.ndarray | bool = False

    @property
    def most_kw(self) -> float:
        """Its authorised power, unless congestion caps it."""
        return min(self.kw, self.congestion_kw)

    @property
    def plant_factor(self) -> float:
        """Mean output over rating, in the hours that have a reading."""
        known = self.p_kw[np.isfinite(self.p_kw)]
        return float(np.maximum(known, 0).mean() / self.kw) if len(known) and self.kw else np.nan

    def take(self, steps: np.ndarray) -> "Plant":
        return replace(
            self,
            p_kw=self.p_kw[steps],
            q_kvar=self.q_kvar[steps],
            loss_agreement=np.broadcast_to(self.loss_agreement, self.p_kw.shape)[steps],
            projected=np.broadcast_to(self.projected, self.p_kw.shape)[steps],
        )

    def referred_kw(self, factor: np.ndarray) -> np.ndarray:
        """What it injects at each step, times that step's FR or, under its loss agreement, times 1."""
        return np.where(self.p_kw > 0, self.p_kw * np.where(self.loss_agreement, 1.0, factor), 0)

    def resized(self, kw: float) -> "Plant":
        return replace(self, kw=kw, p_kw=self.p_kw * kw / self.kw, q_kvar=self.q_kvar * kw / self.kw)


def total_kw(plants: Iterable[Plant], steps: int) -> np.ndarray:
    return sum((plant.p_kw for plant in plants), np.zeros(steps))


def kvar_per_kw(power_factor: float) -> float:
    """A negative power factor absorbs reactive power. A factor of 0 is one that was not given."""
    return float(tan_phi(power_factor or 1))


def technology_of(written: object) -> str:
    """The technology in lower case without accents, with one name for all that are solar and store nothing."""
    name = without_accents(written).strip().lower() if isinstance(written, str) else ""
    return "solar" if _SOLAR.search(name) and not _STORAGE.search(name) else name


def not_running(generators: pd.DataFrame) -> pd.Series:
    """Whether each one's stage says that it is yet to be built, or withdrawn."""
    return generators.reindex(columns=["stage"])["stage"].isin(NOT_RUNNING)


def agreed_hours(own: PlantSettings, time: pd.DatetimeIndex) -> np.ndarray:
    """The hours in which a loss agreement holds, its first and last days included: NTCO 2026, article 4-3."""
    return own.has_agreement & within_days(time, own.loss_agreement_from, own.loss_agreement_to)


def is_conventional(plant: Plant, settings: FrSettings) -> bool:
    stated = settings.plant(plant.name).conventional
    if stated is not None:
        return stated
    return bool(_CONVENTIONAL.search(plant.technology)) and not _RENEWABLE.search(plant.technology)


def yearly_factor(plant: Plant, time: pd.DatetimeIndex, end: pd.Timestamp) -> float:
    """The plant factor in the twelve months before `end`, or NaN if the plant's readings do not cover them."""
    start = end - _YEAR
    year = plant.take(np.asarray((time >= start) & (time < end)))
    # A day's margin allows for a change of clock.
    is_covered = time[0] <= start + pd.Timedelta(days=1) and np.isfinite(year.p_kw).sum() >= _LEAST_READ * 8760
    return year.plant_factor if is_covered else np.nan


def under_the_rules(plant: Plant, settings: FrSettings) -> Plant:
    """The plant with what the study states of it, and with the status that leaves it out if a rule does.

    Mobile emergency units are left out, and conventional plants whose plant factor was under 5 % in the year before.
    A plant whose factor in that year is unknown stays.

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, article 4-6.
    """
    own = settings.plant(plant.name)
    factor = plant.last_year_factor if own.last_year_plant_factor is None else own.last_year_plant_factor
    status = plant.status
    if own.mobile:
        status = "mobile"
    elif is_conventional(plant, settings) and factor < settings.min_plant_factor:
        status = "low_plant_factor"
    return replace(plant, status=status, last_year_factor=factor, congestion_kw=own.congestion_kw or np.inf)
