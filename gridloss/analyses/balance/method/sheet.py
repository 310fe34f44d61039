"""The energy and power balance, and its loss factors.

The method is that of ENEE Distribución's "Balance de Energía y Potencia" for April 2019, section 3.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridloss.formulas import ratio

LOSS_LEVELS = ("substation", "mv", "lv")
_UNITS = ["mwh", "mw"]
_BALANCE_COLUMNS = ["item", "mwh", "mw", "kind", "level", "category", "block", "load_factor", "simultaneity"]


@dataclass(frozen=True)
class Supply:
    """What enters the network during a balance.

    Parameters
    ----------
    hours : float
        The length of the balance [h]: 24 for the peak day.
    input_mwh : float
        The energy that enters at the HV side of the substations [MWh].
    input_mw : float
        The same in power, at the system's peak [MW]. With NaN, only the energy balance is complete.
    generation_mwh : float, default 0
        The energy that generators inject into the network [MWh].
    generation_mw : float, default 0
        Their power at the system's peak [MW].

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, section 3.1 and table 1.
    """

    hours: float
    input_mwh: float
    input_mw: float
    generation_mwh: float = 0.0
    generation_mw: float = 0.0

    @property
    def input(self) -> np.ndarray:
        """The input's energy [MWh] and power [MW]."""
        return np.array([self.input_mwh, self.input_mw])

    @property
    def generation(self) -> np.ndarray:
        """The generators' energy [MWh] and power [MW]."""
        return np.array([self.generation_mwh, self.generation_mw])


def coincident_mw(mwh: Any, load_factor: Any, simultaneity: Any, hours: float) -> Any:
    """A category's demand at the system's peak [MW]::

        P_coin = E / (FC · t) · FSE

    Parameters
    ----------
    mwh : float or Series
        E, the category's billed energy [MWh].
    load_factor : float or Series
        FC, its mean demand over its own peak [pu].
    simultaneity : float or Series
        FSE, its demand at the system's peak over its own peak [pu].
    hours : float
        t, the length of the balance [h].

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, section 3.2, "Demanda por categoría y nivel
    de tensión".
    """
    return mwh / (load_factor * hours) * simultaneity


def draw_balance(
    supply: Supply, losses: pd.DataFrame, categories: pd.DataFrame, non_technical_mwh: float | None = None
) -> dict[str, pd.DataFrame]:
    """The balance of energy and power, with the non-technical loss and the loss factors.

    Parameters
    ----------
    supply : Supply
        What enters the network.
    losses : DataFrame
        A row for each technical loss: ``item``, ``level`` (substation, mv or lv), ``mwh`` [MWh] and, for the power
        balance, ``mw`` at the system's peak [MW].
    categories : DataFrame
        A row for each tariff category, or for each of its blocks: ``category``, ``level`` (mv or lv), the billed
        ``mwh`` [MWh] and perhaps ``block``. The power balance also needs ``load_factor`` and ``simultaneity`` [pu].
        A category's own row above its blocks, whose energy is their sum, gives the category its load factor.
    non_technical_mwh : float, optional
        The non-technical loss [MWh]. If it is given, the billed energy is what remains, shared among the categories in
        proportion. Otherwise their energy is kept, and the non-technical loss is what remains.

    Returns
    -------
    dict of str to DataFrame
        The tables ``balance``, ``balance_losses``, ``balance_categories`` and ``loss_factors``.

    Notes
    -----
    A category's demand at the system's peak is E / (FC · t) · FSE. In power, the non-technical loss is always what
    remains. The loss factors are FPE with energies, and FPP with demands at the peak::

        non-technical = input + generation − technical − billed
        LV factor = 1 + (LV technical + non-technical) / LV billed
        MV factor = 1 + (substation + MV technical) / (all that enters LV + MV billed)

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, sections 3.2 to 3.4.
    """
    lost = {level: _total(losses, level) for level in LOSS_LEVELS}
    delivered = supply.input + supply.generation - sum(lost.values())
    billed = categories.assign(given_mwh=categories["mwh"])
    if non_technical_mwh is not None:
        billed_mwh = delivered[0] - non_technical_mwh
        billed["mwh"] *= billed_mwh / billed["mwh"].sum()
    demand_mw = coincident_mw(billed["mwh"], billed["load_factor"], billed["simultaneity"], supply.hours)
    billed["mw"] = demand_mw.where(billed["mwh"] != 0, 0.0)

    # From here on, each amount is a pair: MWh and MW.
    mv_billed = _total(billed, "mv")
    lv_billed = _total(billed, "lv")
    non_technical = delivered - mv_billed - lv_billed
    lv_input = lv_billed + lost["lv"] + non_technical
    rows = [
        _row("input", supply.input, "total", "substation"),
        _row("substation_losses", lost["substation"], "loss", "substation"),
        _row("generation", supply.generation, "supply", "mv"),
        _row("mv_input", supply.input + supply.generation - lost["substation"], "total", "mv"),
        _row("mv_losses", lost["mv"], "loss", "mv"),
        _row("mv_billed", mv_billed, "billed", "mv"),
        *_category_rows(billed, "mv", supply.hours),
        _row("lv_input", lv_input, "total", "lv"),
        _row("lv_losses", lost["lv"], "loss", "lv"),
        _row("non_technical", non_technical, "loss", "lv"),
        _row("lv_billed", lv_billed, "billed", "lv"),
        *_category_rows(billed, "lv", supply.hours),
    ]
    mv_factor = 1 + ratio(lost["substation"] + lost["mv"], lv_input + mv_billed, otherwise=np.nan)
    lv_factor = 1 + ratio(lost["lv"] + non_technical, lv_billed, otherwise=np.nan)
    first = ["category", "block", "level", "given_mwh", "mwh", "load_factor", "simultaneity", "mw"]
    others = billed.columns.difference([*first, "category_load_factor"])
    return {
        "balance": pd.DataFrame(rows, columns=_BALANCE_COLUMNS),
        "balance_losses": _losses_by_level(supply, losses, non_technical),
        "balance_categories": billed[[*first, *others]].reset_index(drop=True),
        "loss_factors": _factor_table(mv_factor, lv_factor),
    }


def _total(table: pd.DataFrame, level: str) -> np.ndarray:
    """MWh and MW. One unknown figure makes its sum unknown."""
    return table.loc[table["level"] == level, _UNITS].to_numpy(float).sum(axis=0)


def _row(item: str, amounts: Any, kind: str, level: str | None, **more: Any) -> dict[str, Any]:
    return {"item": item, "mwh": amounts[0], "mw": amounts[1], "kind": kind, "level": level, **more}


def _category_rows(billed: pd.DataFrame, level: str, hours: float) -> list[dict[str, Any]]:
    """Each category, and under it its blocks."""
    rows = []
    for name, blocks in billed[billed["level"] == level].groupby("category", sort=False):
        factors = blocks[["load_factor", "simultaneity"]].to_dict("records")
        whole = factors[0] if len(blocks) == 1 else _category_factors(blocks, hours)
        rows.append(_row(f"{level}: {name}", _total(blocks, level), "category", level, category=name, **whole))
        if len(blocks) > 1 or blocks["block"].notna().any():
            for block, amounts, own in zip(blocks["block"].fillna(""), blocks[_UNITS].values, factors, strict=True):
                item = f"{level}: {name}: {block}"
                rows.append(_row(item, amounts, "block", level, category=name, block=block, **own))
    return rows


def _category_factors(blocks: pd.DataFrame, hours: float) -> dict[str, float]:
    """FC and FSE of a category, with which E / (FC · t) · FSE is the sum of its blocks' demands.

    Its own peak is that of its ``category_load_factor``. Without one, its blocks are taken to peak in the same hour.
    """
    billed = blocks[blocks["mwh"] != 0]
    mean_mw = billed["mwh"] / hours
    own_factor = blocks.reindex(columns=["category_load_factor"]).iloc[:, 0].max()
    peak_mw = mean_mw.sum() / own_factor if own_factor > 0 else (mean_mw / billed["load_factor"]).sum(skipna=False)
    return {
        "load_factor": float(ratio(mean_mw.sum(), peak_mw, otherwise=np.nan)),
        "simultaneity": float(ratio(billed["mw"].sum(skipna=False), peak_mw, otherwise=np.nan)),
    }


def _losses_by_level(supply: Supply, losses: pd.DataFrame, non_technical: np.ndarray) -> pd.DataFrame:
    """Each loss as a share of all that enters, generation included."""
    technical = losses[_UNITS].to_numpy(float).sum(axis=0)
    entering = supply.input + supply.generation
    items = {level: losses[losses["level"] == level].assign(kind="loss").to_dict("records") for level in LOSS_LEVELS}
    rows = [
        _row("input", supply.input, "total", "substation"),
        *items["substation"],
        _row("generation", supply.generation, "supply", "mv"),
        _row("mv_input", entering - _total(losses, "substation"), "total", "mv"),
        *items["mv"],
        *items["lv"],
        _row("technical", technical, "total", None),
        _row("non_technical", non_technical, "remainder", "lv"),
        _row("total_losses", technical + non_technical, "total", None),
    ]
    table = pd.DataFrame(rows, columns=["item", "level", "kind", "mwh", "mw", "origin"])
    table.insert(4, "energy_pct", 100 * ratio(table["mwh"], entering[0], otherwise=np.nan))
    table.insert(6, "power_pct", 100 * ratio(table["mw"], entering[1], otherwise=np.nan))
    return table


def _factor_table(mv: np.ndarray, lv: np.ndarray) -> pd.DataFrame:
    """A cumulative factor carries a billed unit all the way up to the supply."""
    columns = ["energy", "power", "energy_cumulative", "power_cumulative"]
    table = pd.DataFrame([[*mv, *mv], [*lv, *(lv * mv)]], columns=columns)
    table.insert(0, "level", ["mv", "lv"])
    return table
