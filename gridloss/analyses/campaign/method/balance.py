"""The expanded customers against the metered input (resolution CNEE-196-2025, section 1.5.4, annex C.1 and C.2)."""

import numpy as np
import pandas as pd

from gridloss.analyses.balance.method.sheet import Supply, draw_balance
from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.method.category import CategorySample
from gridloss.analyses.campaign.method.metered import Metered
from gridloss.analyses.campaign.method.peaks import At, CategoryPowers, metered_peak, peak_slots
from gridloss.analyses.campaign.method.totals import CLOCK, DAYS, YEAR_HOURS
from gridloss.analyses.campaign.method.weeks import DAY, WEEK, Span
from gridloss.analyses.campaign.settings import TechnicalLoss
from gridloss.analyses.sample.method.tariffs import is_lighting, usual_level
from gridloss.findings import Findings
from gridloss.formulas import empirical_loss_factor
from gridloss.text import Text

# The expanded load is out of line if it leaves less than this of the input unexplained, or more than that.
_LEAST_GAP, _MOST_GAP = -0.02, 0.25
# Losses take a larger share at the peak, and one moment of a sample is less certain than its energy.
_LEAST_AT_PEAK, _MOST_AT_PEAK = 0.7, 1.15
_ALWAYS = np.ones(WEEK, bool)


def unsampled_weeks(groups: list[CategorySample], strata: pd.DataFrame, lamp_hours: float) -> dict[str, np.ndarray]:
    """The week [kW] of the customers that the sample does not stand for, at each level.

    They enter with their bills, shaped like the rest of their category, or else like the total. Lamps that were not
    measured are lit for `lamp_hours` around midnight, and take their nameplate power if they have no bills.
    """
    measured = {group.name: group for group in groups}
    total = np.sum([group.curves[0] for group in groups], axis=0)
    weeks = {"mv": np.zeros(WEEK), "lv": np.zeros(WEEK)}
    hours_from_midnight = 12 - abs((np.arange(WEEK) % DAY + 0.5) / 4 - 12)
    night = (hours_from_midnight < lamp_hours / 2).astype(float)
    for name, own in strata.groupby("category"):
        kwh, shapes, level = own["excluded_kwh"].sum(), [total, np.ones(WEEK)], usual_level(name)
        if name in measured:
            shapes.insert(0, measured[name].curves[0])
            level = measured[name].rows["level"].mode()[0]
        else:
            nameplate_kwh = own["population"] * own["nameplate_w"] / 1000 * YEAR_HOURS * lamp_hours / 24
            kwh += own["billed_kwh"].fillna(nameplate_kwh).sum()
            if is_lighting(name) or own["nameplate_w"].notna().any():
                shapes.insert(0, night)
        shape = next(shape for shape in shapes if shape.mean() > 0)
        weeks[level] += kwh / YEAR_HOURS * shape / shape.mean()
    return weeks


def input_tables(
    groups: list[CategorySample], unsampled: dict[str, np.ndarray], metered: Metered, findings: Findings
) -> dict[str, pd.DataFrame]:
    """The expanded week against the mean week of the input during the campaign."""
    items = {
        "input": metered.mean_week,
        "expanded": np.sum([group.curves[0] for group in groups], axis=0),
        "not_sampled": unsampled["mv"] + unsampled["lv"],
    }
    items["difference"] = items["input"] - items["expanded"] - items["not_sampled"]
    peak = metered_peak(metered.mean_week, metered.width, _ALWAYS)
    balance = pd.DataFrame(
        {
            "item": list(items),
            "week_kwh": [curve.sum() / 4 for curve in items.values()],
            "at_peak_kw": [curve[peak].mean() for curve in items.values()],
        }
    )
    balance["energy_pct"] = 100 * balance["week_kwh"] / balance["week_kwh"][0]
    balance["power_pct"] = 100 * balance["at_peak_kw"] / balance["at_peak_kw"][0]
    gap = balance["energy_pct"].iloc[-1]
    if not 100 * _LEAST_GAP <= gap <= 100 * _MOST_GAP:
        findings.add(messages.INPUT_DIFFERS, "head", share=100 - gap)
    hourly = {f"{name}_kw": curve.reshape(-1, 4).mean(axis=1) for name, curve in items.items()}
    week = pd.DataFrame({"day": np.repeat(DAYS, 24), "time": CLOCK[::4]} | hourly)
    return {"input_balance": balance, "input_week": week}


def level_peaks_table(
    groups: list[CategorySample], unsampled: dict[str, np.ndarray], metered: dict[str, Metered], findings: Findings
) -> pd.DataFrame:
    """When each level peaks in the mean week, and how far the expanded sample agrees with its meter."""
    rows = []
    for level, others in (("mv", unsampled["mv"] + unsampled["lv"]), ("lv", unsampled["lv"])):
        if level == "lv" and not any(group.on_lv.any() for group in groups):
            continue
        expanded = np.sum([group.level_curves[level][0] for group in groups], axis=0)
        if level not in metered:
            slot = peak_slots(expanded[None], _ALWAYS)[0]
            rows.append((level, "sample", DAYS[slot // DAY], CLOCK[slot], expanded[slot], np.nan))
            continue
        meter = metered[level]
        # At the meter's own step, or the sample's quarter hours would always stand out.
        expanded = np.repeat(expanded.reshape(-1, meter.width).mean(axis=1), meter.width)
        slots = metered_peak(meter.mean_week, meter.width, _ALWAYS)
        slot, own_slot = slots[0], peak_slots(expanded[None], _ALWAYS)[0]
        peak_kw = meter.mean_week[slot]
        explained = (expanded + others)[slots].mean() / peak_kw
        rows.append((level, "metered", DAYS[slot // DAY], CLOCK[slot], peak_kw, 100 * explained))
        key = "input" if level == "mv" else "lv_input"
        # From one day to another, a sample's peak at the same hour varies by chance.
        same_hour = abs(slot % DAY - own_slot % DAY) < 4
        if expanded[slot] < (0.8 if same_hour else 0.99) * expanded[own_slot]:
            findings.add(
                messages.PEAK_ELSEWHERE,
                "head",
                key,
                metered=_moment(slot),
                sample=_moment(own_slot),
                share=100 * expanded[slot] / expanded[own_slot],
            )
        if not _LEAST_AT_PEAK <= explained <= _MOST_AT_PEAK:
            findings.add(messages.PEAK_UNEXPLAINED, "head", key, share=100 * explained, metered=_moment(slot))
    return pd.DataFrame(rows, columns=["level", "peak_from", "peak_day", "peak_time", "peak_kw", "explained_pct"])


def _moment(slot: int) -> Text:
    day = messages.DAYS[DAYS[slot // DAY]]
    return Text(f"{day.en} at {CLOCK[slot]}", f"{day.es.lower()} a las {CLOCK[slot]}")


def period_balance(
    powers: list[CategoryPowers],
    unsampled: dict[str, np.ndarray],
    metered: Metered,
    period: Span,
    loss: TechnicalLoss,
    findings: Findings,
) -> pd.DataFrame:
    """The period's balance of energy [MWh] and power [MW] by level and category, drawn as `[balance]` draws it::

        a category's energy = its expanded mean power × the period's hours
        a level's technical loss at the peak = its energy / (hours × the input's loss factor)

    Parameters
    ----------
    powers : list of CategoryPowers
        Each category's mean power, and its power at the MV level's peak [kW].
    unsampled : dict
        What `unsampled_weeks` gives.
    metered : Metered
        The input. Its power is the period's highest reading, and its gaps take the mean week's values.
    period : Span
        The balance's period.
    loss : TechnicalLoss
        Each level's loss, as a share of the input's energy [pu].

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, section 1.5.4, item d, and annex C.2.
    """
    steps = np.arange(period.first, period.end)
    read = metered.kw.reindex(steps).to_numpy()
    if gaps := int(np.isnan(read).sum()):
        findings.add(messages.INPUT_FILLED, "head", "input", count=gaps / 4, total=len(steps) / 4)
    input_mw = np.where(np.isnan(read), metered.mean_week[steps % WEEK], read) / 1000
    supply = Supply(hours=len(steps) / 4, input_mwh=input_mw.sum() / 4, input_mw=input_mw.max())

    losses = pd.DataFrame({"item": ["mv", "lv"], "level": ["mv", "lv"], "mwh": np.array([loss.mv, loss.lv])})
    losses["mwh"] *= supply.input_mwh
    losses["mw"] = losses["mwh"] / (supply.hours * empirical_loss_factor(input_mw.mean() / input_mw.max()))

    peak = metered_peak(metered.mean_week, metered.width, _ALWAYS)
    rows = []
    for own in powers:
        for level in own.members.rows["level"].unique():
            weights = own.members.weights[0] * (own.members.rows["level"] == level).to_numpy()
            kw = [np.mean([weights @ week.values[term] for week in own.weeks]) for term in ("mean", At("mv", "all"))]
            rows.append((own.group.name, level, *kw))
    rows += [("not_sampled", level, week.mean(), week[peak].mean()) for level, week in unsampled.items() if week.any()]
    categories = pd.DataFrame(rows, columns=["category", "level", "mean_kw", "at_peak_kw"])
    # The power at the peak is already known, and a net exporter has no load factor: only FSE / FC counts.
    categories = categories.assign(
        block=None,
        mwh=categories["mean_kw"] * supply.hours / 1000,
        load_factor=1.0,
        simultaneity=categories["at_peak_kw"] / categories["mean_kw"],
    )
    sheet = draw_balance(supply, losses, categories)["balance"]
    sheet = sheet[sheet["item"].isin(messages.BALANCE_ITEMS) | (sheet["kind"] == "category")]
    table = sheet[["item", "level", "category", "mwh", "mw"]].reset_index(drop=True)
    table["item"] = table["item"].where(table["category"].isna(), "category")
    table["level"] = table["level"].replace("substation", "mv")
    is_unsampled = table["category"] == "not_sampled"
    table.loc[is_unsampled, ["item", "category"]] = ["not_sampled", None]
    return table.assign(energy_pct=100 * table["mwh"] / supply.input_mwh, power_pct=100 * table["mw"] / supply.input_mw)
