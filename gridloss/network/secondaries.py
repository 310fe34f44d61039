"""Which of a secondary's voltages a `kv_lv` is: a nameplate has the line's, a winding's and a leg's."""

import numpy as np
import pandas as pd

from gridloss.countries import Country
from gridloss.findings import Findings, Kind
from gridloss.network.connections import has_centre_tap
from gridloss.text import Text, some_of

SQRT3 = 3**0.5
# Nominal voltages, in kV, from and to.
AROUND_120 = (0.1, 0.15)  # only ever to neutral
AROUND_208 = (0.2, 0.212)  # only ever between the lines of a wye
AROUND_220 = (0.213, 0.245)  # either
AROUND_277 = (0.26, 0.29)  # to neutral, on 460 or 480 V
AROUND_380 = (0.37, 0.425)  # only ever between the lines of a wye
_LINE_KV = np.array([0.208, 0.22, 0.23, 0.38, 0.4, 0.416, 0.46, 0.48])
_WYE = ("dyn", "ynyn")

CONVERTED = Kind(
    "secondary_converted",
    "repaired",
    "{count:,} {connection} transformers have a kv_lv of {given:g} kV, which can only be {meaning}. They take "
    "{kv:.3g} kV ({ids}).",
    "{count:,} transformadores {connection} tienen un kv_lv de {given:g} kV, que solo puede ser {meaning}. Toman "
    "{kv:.3g} kV ({ids}).",
)
MAY_BE_TO_NEUTRAL = Kind(
    "secondary_doubtful",
    "warning",
    "{count:,} three-phase transformers have a kv_lv of {given:g} kV, which is used as the voltage between lines "
    "({ids}). In this country that is the usual voltage to neutral. If it is, LV lines lose a third of what is "
    "calculated: give kv_lv = {kv:.3g}.",
    "{count:,} transformadores trifásicos tienen un kv_lv de {given:g} kV, que se usa como tensión entre fases "
    "({ids}). En este país esa es la tensión usual a neutro. Si lo es, las líneas de BT pierden un tercio de lo "
    "calculado: indique kv_lv = {kv:.3g}.",
    grave=True,
)
NOT_CENTRE_TAPPED = Kind(
    MAY_BE_TO_NEUTRAL.code,
    "warning",
    "{count:,} transformers are modelled with a centre tap, so their kv_lv of {given:g} kV gives legs of {leg:.0f} V "
    "({ids}). That kv_lv is usual only in a three-phase wye. Check their `phases` and `connection`, or give the "
    "voltage across the whole winding, such as 0.24.",
    "{count:,} transformadores se modelan con toma central, así que su kv_lv de {given:g} kV da mitades de {leg:.0f} V "
    "({ids}). Ese kv_lv solo es usual en una estrella trifásica. Revise `phases` y `connection`, o indique la tensión "
    "del devanado completo, como 0.24.",
    grave=True,
)
_TO_NEUTRAL = Text("the voltage to neutral", "la tensión a neutro")
_ONE_LEG = Text("that of one leg", "la de medio devanado")
_OF_THE_SYSTEM = Text(
    "the line voltage of the system, not of the winding", "la tensión entre fases, no la del devanado"
)


def is_in(kv: float, *ranges: tuple[float, float]) -> bool:
    return any(low <= kv <= high for low, high in ranges)


def line_kv(winding_kv: float) -> float:
    """The nominal line voltage of a wye of such windings: 0.22 for 0.127."""
    exact = winding_kv * SQRT3
    nearest = _LINE_KV[np.abs(_LINE_KV - exact).argmin()]
    return float(nearest) if abs(nearest / exact - 1) < 0.01 else exact


def settled_kv(transformers: pd.DataFrame, country: Country, findings: Findings) -> pd.Series:
    """`kv_lv` as the model means it, from a table with that column, `connection`, `centre_tap` and `name`."""
    settled = transformers["kv_lv"].copy()
    for (connection, is_tapped, given), units in transformers.groupby(
        ["connection", has_centre_tap(transformers), "kv_lv"]
    ):
        values = {"count": len(units), "given": given, "ids": some_of(units["name"])}
        if reading := _only_reading(connection, is_tapped, given):
            kv, meaning = reading
            settled[units.index] = kv
            findings.add(CONVERTED, "transformers", connection=connection, meaning=meaning, kv=kv, **values)
        elif connection in _WYE and is_in(given, AROUND_220) and _is_only_to_neutral(given, country):
            findings.add(MAY_BE_TO_NEUTRAL, "transformers", kv=line_kv(given), **values)
        elif is_tapped and is_in(given, AROUND_208, AROUND_380):
            findings.add(NOT_CENTRE_TAPPED, "transformers", leg=500 * given, **values)
    return settled


def _only_reading(connection: str, is_tapped: bool, kv: float) -> tuple[float, Text] | None:
    if connection in _WYE and is_in(kv, AROUND_120, AROUND_277):
        return line_kv(kv), _TO_NEUTRAL
    if is_tapped and is_in(kv, AROUND_120):
        return 2 * kv, _ONE_LEG
    if connection == "single" and is_in(kv, AROUND_380):
        return kv / SQRT3, _OF_THE_SYSTEM
    return None


def _is_only_to_neutral(kv: float, country: Country) -> bool:
    """Whether the country's three-phase networks have about 220 V to neutral, and never between lines."""
    if kv == 0.231:  # 400 V over √3
        return True
    systems = [system for system in (country.kv_lv_three, country.kv_lv_also) if system]
    return all(is_in(system, AROUND_380) for system in systems)
