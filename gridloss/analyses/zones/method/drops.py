"""The service drops of `circuit`: the power flow's loss where it solved them, and elsewhere each customer's own."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.zones.method.inputs import ZoneInputs
from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.arrays import take
from gridloss.countries import Country
from gridloss.formulas import ohm_km_for_rating, ratio

# A drop is sized for the customer's own maximum, which is about this many times its share of the feeder's peak.
_OWN_OVER_COINCIDENT = 2.0


@dataclass(frozen=True)
class SolvedDrops:
    """`of_load` is each load's LV circuit, or −1. `kw` and `kwh` are by circuit, and NaN where no drop was solved."""

    of_load: np.ndarray
    kw: np.ndarray
    kwh: np.ndarray

    @classmethod
    def of_lines(cls, drops: pd.DataFrame, of_drop: np.ndarray, of_load: np.ndarray) -> "SolvedDrops":
        """`drops` has `at_peak_kw` and `loss_kwh`, and `of_drop` is the circuit of each."""
        circuits = range(max(of_load.max(initial=0), of_drop.max(initial=0)) + 1)
        sums = drops[["at_peak_kw", "loss_kwh"]].groupby(of_drop).sum(min_count=1).reindex(circuits)
        return cls(of_load, sums["at_peak_kw"].to_numpy(), sums["loss_kwh"].to_numpy())

    def cover(self, loads: np.ndarray) -> bool:
        """Whether every load of that mask is in a circuit whose drops were solved for a year."""
        return bool(np.isfinite(take(self.kw + self.kwh, self.of_load[loads], missing=np.nan)).all())


@dataclass(frozen=True)
class Services:
    """What the drops and meters need beyond the layers. Arrays have a value for each load.

    With curves, `peak_kw` is what a load draws at the LV peak, and `mean_square_kw` the year's mean of its kW².
    """

    meter_w: np.ndarray
    power_factor: float = 1.0
    peak_kw: np.ndarray | None = None
    mean_square_kw: np.ndarray | None = None


def loss_per_kw_squared(
    inputs: ZoneInputs, peak_kw: np.ndarray, length_m: float, settings: ZonesSettings, power_factor: float
) -> np.ndarray:
    """The loss in each load's drop [kW] for a demand P of 1 kW::

        I = P / (n · V · cos φ)
        loss = w · I² · r · length

    n is the customer's number of phases and V its voltage to neutral. The wires that carry I are w = 2 for one phase,
    3 for three, and for two phases 3 on a three-phase circuit or 2 on a centre-tapped one.

    Parameters
    ----------
    inputs : ZoneInputs
        Each load's phases, and its transformer's secondary voltage [kV].
    peak_kw : ndarray
        Each load's mean / FC [kW], for which its drop is sized.
    length_m : float
        The length of a drop [m].
    settings : ZonesSettings
        For r, ``drop_ohm_km`` [Ω/km]. A customer whose current is too large for that wire has a thicker one.
    power_factor : float
        cos φ [pu].

    References
    ----------
    gridloss's own, in place of the mean customer's drop of ENEE Distribución (Honduras), Balance de Energía y Potencia,
    April 2019, annex 1, section 2.2.
    """
    volts, is_three_phase, is_centre_tapped = _secondaries(inputs, settings)
    # A customer that states no phases is single-phase, or takes both legs of a centre-tapped secondary.
    phases = np.where(inputs.loads["phases"] > 0, inputs.loads["phases"], 1 + is_centre_tapped)
    phases = np.minimum(phases, np.select([is_three_phase, is_centre_tapped], [3, 2], 1))
    current_a = 1000 / (phases * volts * power_factor)
    wires = np.where(is_three_phase & (phases > 1), 3, 2)
    is_stated = "drop_ohm_km" in settings.model_fields_set
    usual_ohm_km = settings.drop_ohm_km if is_stated or inputs.drop_ohm_km is None else inputs.drop_ohm_km
    ohm_km = np.minimum(
        usual_ohm_km, ohm_km_for_rating(np.maximum(_OWN_OVER_COINCIDENT * np.abs(peak_kw) * current_a, 1))
    )
    return wires * current_a**2 * ohm_km * length_m / 1e6


def with_solved(estimated: np.ndarray, of_load: np.ndarray, by_circuit: np.ndarray) -> np.ndarray:
    """In a circuit whose drops were solved, the flow's loss is shared among its customers as the estimates are."""
    solved = take(by_circuit, of_load, missing=np.nan)
    # The least weight gives a circuit with no billed customer somewhere to put its loss.
    weight = estimated + 1e-12
    share = ratio(weight, np.bincount(of_load + 1, weight)[of_load + 1], otherwise=0)
    return np.where(np.isnan(solved), estimated, solved * share)


def _secondaries(inputs: ZoneInputs, settings: ZonesSettings) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each load's voltage to neutral [V], and whether its circuit is three-phase, and whether it is centre-tapped.

    That is its own transformer's if it names one, else the commonest transformer's, else the study's LV system.
    """
    units, country = inputs.transformers, inputs.country
    is_three_phase = np.append(units["three_phase"].to_numpy(bool), usual_is_three_phase(inputs, settings))
    kv = np.append(units["kv_lv"].to_numpy(float), np.nan)
    kv = np.where(np.isnan(kv), usual_kv(is_three_phase, settings, country), kv)
    if len(units):
        is_three_phase[-1], kv[-1] = pd.DataFrame({"three": is_three_phase, "kv": kv})[:-1].value_counts().idxmax()
    is_centre_tapped = ~is_three_phase & (country.connection_single == "split")
    volts = 1000 * kv / np.select([is_three_phase, is_centre_tapped], [np.sqrt(3), 2], 1)
    own = inputs.loads["transformer"].to_numpy()
    return volts[own], is_three_phase[own], is_centre_tapped[own]


def usual_is_three_phase(inputs: ZoneInputs, settings: ZonesSettings) -> bool:
    """As the study says, or else as most of the LV lines do."""
    if "phases" in settings.model_fields_set:
        return settings.phases == 3
    km = inputs.lines["km"]
    return bool(km[inputs.lines["phases"] == 3].sum() > km.sum() / 2)


def usual_kv(is_three_phase: np.ndarray, settings: ZonesSettings, country: Country) -> np.ndarray:
    """The country's, for each secondary. The last is the study's LV system, whose kind takes a stated `voltage_v`."""
    kv = np.where(is_three_phase, country.kv_lv_three, country.kv_lv_single)
    if "voltage_v" not in settings.model_fields_set:
        return kv
    return np.where(is_three_phase == is_three_phase[-1], settings.voltage_v / 1000, kv)
