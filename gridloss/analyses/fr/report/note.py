"""The explanatory note (minuta) that goes with each feeder's matrix: NTCO 2026, article 4-3.

It is filed in Chile, so it is in Spanish whatever the study's language. Square brackets mark what its author fills in.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from gridloss.analyses.fr.report import norm
from gridloss.analyses.fr.report.matrices import matrix_block
from gridloss.analyses.fr.results import COLUMNS, TABLES
from gridloss.analyses.fr.settings import FrSettings
from gridloss.columns.results import Label
from gridloss.output import StudyOutput
from gridloss.study import section_of
from gridloss.text import Text
from gridloss.version import __version__
from gridloss.write.names import safe_names
from gridloss.write.report import record
from gridloss.write.report.blocks import Block, Heading, Paragraph, Table
from gridloss.write.report.section import File

_ANNEXES = {
    "Matriz": ("fr_windows", "fr_intervals"),
    "Base de datos": ("fr_database", "fr_series", "fr_excluded", "fr_plants", "fr_branches"),
    "Cargas por nodo": ("fr_loads", "fr_load_weights", "fr_load_factors"),
    "Memorias de cálculo": ("fr_records", "fr_created"),
}
_MOST_REMARKS = 30


def notes(result: StudyOutput) -> Iterator[File]:
    if "fr_feeders" in result.tables:
        for feeder, name in safe_names(result.tables["fr_feeders"]["feeder"]).items():
            yield f"minuta_fr_{name}.docx", partial(_write, result, feeder)


def _write(result: StudyOutput, feeder: str, path: Path) -> None:
    from gridloss.write.word import write_word  # slow to import, and every report imports this module

    title = f"Minuta explicativa: factores de referenciación del alimentador {feeder}"
    write_word(title, _blocks(result, section_of(result.study, FrSettings) or FrSettings(), feeder), "es", path)


def _spanish(template: str, **values: Any) -> str:
    """With Spanish marks in its numbers."""
    return Text(template, template)("es", **values)


def _labels(**headers: str) -> dict[str, Label]:
    return {name: Label(header, header) for name, header in headers.items()}


def _blocks(result: StudyOutput, settings: FrSettings, feeder: str) -> Iterator[Block]:
    tables = {name: table[table["feeder"] == feeder] for name, table in result.tables.items() if name in TABLES}
    base = tables["fr_feeders"].iloc[0]
    yield Paragraph(
        f"Empresa distribuidora: [nombre]\nResponsable y fecha: [nombre, cargo y fecha]\nEstudio: {result.study.name}"
    )
    yield Heading("1. Objeto y norma aplicada")
    yield Paragraph(
        f"Esta minuta resume el cálculo de los factores de referenciación (FR) del alimentador {feeder}. Con ellos se "
        "refieren las inyecciones de energía y potencia de sus PMGD a la barra de la subestación primaria de "
        "distribución (artículo 4-1). Acompaña a la base de datos y a las memorias de cálculo (artículo 4-3)."
    )
    yield norm.edition(settings)
    yield Heading("2. Resultado")
    yield from _result(base, tables)
    yield Heading("3. Datos utilizados")
    yield from _data(base, tables)
    yield from norm.agreements(settings, tables["fr_plants"]["plant"])
    yield Heading("4. Método y supuestos")
    yield from norm.matrix_formulas(settings)
    yield norm.assumptions(settings)
    yield Heading("5. Ventanas sin registros")
    yield from _created(tables)
    yield Heading("6. Advertencias del cálculo")
    yield from _remarks(result, feeder, set(tables["fr_plants"]["plant"]) | set(tables["fr_series"]["id"]))
    yield Heading("7. Plazos y observaciones")
    yield norm.dates(tables["fr_dates"].drop(columns="feeder"))
    comments = _labels(who="Remitente y fecha", what="Observación", outcome="Se acoge o rechaza", why="Justificación")
    blank = pd.DataFrame(
        [["[remitente y fecha]", "[observación recibida]", "[decisión]", "[motivo de la decisión]"]],
        columns=[*comments],
    )
    yield Table("Tratamiento de las observaciones (artículos 4-5 y 4-9)", blank, comments)
    yield Heading("8. Antecedentes adjuntos")
    yield from _annexes(result)


def _result(base: pd.Series, tables: dict[str, pd.DataFrame]) -> Iterator[Block]:
    words = "Los factores van de {fr_min:.4f} a {fr_max:.4f}."
    if base["records"]:
        words += (
            " En los {records:,} registros reales, los PMGD inyectan {injected_kwh:,.0f} kWh. Las pérdidas son "
            "{loss_without_kwh:,.0f} kWh sin ellos y {loss_with_kwh:,.0f} kWh con ellos, lo que da un FR medio de "
            "{fr:.4f}."
        )
    yield Paragraph(_spanish(words, **base.to_dict()))
    yield matrix_block(Text("", "Matriz de factores de referenciación (artículo 4-6)"), tables["fr_windows"])
    note = f"Límites según: {COLUMNS['limits'].value(base['limits'], 'es')}."
    yield Table("Intervalos de generación y demanda", tables["fr_intervals"].drop(columns="feeder"), COLUMNS, note=note)


def _data(base: pd.Series, tables: dict[str, pd.DataFrame]) -> Iterator[Block]:
    hours, loads, series = tables["fr_database"], tables["fr_loads"], tables["fr_series"]
    head = {"head_kw": "potencia activa", "head_kvar": "potencia reactiva", "v_pu": "tensión"}
    measured = ", ".join(words for name, words in head.items() if hours[name].notna().any())
    yield Paragraph(
        _spanish(
            "Los datos son horarios, del {first_hour:%d/%m/%Y} al {last_hour:%d/%m/%Y}. Mediciones horarias de "
            "cabecera: {measured}. La red calculada tiene {km:,.1f} km de líneas y {nodes:,} nodos con carga. La "
            "demanda se reparte según {basis} (artículo 4-4).",
            measured=measured or "ninguna, por lo que la demanda es estimada",
            km=tables["fr_branches"]["length_m"].sum() / 1000,
            nodes=len(loads),
            basis="la potencia nominal de los transformadores" if loads["kva"].any() else "el consumo de cada carga",
            **base.to_dict(),
        )
    )
    if len(downstream := series["id"][series["origin"] == "boundary"].unique()):
        yield Paragraph(
            "El sistema incluye estos alimentadores de otra empresa, con sus cargas ajustadas a su propia cabecera: "
            f"{', '.join(downstream)} (artículo 4-2)."
        )
    shown = ["plant", "node", "technology", "kw", "congestion_kw", "status", "loss_agreement", "last_year_plant_factor"]
    yield Table("PMGD del alimentador", tables["fr_plants"][shown].dropna(axis=1, how="all"), COLUMNS)
    counts = tables["fr_counts"].drop(columns="feeder")
    yield Table("Registros y horas que no entran en las sumas (artículo 4-4)", counts, TABLES["fr_counts"].columns)


def _created(tables: dict[str, pd.DataFrame]) -> Iterator[Block]:
    created = tables["fr_records"].query("record == 'created'")
    if created.empty:
        yield Paragraph("Todas las ventanas tienen registros reales.")
        return
    by_window = created.groupby(["generation_interval", "demand_interval"])
    sums = by_window[["generation_kw", "loss_without_kw", "loss_with_kw"]].sum(min_count=1)
    sums.insert(0, "demand_kw", by_window["demand_kw"].first())
    sums["fr"] = tables["fr_windows"].set_index(list(sums.index.names))["fr"]
    sums.insert(0, "window", [f"IG{generation}/ID{demand}" for generation, demand in sums.index])
    yield Paragraph(
        f"Ventanas sin registros reales: {len(sums)}. Cada una se calcula con {len(created) // len(sums)} registros "
        "creados (artículo 4-7). Cada registro figura en fr_records.csv, y la inyección de cada central en "
        "fr_created.csv."
    )
    summed = {name: replace(COLUMNS[name], es=f"Σ {COLUMNS[name].es}") for name in sums.columns[2:-1]}
    yield Table("Cálculo de las ventanas sin registros", sums, COLUMNS | summed | _labels(window="Ventana"))


def _remarks(result: StudyOutput, feeder: str, own_names: set[str]) -> Iterator[Block]:
    """The first case of each warning about this feeder or the whole study, and the FR's notes on it."""
    verdicts = result.tables["verdicts"].set_index("feeder")["verdict"]
    if verdicts.get(feeder) == "unreliable":
        yield Paragraph(
            "Los datos de este alimentador no son confiables: corríjalos antes de usar esta matriz.", "warning"
        )
    found = result.tables["findings"]
    is_own = (found["feeder"] == feeder) | found["id"].isin({feeder, *own_names})
    is_general = found["feeder"].isna() & (found["id"] == "") & found["layer"].isin(["fr", "study", "network", "head"])
    matters = (found["severity"] == "warning") | found["code"].str.startswith("fr_")
    found = found[(is_own | is_general) & matters]
    if found.empty:
        yield Paragraph("El cálculo no dio advertencias sobre este alimentador.")
        return
    cases = found.groupby("code", sort=False)
    rows = cases[["id", "message_es", "accepted"]].first().assign(cases=cases.size()).head(_MOST_REMARKS)
    labels = _labels(id="Elemento", message_es="Advertencia", accepted="Aceptada porque", cases="Casos")
    note = "Se muestra un caso de cada tipo. La lista completa está en findings.csv."
    yield Paragraph("[Resuelva o explique cada advertencia antes de enviar esta minuta.]")
    yield Table("Advertencias y notas", rows.dropna(axis=1, how="all"), labels, note=note)


def _annexes(result: StudyOutput) -> Iterator[Block]:
    rows = [(part, f"{name}.csv", TABLES[name].about) for part, names in _ANNEXES.items() for name in names]
    labels = _labels(part="Antecedente", file="Archivo", about="Contenido")
    note = f"Cada tabla es también una hoja de results.xlsx. Cálculo hecho con gridloss {__version__}."
    yield Table("Base de datos y memorias de cálculo", pd.DataFrame(rows, columns=[*labels]), labels, note=note)
    yield from (table for table in record.tables(result) if {"sha256", "failure"} & set(table.frame))
