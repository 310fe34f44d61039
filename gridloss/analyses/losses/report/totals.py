"""Where the energy is lost: by category, voltage level, feeder and month."""

from collections.abc import Iterator

import pandas as pd

from gridloss.analyses.losses.report.part import Part
from gridloss.analyses.losses.results import CATEGORY, ENERGIES, TABLES
from gridloss.columns.results import COMMON, LOSS_CATEGORIES, TOTAL, Label, month_names
from gridloss.text import Text
from gridloss.write.report.blocks import Block, Chart, Details, Row, Series, Table

MOST_FEEDERS_DRAWN = 20
LOSS_MWH = Label("Technical losses", "Pérdidas técnicas", "MWh")
COLOURS = {code: place for place, code in enumerate(LOSS_CATEGORIES)}

_IF_ANY = ("unserved_kwh", "failed_hours")
_SHARE = {"share_pct": Label("Share", "Proporción", "%", 1)}
_BY_CATEGORY = Text("Technical losses by category", "Pérdidas técnicas por categoría")
_BY_LEVEL = Text("Losses by voltage level", "Pérdidas por nivel de tensión")
_BY_FEEDER = Text("Technical losses by feeder", "Pérdidas técnicas por alimentador")
_WORST_FEEDERS = Text("The {count} feeders that lose most", "Los {count} alimentadores con más pérdidas")
_BY_MONTH = Text("Technical losses by month", "Pérdidas técnicas por mes")
_FEEDER_BALANCE = Text("Energy balance of each feeder", "Balance de energía de cada alimentador")
_MONTH_BALANCE = Text("Energy balance of each month", "Balance de energía de cada mes")
_PEAK_NOTE = Text(
    "Peak demand is the hour in which all the feeder heads together draw most.",
    "La demanda máxima es la hora de mayor potencia del conjunto de las cabeceras.",
)
_LEVELS_NOTE = Text(
    "Powers are sums of each feeder's own peak, which need not fall in the same hour. Power loss is the loss at peak "
    "over peak demand plus generation.",
    "Las potencias suman la máxima de cada alimentador, que puede darse en horas distintas. Las pérdidas de potencia "
    "son las pérdidas en la máxima sobre la demanda máxima más la generación.",
)
_ENERGY_IN = Text(
    "Energy in is the energy at the head plus generation.",
    "Lo ingresado es la energía en cabecera más la generación.",
)
_NO_NON_TECHNICAL = Text(
    "{note} Non-technical losses need both a head measurement and bills.",
    "{note} Las pérdidas no técnicas requieren medición en cabecera y facturación.",
)
_METERS_APART = Text(
    "{note} Where the head is not measured, its energy leaves out the meters' own consumption, {kwh:,.0f} kWh, which "
    "the technical losses include.",
    "{note} Donde la cabecera no se mide, su energía no incluye el consumo propio de los medidores, {kwh:,.0f} kWh, "
    "que sí está en las pérdidas técnicas.",
)


def by_category(part: Part) -> Block:
    sums = part.losses.groupby("category", observed=True)[["energy_kwh", "at_peak_kw"]].sum(min_count=1)
    sums = sums.loc[[code for code in LOSS_CATEGORIES if code in sums.index and sums.at[code, "energy_kwh"] != 0]]
    energy, power = sums["energy_kwh"].tolist(), sums["at_peak_kw"].tolist()
    total = sum(energy)
    frame = pd.DataFrame(
        {
            "category": [*sums.index, TOTAL],
            "energy_kwh": [*energy, total],
            "share_pct": [100 * value / total if total else None for value in [*energy, total]],
            "at_peak_kw": [*power, sum(power)],
        }
    )
    colours = [COLOURS[code] for code in sums.index] or 0
    bars = Series(_BY_CATEGORY, list(sums.index), sums["energy_kwh"] / 1000, "bar", colour=colours)
    table = Table(_BY_CATEGORY, frame, _SHARE, bold=[-1], source="losses", note=_PEAK_NOTE)
    return Row([table, Chart("", CATEGORY, LOSS_MWH, [bars], horizontal=True)])


def by_level(levels: pd.DataFrame) -> Block:
    powers = ["peak_kw", "generation_at_peak_kw", "peak_loss_kw", "power_loss_pct"]
    shown = ["kv", "feeders", *powers, "technical_kwh", "energy_loss_pct", "input_loss_pct"]
    frame = levels[[name for name in shown if name in levels]]
    return Table(_BY_LEVEL, frame, TABLES["voltage_levels"].columns, source="voltage_levels", note=_LEVELS_NOTE)


def by_feeder(part: Part) -> Iterator[Block]:
    feeders = part.feeders.sort_values("technical_kwh", ascending=False, kind="stable")
    shares = [name for name in ("input_loss_pct", "non_technical_pct", "failed_hours") if name in feeders]
    frame, bold = feeders[["feeder", *_energies(feeders), *shares]], []
    if len(feeders) > 1:
        # A sum over some of the feeders would pass for the whole.
        total = frame[_energies(feeders)].sum(skipna=False)
        energy_in = total["head_kwh"] + total["generation_kwh"]
        for share, energy in (("input_loss_pct", "technical_kwh"), ("non_technical_pct", "non_technical_kwh")):
            total[share] = 100 * total[energy] / energy_in if energy_in > 0 else float("nan")
        frame, bold = pd.DataFrame([*frame.to_dict("records"), {"feeder": TOTAL, **total}], columns=frame.columns), [-1]
    note = _NO_NON_TECHNICAL.fill(note=_ENERGY_IN) if feeders["non_technical_kwh"].isna().any() else _ENERGY_IN
    if excess := _meters_beyond_head(part):
        note = _METERS_APART.fill(note=note, kwh=excess)
    labels = TABLES["feeders"].columns
    yield Table(
        _FEEDER_BALANCE, _without_idle_columns(frame), labels, bold=bold, most=1000, source="feeders", note=note
    )
    if len(feeders) > 1:
        names = feeders["feeder"].head(MOST_FEEDERS_DRAWN)
        energy = part.losses.groupby(["feeder", "category"], observed=True)["energy_kwh"].sum().unstack().reindex(names)
        title = _BY_FEEDER if len(names) == len(feeders) else _WORST_FEEDERS.fill(count=len(names))
        bars = _bars(names.astype(str).tolist(), energy)
        yield Chart(title, COMMON["feeder"], LOSS_MWH, bars, stacked=True, horizontal=True)


def by_month(part: Part) -> Iterator[Block]:
    energy = part.losses_monthly.groupby(["year", "month", "category"], observed=True)["energy_kwh"].sum().unstack()
    if len(energy) < 2:
        return
    yield Chart(_BY_MONTH, COMMON["month"], LOSS_MWH, _bars(month_names(energy.index), energy), stacked=True)
    months = [part.feeders_monthly["year"], part.feeders_monthly["month"]]
    sums = part.feeders_monthly[_energies(part.feeders_monthly)].groupby(months).sum()
    sums = sums.mask(part.feeders_monthly[sums.columns].isna().groupby(months).any())
    frame = pd.concat([sums.reset_index(drop=True), sums.sum(skipna=False).to_frame().T], ignore_index=True)
    frame.insert(0, "month", [*month_names(sums.index), TOTAL])
    yield Details(_MONTH_BALANCE, [Table("", _without_idle_columns(frame), bold=[-1], source="feeders_monthly")])


def _meters_beyond_head(part: Part) -> float:
    """Meters are counted outside the flow, so a balance whose head is the flow's own fails to close by that much."""
    solved = part.feeders.loc[part.feeders["non_technical_kwh"].isna(), "feeder"]
    meters = part.losses[(part.losses["category"] == "meters") & part.losses["feeder"].isin(solved)]
    return float(meters["energy_kwh"].sum())


def _energies(frame: pd.DataFrame) -> list[str]:
    return [name for name in ENERGIES if name in frame]


def _without_idle_columns(frame: pd.DataFrame) -> pd.DataFrame:
    idle = [name for name in frame if frame[name].isna().all() or (name in _IF_ANY and not frame[name].any())]
    return frame.drop(columns=idle)


def _bars(x: list[str] | list[Text], energy_kwh: pd.DataFrame) -> list[Series]:
    return [
        Series(name, x, energy_kwh[code].to_numpy() / 1000, "bar", colour=COLOURS[code])
        for code, name in LOSS_CATEGORIES.items()
        if code in energy_kwh and energy_kwh[code].any()
    ]
