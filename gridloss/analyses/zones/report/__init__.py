"""The report's section on LV losses by density zone."""

from collections.abc import Iterator

import pandas as pd

from gridloss.analyses.zones.method.alerts import FEW, ONE_STEP, ROUGH, WHY_CELL
from gridloss.analyses.zones.report.formulas import formulas
from gridloss.analyses.zones.report.maps import LINE_LOSSES, cell_layer, compared
from gridloss.analyses.zones.results import COLUMNS, METHOD_NAMES, TABLES
from gridloss.analyses.zones.settings import METHODS, ZonesSettings
from gridloss.columns.results import TOTAL, Label
from gridloss.output import StudyOutput
from gridloss.study import section_of
from gridloss.text import Text
from gridloss.write.report import blocks as b
from gridloss.write.report.section import ReportSection

_OPENING = Text(
    "These are the losses of LV lines, service drops and meters by the {method} method, on a grid of {cell_m:,.0f} m. "
    "Powers are at each feeder's own peak.",
    "Son las pérdidas de las líneas de BT, las acometidas y los medidores según el método {method}, con cuadrículas de "
    "{cell_m:,.0f} m. Las potencias son las de la punta propia de cada alimentador.",
)
_IMPLAUSIBLE = Text(
    "The cell method's line loss is {pct:,.0f} % of the demand, and is implausible in {cells:,} cells. {why}",
    "Las pérdidas en líneas del método cell son el {pct:,.0f} % de la demanda, y son inverosímiles en {cells:,} "
    "cuadrículas. {why}",
)
_CAVEATS = (ROUGH.code, FEW.code, ONE_STEP.code)
_TOGETHER = Text(
    "Lines carry customers and street lights together. The limits are those of circuit at {confidence:.0f} % "
    "confidence; they meet when every circuit is solved. If it is not calibrated, they are the errors seen on other "
    "networks. The row in bold enters the totals.",
    "Las líneas llevan clientes y alumbrado juntos. Los límites son los de circuit con {confidence:.0f} % de "
    "confianza; coinciden si se resuelven todos los circuitos. Sin calibrar, son los errores vistos en otras redes. "
    "La fila en negrita entra en los totales.",
)
_ALONE = Text(
    "The three line columns are the customers' alone. The total adds lighting, drops and meters to the method in use.",
    "Las tres columnas de líneas son solo de los clientes. El total suma alumbrado, acometidas y medidores al método "
    "en uso.",
)
_AT_PEAK = Label("At peak", "En punta", "kW", 2)


def _blocks(result: StudyOutput) -> Iterator[b.Block]:
    tables, settings = result.tables, section_of(result.study, ZonesSettings) or ZonesSettings()
    yield from _methods(tables, settings)
    yield b.Heading(Text("Zones", "Zonas"))
    yield b.Map(Text("Cells by density zone", "Cuadrículas por zona de densidad"), [cell_layer(result)])
    size = ["zone", "density_from_mw_km2", "density_to_mw_km2", "cells", "customers", "demand_kw", "line_km"]
    zones = _with_total(tables["zones"], "zone")
    yield b.Table(Text("The zones", "Las zonas"), zones[size], bold=[-1])
    losses = zones[["zone", *LINE_LOSSES, "loss_total_kw", "loss_total_kwh"]]
    yield b.Table(Text("Losses by zone", "Pérdidas por zona"), losses, bold=[-1], note=_ALONE)
    yield from _classes(tables)
    yield b.Heading(Text("Feeders", "Alimentadores"))
    factors = ["feeder", "load_factor", "load_factor_from", "demand_kw"]
    feeders = tables["lv_feeders"][[*factors, *LINE_LOSSES, "loss_total_kwh", "implausible"]]
    yield b.Table(Text("Losses by feeder", "Pérdidas por alimentador"), feeders, source="lv_feeders", note=_ALONE)
    yield from _calibration(tables)


def in_brief(result: StudyOutput) -> Iterator[b.Block]:
    """Each zone's size and loss, and the total by each method."""
    zones = _with_total(result.tables["zones"], "zone")
    shown = zones[["zone", "cells", "customers", "loss_total_kw", "loss_total_kwh"]]
    yield b.Table("", shown, {"cells": Label("Cells", "Cuadrículas", decimals=0)}, bold=[-1])
    methods = result.tables["lv_methods"].dropna(subset="total_kwh").reset_index()
    used = methods.index[methods["used"]].tolist()
    yield b.Table("", methods[["method", "total_kw", "total_kwh"]], bold=used)


def _methods(tables: dict[str, pd.DataFrame], settings: ZonesSettings) -> Iterator[b.Block]:
    methods = tables["lv_methods"]
    by_name, used = methods.set_index("method"), METHODS.index(settings.method)
    yield b.Paragraph(_OPENING.fill(cell_m=settings.cell_m, method=settings.method))
    if flagged := int(tables["cells"]["implausible"].str.contains("cell").sum()):
        pct = by_name.loc["cell", "all_lines_pct"]
        yield b.Paragraph(_IMPLAUSIBLE.fill(pct=pct, cells=flagged, why=WHY_CELL), "warning")
    for finding in tables["findings"].query("code in @_CAVEATS").itertuples():
        yield b.Paragraph(Text(finding.message, finding.message_es), "warning")
    peak = ["all_lines_kw", "all_lines_low_kw", "all_lines_high_kw", "all_lines_pct"]
    shown = methods[["method", *peak, "all_lines_kwh", "service_drops_kwh", "meters_kwh", "total_kwh"]]
    shown = shown.dropna(axis=1, how="all")
    note = _TOGETHER.fill(confidence=100 * settings.confidence)
    yield b.Table(Text("The methods side by side", "Los métodos lado a lado"), shown, bold=[used], note=note)
    names = [Text("Demand", "Demanda"), *methods["method"].map(METHOD_NAMES)]
    series = [
        b.Series(names[0], names[:1], [tables["zones"]["demand_kw"].sum()], "bar", colour=-1),
        b.Series(Text("Line loss", "Pérdidas en líneas"), names[1:], methods["all_lines_kw"], "bar", colour=0),
    ]
    title = Text("Demand and line loss, on a logarithmic scale", "Demanda y pérdidas en líneas, en escala logarítmica")
    chart = b.Chart(title, Label("", ""), _AT_PEAK, series, stacked=True, horizontal=True, log_y=True)
    items = tables["lv_losses"].query("method == @settings.method").groupby("item", sort=False)
    sums = _with_total(items[["peak_kw", "energy_kwh"]].sum().reset_index(), "item")
    title = Text("Losses by item, {method} method", "Pérdidas por concepto, método {method}")
    yield b.Row([chart, b.Table(title.fill(method=settings.method), sums, bold=[-1])])


def _classes(tables: dict[str, pd.DataFrame]) -> Iterator[b.Block]:
    cells, fits = tables["cells"], tables["zone_breaks"]
    density = cells.loc[cells["zone_class"] > 0, "density_mw_km2"]
    if density.empty:
        return
    title = Text("Urban cells by density, and the class limits", "Cuadrículas urbanas por densidad, y sus límites")
    limits = tables["zones"]["density_to_mw_km2"].dropna().tolist()
    histogram = b.Histogram(title, COLUMNS["density_mw_km2"], Label("Cells", "Cuadrículas"), density, breaks=limits)
    shown = fits.drop(columns="used").assign(limits_mw_km2=fits["limits_mw_km2"].map(_limits_text))
    title = Text("Goodness of fit of the limits", "Bondad de ajuste de los límites")
    yield b.Row([histogram, b.Table(title, shown, bold=fits.index[fits["used"]].tolist())])


def _limits_text(limits: str) -> Text:
    english = " | ".join(f"{float(limit):.3f}" for limit in limits.split("|") if limit)
    return Text(english, english.replace(".", ","))


def _calibration(tables: dict[str, pd.DataFrame]) -> Iterator[b.Block]:
    circuits = tables["lv_circuits"]
    yield b.Heading(Text("Calibration of the circuit method", "Calibración del método circuit"))
    yield b.Table(Text("k by zone", "k por zona"), tables["lv_calibration"].dropna(axis=1, how="all"))
    if circuits.empty:
        return
    ends = [0, circuits["formula_kw"].max()]
    points = Text("Solved circuits", "Circuitos resueltos"), circuits["formula_kw"], circuits["flow_kw"]
    series = [
        b.Series(*points, "points", hover=circuits["transformer"]),
        b.Series(Text("Equal", "Igualdad"), ends, ends, "dashed", colour=-1),
    ]
    title = Text("Each circuit's loss at peak", "Pérdidas en punta de cada circuito")
    yield b.Chart(title, COLUMNS["formula_kw"], COLUMNS["flow_kw"], series)


def _with_total(table: pd.DataFrame, name: str) -> pd.DataFrame:
    sums = table.drop(columns=table.filter(like="density").columns).sum(numeric_only=True)
    return pd.concat([table, pd.DataFrame([{name: TOTAL, **sums}])], ignore_index=True)


SECTION = ReportSection(
    Text("LV losses by density zone", "Pérdidas de BT por zonas de densidad"),
    TABLES,
    _blocks,
    formulas,
    map_layers=lambda result: [cell_layer(result)],
    compared=compared,
    subjects={"zones": Text("Density zones", "Zonas de densidad"), "cells": Text("Cells", "Cuadrículas")},
)
