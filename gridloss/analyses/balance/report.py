"""The balance, non-technical losses and the audit, in the report and the workbook."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from gridloss.analyses.balance.messages import POWER_MODELLED
from gridloss.analyses.balance.results import ITEMS, MODELLED_POWER, TABLES
from gridloss.columns.results import COMMON, LEVELS, Words, month_names
from gridloss.output import StudyOutput
from gridloss.text import Text
from gridloss.write.report import blocks
from gridloss.write.report.blocks import Block, Chart, Details, Formula, Heading, Paragraph, Series, Table
from gridloss.write.report.section import ReportSection

_MOST_BARS = 20
_SOURCE = "ENEE Distribución, Balance de Energía y Potencia (2019), 3"
_SOLVED = Text(
    "From {start:%Y-%m-%d} to {end:%Y-%m-%d}: {hours:,g} hours. Powers are those of the peak hour, "
    "{peak_time:%Y-%m-%d %H:%M}.",
    "Del {start:%d/%m/%Y} al {end:%d/%m/%Y}: {hours:,g} horas. Las potencias son las de la hora de punta, "
    "{peak_time:%d/%m/%Y %H:%M}.",
)
_TYPED = Text(
    "A balance of {hours:,g} hours from typed figures. Powers are those at the system's peak.",
    "Un balance de {hours:,g} horas con cifras escritas. Las potencias son las de la punta del sistema.",
)


def _blocks(result: StudyOutput) -> Iterator[Block]:
    tables = result.tables
    if "balance" in tables:
        period = tables["balance_period"].iloc[0]
        yield Paragraph((_TYPED if pd.isna(period["start"]) else _SOLVED).fill(**period))
        for warning in tables["findings"][tables["findings"]["code"] == POWER_MODELLED.code].itertuples():
            yield Paragraph(Text(warning.message, warning.message_es), "warning")
        yield _diagram(tables["balance"])
        with_powers = [
            _sheet(tables["balance"]),
            _table("loss_factors", tables["loss_factors"], note=_FACTORS_NOTE),
            _losses(tables["balance_losses"]),
        ]
        origin = MODELLED_POWER.get(period["power_from"])
        yield from (_with_origin(table, origin) for table in with_powers)
        categories = _table("balance_categories", tables["balance_categories"].dropna(axis=1, how="all"))
        yield Details(TABLES["balance_categories"].title, [_with_origin(categories, origin)])
    if "non_technical" in tables:
        yield from _non_technical(tables["non_technical"], tables["non_technical_monthly"])
        for note in tables["findings"].query("code == 'balance_lv_beyond_flow'").itertuples():
            yield Paragraph(Text(note.message, note.message_es), "note")
    if "balance_declared" in tables:
        yield _table("balance_declared", tables["balance_declared"], note=_DECLARED_NOTE)
    if "audit" in tables:
        yield Heading(Text("Audit of feeder results", "Auditoría de resultados por alimentador"))
        yield _table("audit_totals", tables["audit_totals"], bold=[-1])
        passed = Paragraph(Text("Every feeder passes every check.", "Todos los alimentadores pasan cada prueba."))
        yield _table("audit", tables["audit"]) if len(tables["audit"]) else passed


def _table(name: str, frame: pd.DataFrame, bold: list[int] | None = None, note: Words = "") -> Table:
    return Table(TABLES[name].title, frame, TABLES[name].columns, bold=bold or (), source=name, note=note)


def _with_origin(table: Table, origin: Text | None) -> Table:
    """Says over each column of power that it was not measured, if so."""
    if origin is None:
        return table
    labels = dict(table.labels)
    for name in labels.keys() & {"mw", "power_pct", "power", "power_cumulative"}:
        label = labels[name]
        labels[name] = replace(label, en=f"{label.en}, {origin.en}", es=f"{label.es}, {origin.es}")
    return replace(table, labels=labels)


def _named(name: str) -> Words:
    return ITEMS.get(name, name)


def _prefixed(prefix: Words, name: Words) -> Text:
    return Text("{prefix}{name}", "{prefix}{name}").fill(prefix=prefix, name=name)


def _shown(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the row of generation where there is none."""
    return rows[(rows["kind"] != "supply") | (rows["mwh"] != 0)].reset_index(drop=True)


def _sheet(balance: pd.DataFrame) -> Table:
    rows = _shown(balance)
    # Em spaces, which a page does not collapse.
    indented = {
        "category": lambda row: _prefixed("\u2003", _named(row.category)),
        "block": lambda row: f"\u2003\u2003{row.block}",
    }
    names = [indented[row.kind](row) if row.kind in indented else ITEMS[row.item] for row in rows.itertuples()]
    frame = rows.assign(item=names)[["item", "mwh", "load_factor", "simultaneity", "mw"]]
    return _table("balance", frame, bold=list(np.flatnonzero(rows["kind"] == "total")))


def _losses(losses: pd.DataFrame) -> Table:
    rows = _shown(losses)
    if ((rows["level"] == "substation") & (rows["kind"] == "loss")).any():
        rows["item"] = rows["item"].replace("technical", "technical_with_substations")
    return _table("balance_losses", rows.drop(columns="kind"), bold=list(np.flatnonzero(rows["kind"] == "total")))


def _diagram(balance: pd.DataFrame) -> blocks.Sankey:
    mwh = balance.set_index("item")["mwh"]
    supply = Text("Substations", "Subestaciones")
    network = {"substation": supply, "mv": Text("MV network", "Red de MT"), "lv": Text("LV network", "Red de BT")}
    into_feeders = mwh["input"] - mwh["substation_losses"]
    exported = Text("Returned to the substations", "Devuelto a las subestaciones")
    flows: list[tuple[Words, Words, float]] = [
        (supply, network["mv"], into_feeders) if into_feeders >= 0 else (network["mv"], exported, -into_feeders),
        (ITEMS["generation"], network["mv"], mwh["generation"]),
        (network["mv"], network["lv"], mwh["lv_input"]),
    ]
    for row in balance[balance["kind"] == "category"].itertuples():
        name = Text("{name} ({level})", "{name} ({level})").fill(name=_named(row.category), level=LEVELS[row.level])
        flows.append((network[row.level], name, row.mwh))
    flows.append((network["lv"], ITEMS["non_technical"], mwh["non_technical"]))
    flows += [(network[level], ITEMS[f"{level}_losses"], mwh[f"{level}_losses"]) for level in network]
    title = Text("Where the energy goes", "Adónde va la energía")
    drawn = [flow for flow in flows if np.isfinite(flow[2]) and flow[2] != 0]
    return blocks.Sankey(title, TABLES["balance"].columns["mwh"], drawn)


def _non_technical(ranked: pd.DataFrame, monthly: pd.DataFrame) -> Iterator[Block]:
    labels = TABLES["non_technical"].columns
    yield Heading(Text("Non-technical losses in the whole study", "Pérdidas no técnicas en todo el estudio"))
    worst = ranked.head(_MOST_BARS)
    months = monthly.groupby(["year", "month"])[["non_technical_kwh", "supplied_kwh"]].sum()
    names = month_names(months.index)
    by_month = 100 * months["non_technical_kwh"] / months["supplied_kwh"]
    bars = [Series(ITEMS["non_technical"], worst["feeder"], worst["non_technical_kwh"], "bar")]
    if worst["technical_from_unbilled_kwh"].notna().any():
        caused = Text("Technical loss that it causes", "Pérdida técnica que provoca")
        bars.append(Series(caused, worst["feeder"], worst["technical_from_unbilled_kwh"], "bar"))
    by_feeder = Chart(
        Text("The feeders that lose most", "Los alimentadores que más pierden"),
        COMMON["feeder"],
        COMMON["energy_kwh"],
        bars,
        stacked=True,
        horizontal=True,
    )
    over_time = Chart(
        Text("By month, all feeders", "Por mes, todos los alimentadores"),
        COMMON["month"],
        labels["non_technical_pct"],
        [Series(ITEMS["non_technical"], names, by_month, "bar")],
    )
    yield blocks.Row([by_feeder, over_time]) if len(months) > 1 else by_feeder
    yield _table("non_technical", ranked.dropna(axis=1, how="all"), note=_RANKED_NOTE)
    if len(months) > 1:
        shares = monthly.pivot_table(index="feeder", columns=["year", "month"], values="non_technical_pct")
        shares = shares.reindex(index=worst["feeder"], columns=months.index).set_axis(names, axis=1)
        title = Text("By feeder and month", "Por alimentador y mes")
        yield blocks.Matrix(title, shares, labels["non_technical_pct"], centre=0.0)


_FACTORS_NOTE = Text(
    "A cumulative factor is the product of the level's own and the one above it.",
    "Un factor acumulado es el producto del propio nivel y el del nivel superior.",
)
_RANKED_NOTE = Text(
    "The technical loss from unbilled energy is a part of the technical loss: "
    "it would end with the non-technical loss.",
    "La pérdida técnica por energía no facturada es parte de la pérdida técnica: "
    "desaparecería junto con la pérdida no técnica.",
)
_DECLARED_NOTE = Text(
    "A declaration may share out the measured total, and then checks the size of the total but hardly its parts. The "
    "declared sales are what its losses leave. Differences in sales and in technical loss can cancel in the "
    "non-technical loss.",
    "Una declaración puede ser un reparto del total medido, y entonces sirve para revisar el total, pero apenas sus "
    "partes. Las ventas declaradas son lo que dejan sus pérdidas. Las diferencias en ventas y en pérdidas técnicas "
    "pueden compensarse en las no técnicas.",
)


def _formulas(result: StudyOutput) -> Iterator[Formula]:
    if "balance" not in result.tables:
        return
    yield Formula(
        Text("Coincident demand", "Demanda coincidente"),
        "P = E / (FC · t) · FSE",
        Text(
            "E is a category's energy in t hours, FC its load factor, and FSE its demand at the system's peak over "
            "its own peak.",
            "E es la energía de una categoría en t horas, FC su factor de carga, y FSE su demanda en la punta del "
            "sistema sobre su propia máxima.",
        ),
        _SOURCE,
    )
    yield Formula(
        TABLES["loss_factors"].title,
        Text(
            "LV = 1 + (LV technical + non-technical) / LV billed\n"
            "MV = 1 + (substation + MV technical) / (all that enters LV + MV billed)",
            "BT = 1 + (técnicas de BT + no técnicas) / facturado en BT\n"
            "MT = 1 + (subestaciones + técnicas de MT) / (ingresado a BT + facturado en MT)",
        ),
        Text("FPE takes energies, and FPP coincident demands.", "El FPE usa energías, y el FPP demandas coincidentes."),
        _SOURCE,
    )


SECTION = ReportSection(
    Text("Energy and power balance", "Balance de energía y potencia"),
    TABLES,
    _blocks,
    _formulas,
    subjects={"balance": Text("Balance", "Balance")},
)
