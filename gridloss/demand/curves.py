"""Daily load shapes as hourly values, and the choice of one for each customer and generator."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.arrays import take
from gridloss.columns.spec import DAY_TYPES
from gridloss.demand import generic
from gridloss.findings import Findings, Kind
from gridloss.network.schema import mean_kw
from gridloss.text import some_of

INCOMPLETE = Kind(
    "curve_incomplete",
    "error",
    "Its {day_type} does not cover the day once, in equal steps. Give every step from 00:00, zeros included.",
    "Su día tipo {day_type} no cubre el día una sola vez, en pasos iguales. Indique cada paso desde las 00:00, con los "
    "ceros.",
)
ALL_ZERO = Kind(
    "curve_zero",
    "error",
    "It is zero at all hours, so no energy can be spread by it. Correct it or remove it.",
    "Es cero a toda hora, así que no puede repartir energía. Corríjala o elimínela.",
)
DAY_MISSING = Kind(
    "curve_day_missing",
    "repaired",
    "It has no {day_type}, so its {taken} stands for that too. Add the day if it differs.",
    "No tiene el día tipo {day_type}, así que se usa su {taken}. Agréguelo si es distinto.",
)
UNKNOWN = Kind(
    "curve_unknown",
    "warning",
    "{count:,} elements name a curve that is not in demand.curves ({names}), and are treated as naming none ({ids}). "
    "Add the curve, or correct the name.",
    "{count:,} elementos nombran una curva que no está en demand.curves ({names}) y se tratan como sin curva ({ids}). "
    "Agregue la curva o corrija el nombre.",
)
GENERIC_USED = Kind(
    "curve_generic",
    "warning",
    "{count:,} elements have no curve of their own and take the generic {shape} shape, which was measured nowhere "
    "({ids}). Give measured curves in demand.curves for a filing.",
    "{count:,} elementos no tienen curva propia y toman la forma genérica {shape}, que no proviene de mediciones "
    "({ids}). Para un informe regulatorio, indique curvas medidas en demand.curves.",
)


@dataclass(frozen=True)
class Curves:
    """The user's curves, then the generic ones. `mean` and `std` are curves × 72 hours of the three day types.

    `about` has a row for each: curve, generic, class, kwh_from, kwh_to. `std` is NaN where none is given.
    """

    about: pd.DataFrame
    mean: np.ndarray
    std: np.ndarray

    def generic(self, name: str) -> int:
        return len(self.about) - len(generic.GENERIC) + list(generic.GENERIC).index(name)


def hourly_curves(table: pd.DataFrame | None, findings: Findings) -> Curves:
    """From a `curves` table whose `time` is in minutes. Finer steps are averaged, and coarser ones held."""
    columns = ["curve", "day_type", "time", "mean", "std", "class", "kwh_from", "kwh_to"]
    table = (pd.DataFrame() if table is None else table).reindex(columns=columns).dropna(subset=columns[:4])
    about = table.groupby("curve")[columns[5:]].first().reset_index()
    curve, day = (
        pd.Index(about["curve"]).get_indexer(table["curve"]),
        pd.Index(DAY_TYPES).get_indexer(table["day_type"]),
    )
    minutes, values = table["time"].to_numpy(float), table[["mean", "std"]].to_numpy(float)
    order = np.lexsort((minutes, day, curve))
    hours = np.full((len(about), 3, 24, 2), np.nan)
    for rows in np.split(order, np.flatnonzero(np.diff((curve * 3 + day)[order])) + 1) if len(order) else []:
        step, at = 1440 // len(rows), (curve[rows[0]], day[rows[0]])
        if 1440 % len(rows) or (minutes[rows] != np.arange(len(rows)) * step).any():
            findings.add(INCOMPLETE, "curves", about["curve"][at[0]], day_type=DAY_TYPES[at[1]])
            hours[at] = 1.0
        else:
            hours[at] = np.repeat(values[rows], step, axis=0).reshape(24, 60, 2).mean(axis=1)
    for row, lacking in np.argwhere(np.isnan(hours[:, :, 0, 0])):
        taken = next(other for other in ((1, 2), (0, 2), (1, 0))[lacking] if np.isfinite(hours[row, other, 0, 0]))
        hours[row, lacking] = hours[row, taken]
        findings.add(DAY_MISSING, "curves", about["curve"][row], day_type=DAY_TYPES[lacking], taken=DAY_TYPES[taken])
    mean, std = hours.reshape(-1, 72, 2).transpose(2, 0, 1)
    findings.add_each(ALL_ZERO, "curves", about["curve"][~mean.any(axis=1)])
    built_in = np.array(list(generic.GENERIC.values()))
    about = about.reindex(range(len(about) + len(built_in))).assign(curve=[*about["curve"], *generic.GENERIC])
    about["generic"] = about.index >= len(mean)
    return Curves(about, np.vstack([mean, built_in]), np.vstack([std, built_in * np.nan]))


def choose_curves(elements: pd.DataFrame, curves: Curves, layer: str, findings: Findings) -> np.ndarray:
    """Each element's row in `curves`: the one that it names, else that of its class and block, else a generic one.

    `elements` are customers or generators, as a layer or as a table of the net.
    """
    names = curves.about["curve"].drop_duplicates()
    chosen = take(names.index, pd.Index(names).get_indexer(elements["curve"]), missing=-1)
    ids = elements["name" if "name" in elements else "id"].to_numpy()
    unknown = (chosen < 0) & elements["curve"].notna().to_numpy()
    if unknown.any():
        wrong = some_of(elements["curve"][unknown].unique())
        findings.add(UNKNOWN, layer, count=int(unknown.sum()), names=wrong, ids=some_of(ids[unknown]))
    rest = np.flatnonzero(chosen < 0)
    if len(rest):
        kinds = elements[["class" if layer == "customers" else "technology", "level"]].iloc[rest].fillna("")
        monthly_kwh = mean_kw(elements)[rest] * 730
        for (kind, level), rows in kinds.groupby(list(kinds)).indices.items():
            fallback = generic.for_class(kind, level) if layer == "customers" else generic.for_technology(kind)
            found = _by_class(
                curves.about, kind, monthly_kwh[rows], any_class=layer == "customers" and kind != "lighting"
            )
            own = names.index[names == fallback][0] if layer == "generators" else curves.generic(fallback)
            chosen[rest[rows]] = own if found is None else found
    for row in np.unique(chosen[rest][curves.about["generic"].to_numpy()[chosen[rest]]]):
        takers = ids[rest[chosen[rest] == row]]
        findings.add(GENERIC_USED, layer, count=len(takers), shape=curves.about["curve"][row], ids=some_of(takers))
    return chosen


def _by_class(about: pd.DataFrame, name: str, monthly_kwh: np.ndarray, any_class: bool) -> np.ndarray | None:
    """The class's curve whose block is nearest. With `any_class`, curves with a block and no class serve as well."""
    own = about[~about["generic"]]
    classes = own["class"].astype(object).fillna("").astype(str).str.casefold()
    choices = [(classes == name.casefold()) & bool(name), own["curve"].str.casefold() == name.casefold()]
    choices.append((classes == "") & own[["kwh_from", "kwh_to"]].notna().any(axis=1) & any_class)
    blocks = next((own[marked].sort_values(["kwh_to", "curve"]) for marked in choices if marked.any()), None)
    if blocks is None:
        return None
    low, high = (blocks[column].to_numpy(float) for column in ("kwh_from", "kwh_to"))
    # A mean of exactly 100 kWh belongs to the block that ends there, whatever rounding has done to it.
    energy = monthly_kwh.round(6)[:, None]
    distance = np.fmax(np.fmax(low - energy, energy - high), 0)
    return blocks.index.to_numpy()[distance.argmin(axis=1)]
