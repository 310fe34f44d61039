"""The report's section on where energy is lost unbilled."""

from collections.abc import Iterator

import geopandas as gpd
import pandas as pd

from gridloss.analyses.meters.results import COLUMNS, DIAGNOSES, LAYERS, TABLES
from gridloss.columns.results import COMMON, Label, month_names
from gridloss.output import StudyOutput
from gridloss.text import Text
from gridloss.write.report import blocks as b
from gridloss.write.report.section import ReportSection

_MOST_BARS, _MOST_BY_MONTH, _MOST_ROWS = 25, 20, 50
_ENERGY = Label("Energy", "Energía", "kWh", 0)

_OPENING = Text(
    "Each meter owns the zone below it, down to the next meters. Of {zones:,} zones, {flagged:,} take in more than "
    "their bills, their technical losses and the noise can explain. A balance shows where to look, and does not prove "
    "theft. A transformer with no meter has no figure of its own.",
    "A cada medidor le corresponde la zona bajo él, hasta los medidores siguientes. De {zones:,} zonas, {flagged:,} "
    "reciben más de lo que explican su facturación, sus pérdidas técnicas y la incertidumbre. Un balance indica dónde "
    "buscar, y no prueba un hurto. Un transformador sin medidor no tiene una cifra propia.",
)
_FAULTS_NOTE = Text(
    "Correct these before sending a crew. The flow does not use the readings of a faulty meter.",
    "Corríjalos antes de enviar una cuadrilla. El flujo no usa las lecturas de un medidor con falla.",
)
_SITES_NOTE = Text(
    "Each splits the customers of a zone with much unexplained energy into two parts of like consumption.",
    "Cada uno divide los clientes de una zona con mucha energía sin explicar en dos partes de consumo parecido.",
)


def blocks(result: StudyOutput) -> Iterator[b.Block]:
    zones, inspections = result.tables["meter_zones"], result.tables["inspections"]
    flagged = inspections[inspections["flagged"]]
    faulty = inspections[inspections["diagnosis"] != "unbilled"]
    yield b.Paragraph(_OPENING.fill(zones=len(zones), flagged=len(flagged)))
    if len(flagged):
        columns = ["rank", "feeder", "meter", "element", "unexplained_kwh", "unexplained_pct"]
        columns += ["customers", "per_customer_kwh"]
        title = Text("Zones to inspect", "Zonas por inspeccionar")
        yield b.Table(title, flagged[columns], most=_MOST_ROWS, source="inspections")
    yield from _worst(flagged[:_MOST_BARS], zones)
    if layers := list(map_layers(result, visible=True)):
        yield b.Map(Text("Where to inspect", "Dónde inspeccionar"), [*_mv_lines(result), *layers])
    if len(faulty):
        columns = ["feeder", "meter", "diagnosis", "data_fault_kwh", "unexplained_kwh", "other_meter"]
        title = Text("Likely faults of the data", "Probables errores de datos")
        by_size = faulty.iloc[(-faulty["data_fault_kwh"].abs().fillna(0)).argsort(kind="stable")]
        yield b.Table(title, by_size[columns], most=_MOST_ROWS, source="inspections", note=_FAULTS_NOTE)
    yield from _by_month(result.tables["meter_zones_monthly"], inspections)
    if len(sites := result.tables["next_meters"]):
        table = TABLES["next_meters"]
        frame = sites.drop(columns=["latitude", "longitude"])
        yield b.Table(table.about, frame, table.columns, source="next_meters", note=_SITES_NOTE)
    title = TABLES["meter_zones"].about
    yield b.Details(title, [b.Table(title, zones, source="meter_zones")], printed=False)


def _worst(worst: pd.DataFrame, zones: pd.DataFrame) -> Iterator[b.Chart]:
    if len(worst) > 1:
        # The data faults are taken out of the bars, and so out of their noise.
        noise = worst["rank"].map(zones.set_index("rank")["noise_kwh"]) - worst["data_fault_kwh"].abs()
        label = COLUMNS["unexplained_kwh"]
        bars = b.Series(label.text, worst["meter"].tolist(), worst["unexplained_kwh"], "bar", error=noise)
        title = Text("The worst zones, with their noise", "Las peores zonas, con su incertidumbre")
        yield b.Chart(title, COLUMNS["meter"], label, [bars])


def _by_month(monthly: pd.DataFrame, inspections: pd.DataFrame) -> Iterator[b.Block]:
    by_zone = monthly.groupby(["feeder", "meter"])
    charts: dict[Text | str, list[b.Block]] = {}
    for feeder, meter in inspections[["feeder", "meter"]][:_MOST_BY_MONTH].itertuples(index=False):
        own = by_zone.get_group((feeder, meter))
        months = month_names(zip(own["year"], own["month"], strict=True))
        series = [b.Series(COLUMNS[name].text, months, own[name], "bar") for name in ("billed_kwh", "technical_kwh")]
        series.append(b.Series(COLUMNS["in_kwh"].text, months, own["in_kwh"], "points", error=own["noise_kwh"]))
        title = Text("Zone {meter}, month by month", "Zona {meter}, mes a mes").fill(meter=meter)
        charts[meter] = [b.Chart(title, COMMON["month"], _ENERGY, series, stacked=True)]
    if charts:
        yield b.Selector(COLUMNS["meter"].text, charts)


def _mv_lines(result: StudyOutput) -> Iterator[b.MapLayer]:
    if (lines := _drawn(result, "lines")) is not None:
        yield b.MapLayer(Text("MV lines", "Líneas de MT"), lines[lines["level"] == "mv"], hover=["feeder"], size=0.8)


def map_layers(result: StudyOutput, visible: bool = False) -> Iterator[b.MapLayer]:
    if (zones := _drawn(result, "meter_points")) is not None:
        hover = ["rank", "meter", "diagnosis", "unexplained_kwh", "unexplained_pct", "customers"]
        is_quiet = ~zones["flagged"] & zones["diagnosis"].isin(["within_noise", "no_balance"])
        groups: tuple[tuple[Text, pd.Series, list[b.Colour], b.Symbol, float], ...] = (
            (DIAGNOSES["within_noise"], is_quiet, [], "circle", 0.6),
            (
                Text("Faulty data", "Errores de datos"),
                ~is_quiet & ~zones["flagged"],
                [b.Colour("diagnosis", ordered=False)],
                "diamond",
                1,
            ),
            (
                Text("Zones to inspect", "Zonas por inspeccionar"),
                zones["flagged"],
                [b.Colour("unexplained_kwh"), b.Colour("unexplained_pct")],
                "circle",
                1.5,
            ),
        )
        for title, rows, colours, symbol, size in groups:
            if rows.any():
                yield b.MapLayer(title, zones[rows], colours, hover, COLUMNS, symbol=symbol, size=size, visible=visible)
    if (sites := _drawn(result, "next_meter_points")) is not None:
        layer = LAYERS["next_meter_points"]
        hover = ["rank", "id", "meter", "customers"]
        yield b.MapLayer(layer.title, sites, (), hover, layer.columns, symbol="cross", colour=0, visible=visible)


def _drawn(result: StudyOutput, name: str) -> gpd.GeoDataFrame | None:
    layer = result.layers.get(name)
    return layer if layer is not None and layer.geometry.notna().any() else None


def formulas(result: StudyOutput) -> Iterator[b.Formula]:
    yield b.Formula(
        Text("The balance of a zone", "El balance de una zona"),
        "E_nt = E_m + E_g − Σ E_l − E_b − E_t",
        Text(
            "E_m passes its meter, and E_l each meter just below it. E_g is generated in it, E_b is billed, and E_t is "
            "its technical loss, with the flow matched to every sound meter.",
            "E_m pasa por su medidor, y E_l por cada medidor inmediatamente aguas abajo. E_g se genera en ella, E_b se "
            "factura, y E_t es su pérdida técnica, con el flujo ajustado a cada medidor sin falla.",
        ),
    )
    yield b.Formula(
        Text("The noise of a zone", "La incertidumbre de una zona"),
        "N = √(a²·(E_m² + Σ E_l² + E_g²) + (0.3·E_b·d / D)² + (t·E_t)² + (0.05·E_p)² + (0.1·E_e)² + L²) + U + |F|",
        Text(
            "a, d and t are meters.accuracy_pct, reading_days and technical_pct. D is the period in days, E_p the "
            "street lights and E_e what is not read. L is the effect of customers on the wrong transformer, U the "
            "losses that the depth leaves out, and F the data faults found.",
            "a, d y t son meters.accuracy_pct, reading_days y technical_pct. D es el período en días, E_p el alumbrado "
            "público y E_e lo que no tiene lectura. L es el efecto de los clientes mal asignados, U las pérdidas que "
            "la profundidad deja fuera, y F los errores de datos hallados.",
        ),
    )


SECTION = ReportSection(
    Text("Unbilled energy by zone", "Energía no facturada por zona"), TABLES, blocks, formulas, map_layers
)
