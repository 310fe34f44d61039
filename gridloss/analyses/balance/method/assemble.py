"""Puts typed figures and the study's own together into what a balance is drawn from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.balance import messages
from gridloss.analyses.balance.inputs import EnteredTables
from gridloss.analyses.balance.method import substation
from gridloss.analyses.balance.method.audit import totals_by_voltage
from gridloss.analyses.balance.method.sheet import Supply
from gridloss.analyses.balance.settings import BalanceSettings
from gridloss.findings import Findings
from gridloss.formulas import empirical_loss_factor
from gridloss.text import some_of

_LOSS_COLUMNS = ["item", "level", "mwh", "mw", "origin"]
_FACTORS = ["load_factor", "simultaneity"]


@dataclass(frozen=True)
class SolvedBalance:
    """The study's own figures. `supply` starts at the feeder heads; `head_mva` is complex, [hour, feeder]."""

    supply: Supply
    losses: pd.DataFrame
    categories: pd.DataFrame
    head_mva: pd.DataFrame
    peak: int


def supply_and_losses(
    settings: BalanceSettings,
    entered: EnteredTables,
    solved: SolvedBalance | None,
    zones: pd.DataFrame | None,
    power_factor: float,
    findings: Findings,
) -> tuple[Supply, pd.DataFrame]:
    """At each level the typed losses come first, then the flows'. Without flows, MV is from the feeder results and LV
    from `zones`, the rows of `lv_losses` by the method in use.
    """
    own = solved.supply if solved else Supply(settings.hours or np.nan, np.nan, np.nan)
    given = {key: value for key in vars(own) if (value := getattr(settings, key)) is not None}
    supply = Supply(**vars(own) | given)

    parts = [] if entered.losses is None else [entered.losses.assign(origin="typed")]
    if entered.transformers is not None:
        parts.append(_substation_row(entered.transformers, supply, solved, settings, power_factor, findings))
    if settings.month_input_mwh is not None:
        parts = [part.assign(share=part.get("month_mwh", np.nan) / settings.month_input_mwh) for part in parts]
    fallbacks = [solved.losses] if solved else [_mv_rows(entered.feeder_results), _lv_rows(zones, supply, settings)]
    for rows in (rows for rows in fallbacks if rows is not None):
        parts.append(rows[~rows["level"].isin([level for part in parts for level in part["level"]])])
    records = [row for part in parts for row in part.to_dict("records")]
    losses = pd.DataFrame(records, columns=[*_LOSS_COLUMNS, "share"]).astype(
        dict.fromkeys(["mwh", "mw", "share"], float)
    )

    losses = _complete(losses, supply, settings)
    # The flows know what enters the feeders, to which the substations' loss is added.
    above = losses.loc[losses["level"] == "substation", ["mwh", "mw"]].to_numpy(float).sum(axis=0)
    at_hv = {key: getattr(supply, key) + more for key, more in zip(("input_mwh", "input_mw"), above, strict=True)}
    return Supply(**vars(supply) | at_hv | given), losses[_LOSS_COLUMNS]


def _complete(losses: pd.DataFrame, supply: Supply, settings: BalanceSettings) -> pd.DataFrame:
    """Fill in each loss's energy or power from the other::

        energy = power × hours × loss factor
        energy = share × the energy that enters the feeders

    Parameters
    ----------
    losses : DataFrame
        ``level``, ``mwh`` [MWh], ``mw`` [MW] and ``share`` [pu], which is a month's loss over that month's energy.
    supply : Supply
        What enters the network.
    settings : BalanceSettings
        For ``loss_factor`` [pu].

    References
    ----------
    ENEE Distribución (Honduras), Balance de Energía y Potencia, April 2019, section 3.1 and table 1.
    """
    at_peak_hours = supply.hours * (settings.loss_factor or np.nan)
    mwh = losses["mwh"].fillna(losses["mw"].where(losses["share"].isna()) * at_peak_hours)
    is_substation = losses["level"] == "substation"
    head_mwh = supply.input_mwh
    if settings.input_mwh is not None:
        head_mwh = (head_mwh - mwh[is_substation].sum()) / (1 + losses["share"][is_substation & mwh.isna()].sum())
    mwh = mwh.fillna(losses["share"] * head_mwh)
    # The published study gives the substations the same percentage in power as in energy.
    in_proportion = mwh * supply.input_mw / supply.input_mwh
    return losses.assign(mwh=mwh, mw=losses["mw"].fillna(in_proportion.where(is_substation, mwh / at_peak_hours)))


def _mv_rows(results: pd.DataFrame | None) -> pd.DataFrame | None:
    if results is None or not results["energy_mwh"].sum() > 0:
        return None
    totals = totals_by_voltage(results).iloc[:-1]
    columns = {
        "item": [f"{kv} kV" if kv else "mv_losses" for kv in totals["kv"]],
        "share": totals["loss_mwh"] / results["energy_mwh"].sum(),
        "mw": totals["loss_mw"] if results["loss_mw"].notna().all() else np.nan,
    }
    return pd.DataFrame(columns).assign(level="mv", origin="feeder_results")


def _lv_rows(zones: pd.DataFrame | None, supply: Supply, settings: BalanceSettings) -> pd.DataFrame | None:
    """Energy is the year's mean, unless a loss factor is given to turn the peak into it."""
    if zones is None:
        return None
    item = zones["item"].where(zones["item"].isin(["service_drops", "meters"]), "lv_lines")
    sums = zones[["peak_kw", "energy_kwh"]].groupby(item, sort=False).sum() / 1000
    mwh = np.nan if settings.loss_factor else sums["energy_kwh"] * supply.hours / 8760
    return pd.DataFrame({"mw": sums["peak_kw"], "mwh": mwh, "level": "lv", "origin": "zones"}).reset_index()


def _substation_row(
    transformers: pd.DataFrame,
    supply: Supply,
    solved: SolvedBalance | None,
    settings: BalanceSettings,
    power_factor: float,
    findings: Findings,
) -> pd.DataFrame:
    rating = transformers["mva"].to_numpy()
    if solved:
        feeders = list(solved.head_mva.columns)
        shares = substation.feeder_shares(transformers, feeders)
        _check_supplies(transformers, feeders, shares, findings)
        load_mva = np.abs(shares @ solved.head_mva.to_numpy().T)
        hourly = substation.loss_mw(transformers, load_mva)
        mwh, mw = hourly.sum(), hourly[solved.peak]
    else:
        load_mva = (rating / rating.sum() * supply.input_mw / power_factor)[:, None]
        idle, mw = substation.loss_mw(transformers, load_mva * [0, 1])
        factor = settings.loss_factor or empirical_loss_factor(supply.input_mwh / supply.hours / supply.input_mw)
        mwh = supply.hours * (idle + factor * (mw - idle))
    pct = 100 * load_mva.max(axis=1) / rating
    over = pct > 120
    findings.add_each(
        messages.SUBSTATION_OVERLOADED, "substation_transformers", transformers["id"][over], pct=pct[over]
    )
    return pd.DataFrame([[substation.SUBSTATION, "substation", mwh, mw, "ratings"]], columns=_LOSS_COLUMNS)


def _check_supplies(transformers: pd.DataFrame, feeders: list[str], shares: np.ndarray, findings: Findings) -> None:
    layer = "substation_transformers"
    for name, named in zip(transformers["id"], substation.named_feeders(transformers), strict=True):
        if unknown := [feeder for feeder in named if feeder not in feeders]:
            findings.add(messages.SUBSTATION_FEEDER, layer, name, names=some_of(unknown))
    if alone := [feeder for feeder, share in zip(feeders, shares.sum(axis=0), strict=True) if share == 0]:
        findings.add(messages.FEEDER_WITHOUT_SUBSTATION, layer, names=some_of(alone))


def categories_with_factors(
    entered: pd.DataFrame | None, own: pd.DataFrame | None, campaign: pd.DataFrame | None, findings: Findings
) -> pd.DataFrame:
    """The typed categories, else the study's own. A factor is the typed one, else the campaign's, else the curves'."""
    if entered is None:
        assert own is not None
        categories = own.assign(**dict.fromkeys(_FACTORS, np.nan))
    else:
        categories = entered.copy()
    categories["factors_from"] = np.where(categories[_FACTORS].notna().any(axis=1), "typed", None)  # type: ignore[call-overload]

    def fill(origin: str, factors: pd.DataFrame) -> None:
        used = (categories[_FACTORS].isna() & factors.notna()).any(axis=1)
        categories[_FACTORS] = categories[_FACTORS].fillna(factors)
        categories.loc[used & categories["factors_from"].isna(), "factors_from"] = origin

    if campaign is not None:
        fill("campaign", _campaign_factors(campaign, categories["category"]))
        if len(unmatched := categories["category"][categories["factors_from"].isna()].unique()):
            findings.add(messages.CAMPAIGN_UNMATCHED, "study", "balance", names=some_of(unmatched))
    if own is not None:
        by_key = own[_FACTORS].groupby(_key(own)).first()
        fill("curves", by_key.reindex(_key(categories)).set_axis(categories.index))
    if entered is None:
        categories["category_load_factor"] = categories["category_load_factor"].where(
            categories["factors_from"] == "curves"
        )
    return categories


def _key(categories: pd.DataFrame) -> pd.Series:
    return categories["level"] + "|" + categories["category"].str.casefold() + "|" + categories["block"].fillna("")


def _campaign_factors(campaign: pd.DataFrame, names: pd.Series) -> pd.DataFrame:
    """FC, and the category's power at the system's peak over its own peak."""
    wide = campaign.groupby([campaign["category"].str.casefold(), "factor"])["value"].first().unstack()
    wide = wide.reindex(index=names.str.casefold(), columns=["FC", "FSE", "FCRedMTP"]).set_axis(names.index)
    factors = pd.DataFrame({"load_factor": wide["FC"], "simultaneity": wide["FSE"].fillna(wide["FCRedMTP"])})
    return factors.where(factors.notna().all(axis=1), axis=0)
