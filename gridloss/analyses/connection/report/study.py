"""The applicant's study: the answer, the plant, both processes, the feeder before and after, and the works."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Literal

import pandas as pd

from gridloss.analyses.connection.messages import listed
from gridloss.analyses.connection.results import COLUMNS, LIMITS, TABLES, rounded_down
from gridloss.analyses.connection.settings import UNNAMED
from gridloss.columns.results import Label
from gridloss.output import Figure
from gridloss.text import Text
from gridloss.write.report.blocks import Block, Chart, Details, Heading, KeyFigures, Paragraph, Series, Table

Tables = Mapping[str, pd.DataFrame]

_WHO = Text(
    "{plant} asks to inject {kw:,.0f} kW at node {node} of feeder {feeder}.",
    "{plant} solicita inyectar {kw:,.0f} kW en el nodo {node} del alimentador {feeder}.",
)
_EXPEDITED_TITLE = Text("The expedited process (3-16 to 3-23)", "Proceso expeditivo (3-16 a 3-23)")
_EXPEDITED = {
    True: Text(
        "It is of no significant impact, and may follow the expedited process.",
        "Es de impacto no significativo, y puede seguir el proceso expeditivo.",
    ),
    False: Text(
        "It cannot follow the expedited process. It fails: {failed}.",
        "No puede seguir el proceso expeditivo. No cumple: {failed}.",
    ),
    None: Text(
        "It fails no test of the expedited process, but these are not checked: {unchecked}.",
        "No incumple ninguna verificación del proceso expeditivo, pero quedan sin verificar: {unchecked}.",
    ),
}
_WORKS = {
    False: Text(
        "By the power-flow study, it needs no works.", "Según el estudio de flujos, no requiere obras adicionales."
    ),
    True: Text(
        "By the power-flow study, it needs works. It fails: {failed}.",
        "Según el estudio de flujos, requiere obras adicionales. No cumple: {failed}.",
    ),
    None: Text(
        "The power-flow study finds no works for it, but these are not checked: {unchecked}.",
        "El estudio de flujos no le encuentra obras adicionales, pero quedan sin verificar: {unchecked}.",
    ),
}
_TONES: dict[bool | None, Literal["sound", "check", "unreliable"]] = {True: "sound", None: "check", False: "unreliable"}
_NO_ROOM = Text("No smaller power would pass.", "Ninguna potencia menor cumpliría.")
_LARGEST = Text("The largest power is {kw:,.0f} kW ({limit}).", "La potencia máxima es {kw:,.0f} kW ({limit}).")
_AT_FACTOR = Text(
    "For that it must run at a power factor of {factor:.2f}, {way} reactive power.",
    "Para ello debe operar con factor de potencia {factor:.2f}, {way} reactivos.",
)
_ONLY_PROTECTION = Text(
    "Only protection fails, so new settings or devices along the feeder may keep it in that process (3-10).",
    "Solo incumple en protecciones, así que nuevos ajustes o equipos en el alimentador pueden mantenerla en él (3-10).",
)
_CAPPED = Text(
    "The primary transformer is congested, so its ICC would cap it at {kw:,.0f} kW (3-34).",
    "El transformador primario queda congestionado, así que su ICC la limitaría a {kw:,.0f} kW (3-34).",
)
_STATES = Text(
    "The minimum and the maximum are the 2nd and the 98th percentile of demand in each period, among {hours:,} hours. "
    "The head is at {head_v_pu:.3f} pu, and the other plants at the most that they may inject then (3-27, 3-28).",
    "El mínimo y el máximo son los percentiles 2 y 98 de la demanda en cada período, entre {hours:,} horas. La "
    "cabecera está a {head_v_pu:.3f} pu, y las demás centrales al máximo que pueden inyectar entonces (3-27, 3-28).",
)
_REVERSES = Text(
    "Up to {kw:,.0f} kW flow back through the head, so the protection study must cover all the feeders of the primary "
    "transformer (3-33).",
    "Hasta {kw:,.0f} kW fluyen en sentido inverso por la cabecera, así que el estudio de protecciones debe abarcar "
    "todos los alimentadores del transformador primario (3-33).",
)
_NO_REVERSAL = Text("Power does not flow back through the head.", "No hay flujo inverso por la cabecera.")
_LOSS_FACTOR = Text(
    "The norm also limits to 10 % the change in a loss factor that it does not define. Both readings are shown, and "
    "neither is judged.",
    "La norma también limita al 10 % la variación de un factor de pérdidas que no define. Se muestran ambas lecturas, "
    "y no se juzga ninguna.",
)
_OUTCOMES = {
    True: Text("Passes", "Cumple"),
    False: Text("Fails", "No cumple"),
    None: Text("Not checked", "Sin verificar"),
}
_NONE = Text("None, among what was checked.", "Ninguna, entre lo verificado.")
_STATE_KEYS = ["period", "demand", "time", "demand_kw", "plants_kw"]


def blocks(tables: Tables) -> Iterator[Block]:
    tables = {name: rounded_down(table) for name, table in tables.items() if name in TABLES}
    own, tests = tables["connection"].iloc[0], tables["connection_tests"]
    expedited, in_flows = (tests[tests["process"] == process] for process in ("expedited", "flows"))
    yield Heading(Text("Summary", "Resumen ejecutivo"))
    yield from _summary(own, expedited, in_flows, tables["connection_plants"]["power_factor"].iloc[-1])

    yield Heading(Text("The plant, and the others that count (3-24)", "La central, y las demás consideradas (3-24)"))
    plants = tables["connection_plants"].sort_values(["netted", "kw"], ascending=[True, False], kind="stable")
    yield _table(
        "connection_plants", plants.drop(columns=[name for name in ("netted", "blocks") if not plants[name].any()])
    )

    yield Heading(_EXPEDITED_TITLE)
    yield _figures(own, "sc_mva", "angle_deg", "dv_unity_pct", "dv_absorbing_pct")
    yield _tests(expedited)
    yield Details(TABLES["connection_path"].about, [_table("connection_path", tables["connection_path"])])

    yield from _flows(tables, own, in_flows)
    yield Heading(Text("Losses (3-26)", "Pérdidas (3-26)"))
    yield _figures(
        own,
        "loss_without_kwh",
        "loss_before_kwh",
        "loss_after_kwh",
        "loss_ratio_change_pct",
        "loss_factor_change_pct",
        "fr",
    )
    yield Paragraph(_LOSS_FACTOR, "note")
    yield from fault_levels(tables)

    yield Heading(Text("The effect on transmission (3-34)", "Impacto en la transmisión zonal (3-34)"))
    back_kw = -tables["connection_flows"]["head_after_kw"].min()
    if pd.notna(back_kw):
        yield Paragraph(_REVERSES.fill(kw=back_kw) if back_kw > 0 else _NO_REVERSAL)
    if "connection_substation" in tables:
        yield _table("connection_substation", tables["connection_substation"])
    else:
        words = Text(
            "The primary transformer's congestion is not checked: give its rating in [connection.substation].",
            "No se verifica la congestión del transformador primario: indique su capacidad en [connection.substation].",
        )
        yield Paragraph(words, "warning")
    yield from _works(tables)


def answer(tables: Tables) -> Iterator[Block]:
    """Only the outcome of both processes, and their tests."""
    tables = {name: rounded_down(table) for name, table in tables.items() if name in TABLES}
    own, tests = tables["connection"].iloc[0], tables["connection_tests"]
    expedited, in_flows = (tests[tests["process"] == process] for process in ("expedited", "flows"))
    yield from _summary(own, expedited, in_flows, tables["connection_plants"]["power_factor"].iloc[-1])
    yield replace(_tests(expedited), title=_EXPEDITED_TITLE)
    yield replace(_tests(in_flows), title=Text("The power-flow study (3-31)", "Estudio de flujos (3-31)"))


def fault_levels(tables: Tables) -> Iterator[Block]:
    """At the strongest and the weakest node of each feeder, and at each plant."""
    levels = tables["fault_levels"]
    yield Heading(Text("Short circuits (3-32)", "Cortocircuitos (3-32)"))
    known = levels.dropna(subset="sc_mva")
    if known.empty:
        words = Text(
            "Not checked: the source has no fault level.", "Sin verificar: la fuente no tiene nivel de cortocircuito."
        )
        yield Paragraph(words, "warning")
        return
    plants = tables["connection_plants"]
    by_feeder = known.groupby("feeder")["sc_mva"]
    shown = known.index.isin([*by_feeder.idxmax(), *by_feeder.idxmin()]) | known["node"].isin(
        plants["node"][~plants["netted"].astype(bool)]
    )
    title = Text("At the head, the plants and the weakest node", "En la cabecera, las centrales y el nodo más débil")
    yield Table(title, known[shown].sort_values(["feeder", "sc_mva"], ascending=[True, False]), source="fault_levels")


def _summary(own: pd.Series, expedited: pd.DataFrame, in_flows: pd.DataFrame, stated_factor: float) -> Iterator[Block]:
    plant = Text("The plant", "La central") if own["plant"] == UNNAMED else own["plant"]
    yield Paragraph(_WHO.fill(plant=plant, **own[["kw", "node", "feeder"]]))
    passes = _truth(own["expedited"])
    sentences = [_EXPEDITED[passes].fill(**_by_outcome(expedited))]
    if (
        passes is False
        and expedited["test"][expedited["passes"].eq(False).fillna(False)].str.startswith("protection").all()
    ):
        sentences.append(_ONLY_PROTECTION)
    if passes is not False and own["expedited_power_factor"] != stated_factor:
        sentences.append(_at_factor(own["expedited_power_factor"]))
    if own["expedited_max_kw"] == 0:
        sentences.append(_NO_ROOM)
    elif pd.notna(own["expedited_max_kw"]):
        sentences.append(_LARGEST.fill(kw=own["expedited_max_kw"], limit=listed([own["expedited_limited_by"]])))
    yield _answer(sentences, passes)

    needs_works = _truth(own["needs_works"])
    sentences = [_WORKS[needs_works].fill(**_by_outcome(in_flows[in_flows["test"] != "substation"]))]
    largest = _LARGEST
    if own["power_factor"] != stated_factor:
        sentences.append(_at_factor(own["power_factor"]))
        largest = Text(
            "At its own power factor, the largest power is {kw:,.0f} kW ({limit}).",
            "Con su propio factor de potencia, la potencia máxima es {kw:,.0f} kW ({limit}).",
        )
    sentences.append(largest.fill(kw=own["max_kw_without_works"], limit=listed([own["limited_by"]], LIMITS)))
    yield _answer(sentences, None if needs_works is None else not needs_works)
    if own["substation_max_kw"] < own["kw"]:
        yield Paragraph(_CAPPED.fill(kw=own["substation_max_kw"]), "warning")


def _flows(tables: Tables, own: pd.Series, tests: pd.DataFrame) -> Iterator[Block]:
    flows = tables["connection_flows"]
    yield Heading(Text("The feeder before the plant (3-31)", "El alimentador antes de la conexión (3-31)"))
    yield Paragraph(_STATES.fill(**own[["hours", "head_v_pu"]]))
    title = Text("Power flows", "Flujos de potencia")
    yield Table(title, flows[[*_STATE_KEYS, *flows.filter(like="_before_")]], source="connection_flows")
    yield Heading(Text("The feeder with the plant (3-31)", "El alimentador con la central (3-31)"))
    yield Table(
        title,
        flows[[*_STATE_KEYS, "applicant_kw", *flows.filter(like="_after_"), "step_pct"]],
        source="connection_flows",
    )
    yield _tests(tests)

    nodes = tables["connection_voltages"]
    series = [
        Series(COLUMNS[column].text, nodes["distance_km"], nodes[column], "points", hover=nodes["node"])
        for column in ("v_max_after_pu", "v_max_before_pu", "v_min_after_pu", "v_min_before_pu")
    ]
    limits = tests.set_index("test")["limit"]
    band = {
        Text("Upper limit", "Límite superior"): limits["voltage_high"],
        Text("Lower limit", "Límite inferior"): limits["voltage_low"],
    }
    title = Text("Voltage along the feeder", "Perfil de tensión del alimentador")
    yield Chart(title, COLUMNS["distance_km"], Label("Voltage", "Tensión", "pu", 3), series, y_rules=band)
    for name in ("connection_power_factors", "connection_lapses"):
        if name in tables:
            yield _table(name, tables[name])


def _works(tables: Tables) -> Iterator[Block]:
    violations = tables["connection_violations"]
    headings = {
        True: Text("Works that the feeder already needs (3-31)", "Obras que el alimentador ya requiere (3-31)"),
        False: Text("Works that the plant needs (3-31)", "Obras que requiere la central (3-31)"),
    }
    note = Text(
        "At the plant's own power factor. The table connection_violations lists each element.",
        "Con el factor de potencia propio de la central. La tabla connection_violations lista cada elemento.",
    )
    for already, heading in headings.items():
        yield Heading(heading)
        rows = violations[violations["already"] == already]
        if rows.empty:
            yield Paragraph(_NONE)
            continue
        worst = rows.drop_duplicates("test").drop(columns=["feeder", "already"])
        worst.insert(1, "count", worst["test"].map(rows["test"].value_counts()))
        labels = {
            "count": Label("Nodes or elements", "Nodos o elementos", decimals=0),
            "element": Label("The worst", "El peor"),
        }
        yield Table(TABLES["connection_violations"].about, worst, labels, note=note)


def _tests(tests: pd.DataFrame) -> Table:
    shown = tests[["test", "article", "before", "value", "limit", "unit", "passes", "lacks", "place", "max_kw"]]
    shown = shown.assign(passes=[_OUTCOMES[_truth(passes)] for passes in tests["passes"]])
    shown = shown.drop(columns=[name for name in ("before", "lacks") if not shown[name].any()])
    labels = {"passes": Label("Outcome", "Resultado")}
    note = Text("The test in bold sets the largest power.", "La verificación en negrita fija la potencia máxima.")
    bold = [row for row, binds in enumerate(tests["binds"]) if binds]
    return Table(
        Text("Tests", "Verificaciones"), shown, labels, bold=bold, source="connection_tests", note=note if bold else ""
    )


def _table(name: str, frame: pd.DataFrame) -> Table:
    return Table(TABLES[name].about, frame.drop(columns="feeder"), TABLES[name].columns, most=30, source=name)


def _figures(own: pd.Series, *keys: str) -> KeyFigures:
    labels = {key: COLUMNS[key] for key in keys}
    return KeyFigures(
        [Figure(key, label.text, own[key], str(label.unit), label.decimals or 0) for key, label in labels.items()]
    )


def _truth(cell: object) -> bool | None:
    return None if pd.isna(cell) else bool(cell)


def _by_outcome(tests: pd.DataFrame) -> dict[str, Text]:
    outcomes = list(zip(tests["test"], map(_truth, tests["passes"]), strict=True))
    return {
        name: listed(test for test, passes in outcomes if passes is wanted)
        for name, wanted in (("failed", False), ("unchecked", None))
    }


def _at_factor(factor: float) -> Text:
    way = Text("absorbing", "absorbiendo") if factor < 0 else Text("delivering", "entregando")
    return _AT_FACTOR.fill(factor=abs(factor), way=way)


def _answer(sentences: list[Text], is_good: bool | None) -> Paragraph:
    text = Text(" ".join(sentence.en for sentence in sentences), " ".join(sentence.es for sentence in sentences))
    return Paragraph(text, _TONES[is_good])
