"""The report's section on scenarios."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from gridloss.columns.results import COMMON, Label, ResultTable, Words
from gridloss.output import StudyOutput
from gridloss.running.comparison import base_name, changed_keys
from gridloss.text import Text, format_number
from gridloss.write.report import blocks as b
from gridloss.write.report.section import ReportSection, analysis_sections

_COLUMNS = {
    "scenario": COMMON["scenario"].means("The base study is `base`"),
    "quantity": Label("Quantity", "Magnitud", meaning="A headline figure of any analysis that ran"),
    "value": Label("Value", "Valor"),
    "unit": Label("Unit", "Unidad"),
    "change": Label("Change from the base", "Cambio respecto de la base", meaning="Empty if the base lacks it"),
    "change_pct": Label("Change", "Cambio", "%", 2),
    "label": Label("Name in English", "Nombre en inglés"),
    "label_es": Label("Name in Spanish", "Nombre en español"),
}
_DIFFERENCES = {
    "keys": Label("What it changes", "Qué cambia"),
    "warnings": Label("Warnings that the base lacks", "Advertencias que la base no tiene"),
}
_OWN_RESULTS = Text(
    "Each has its own tables and findings in the folder `scenarios`.",
    "Cada uno tiene sus propias tablas y hallazgos en la carpeta `scenarios`.",
)


def _blocks(result: StudyOutput) -> Iterator[b.Block]:
    table, runs = result.tables["comparison"], {base_name(result.scenarios): result} | result.scenarios
    rows = [
        (name, "; ".join(changed_keys(result.study, run.study)), ", ".join(sorted(_warnings(run) - _warnings(result))))
        for name, run in result.scenarios.items()
    ]
    about = pd.DataFrame(rows, columns=["scenario", "keys", "warnings"])
    shown = about if about["warnings"].any() else about.drop(columns="warnings")
    yield b.Table(Text("The scenarios", "Los escenarios"), shown, _DIFFERENCES, note=_OWN_RESULTS)
    values = _side_by_side(table, "value", list(runs))
    yield b.Table(Text("Figures side by side", "Cifras lado a lado"), values, _headers(list(runs)))
    moved = table.loc[table["change_pct"].abs() >= 0.005, "quantity"]
    if len(moved):
        names = list(result.scenarios)
        changes = _side_by_side(table[table["quantity"].isin(moved)], "change_pct", names)
        yield b.Table(Text("Change from the base, in %", "Cambio respecto de la base, en %"), changes, _headers(names))
    for section in analysis_sections().values():
        yield from section.compared(runs)


def _warnings(run: StudyOutput) -> set[str]:
    findings = run.tables["findings"]
    return set(findings.loc[findings["severity"] == "warning", "code"])


def _headers(names: list[str]) -> dict[str, Label]:
    return {f"run_{place}": Label(name, name) for place, name in enumerate(names)}


def _side_by_side(table: pd.DataFrame, column: str, names: list[str]) -> pd.DataFrame:
    """A row for each quantity. A column mixes kWh with counts and ratios, so each row has its own decimals."""
    wide = table.pivot(index="quantity", columns="scenario", values=column).reindex(columns=names)
    rows = []
    for first in table.drop_duplicates("quantity").itertuples():
        values, unit = wide.loc[first.quantity], f" ({first.unit})" if first.unit else ""
        spec = f",.{_decimals(values.dropna())}f" if column == "value" else "+,.2f"
        rows.append([Text(first.label + unit, first.label_es + unit), *(_number(value, spec) for value in values)])
    return pd.DataFrame(rows, columns=["quantity", *_headers(names)])


def _number(value: float, spec: str) -> Words:
    if np.isnan(value):
        return "–"
    return Text(format_number(value, spec, "en"), format_number(value, spec, "es")) if round(value, 9) else "0"


def _decimals(values: pd.Series) -> int:
    if (values == values.round()).all():
        return 0
    return int(np.clip(3 - np.floor(np.log10(values.abs().max())), 0, 4))


def stacked_losses(title: Text, kwh: Mapping[str, pd.Series], names: Mapping[str, Text]) -> Iterator[b.Block]:
    """A bar for each run, from its kWh by the codes that `names` translates. Nothing if all the runs agree."""
    wide = pd.DataFrame(kwh).fillna(0)
    if len(kwh) > 1 and not np.allclose(wide, wide.iloc[:, :1]):
        series = [b.Series(names[code], list(kwh), wide.loc[code], "bar") for code in names if code in wide.index]
        yield b.Chart(title, COMMON["scenario"], Label("Loss", "Pérdidas", "kWh", 0), series, stacked=True)


def differing_maps(runs: Mapping[str, StudyOutput], layer: str, columns: list[str]) -> dict[str, StudyOutput]:
    """The base and each scenario whose layer differs from it in those columns. Nothing if none does."""
    having = {name: run for name, run in runs.items() if layer in run.layers}
    if not having:
        return {}
    first, base = next(iter(having.items()))
    shown = base.layers[layer][columns]
    others = {name: run for name, run in having.items() if not run.layers[layer][columns].equals(shown)}
    return {first: base} | others if others else {}


_ABOUT = Text("Each scenario's figures, and their change", "Las cifras de cada escenario, y su cambio")
_TITLE = Text("Scenarios", "Escenarios")
SECTION = ReportSection(_TITLE, {"comparison": ResultTable(_TITLE, _ABOUT, _COLUMNS)}, _blocks)
