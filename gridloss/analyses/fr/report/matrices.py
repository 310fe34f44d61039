"""A table of windows, laid out as Chile's reports print it: IG10 on top, and demand along the foot."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from gridloss.analyses.fr.columns import INTERVALS
from gridloss.analyses.fr.results import COLUMNS
from gridloss.output import StudyOutput
from gridloss.text import Text
from gridloss.write.report.blocks import Matrix

_RANGES = Text(
    "G {g0:,.0f} to {g1:,.0f} kW, D {d0:,.0f} to {d1:,.0f} kW, {records:,} real records",
    "G {g0:,.0f} a {g1:,.0f} kW, D {d0:,.0f} a {d1:,.0f} kW, {records:,} registros reales",
)
_LIMITS = Text(
    "Gmin = {g0:.2f} kW; Gmax = {g1:.2f} kW; Dmin = {d0:.2f} kW; Dmax = {d1:.2f} kW",
    "Gmin = {g0:.2f} kW; Gmax = {g1:.2f} kW; Dmin = {d0:.2f} kW; Dmax = {d1:.2f} kW",
)
_EDGES = {"g0": "generation_from_kw", "g1": "generation_to_kw", "d0": "demand_from_kw", "d1": "demand_to_kw"}


def by_feeder(result: StudyOutput, name: str) -> dict[str, pd.DataFrame]:
    table = result.tables.get(name)
    return {} if table is None else {str(feeder): rows for feeder, rows in table.groupby("feeder", sort=False)}


def matrix_block(title: Text, windows: pd.DataFrame, column: str = "fr", centre: float = 1.0) -> Matrix:
    rows = windows.sort_values(["generation_interval", "demand_interval"], ascending=[False, True])

    def square(values: object) -> np.ndarray:
        return np.asarray(values).reshape(INTERVALS, INTERVALS)

    numbers = range(1, INTERVALS + 1)
    # A difference too small to print must not take a colour.
    values = rows[column] if centre else rows[column].round(4) + 0.0
    frame = pd.DataFrame(square(values), [f"IG{i}" for i in reversed(numbers)], [f"ID{j}" for j in numbers])
    edges = {name: rows[edge].to_numpy() for name, edge in _EDGES.items()}
    limits = {name: values.min() if name.endswith("0") else values.max() for name, values in edges.items()}
    block = Matrix(
        title,
        frame,
        COLUMNS[column],
        rows=Text("Generation", "Generación"),
        columns=Text("Demand", "Demanda"),
        columns_below=True,
        centre=centre,
        note=_LIMITS.fill(**limits),
    )
    if "created" not in rows:
        return block
    hover = [
        _RANGES.fill(records=records, **dict(zip(edges, window, strict=True)))
        for records, *window in zip(rows["records"], *edges.values(), strict=True)
    ]
    mark = Text("No real record: from created records", "Sin registros reales: con registros creados")
    return replace(block, marked=square(rows["created"] > 0), mark=mark, hover=square(hover))


def sheets(result: StudyOutput) -> Iterator[Matrix]:
    for feeder, windows in by_feeder(result, "fr_windows").items():
        yield matrix_block(Text("FR matrix {feeder}", "Matriz FR {feeder}").fill(feeder=feeder), windows)
    for windows in by_feeder(result, "fr_applicant_windows").values():
        yield matrix_block(Text("FR matrix with applicant", "Matriz FR con solicitante"), windows)
    for feeder, windows in by_feeder(result, "fr_comparison").items():
        title = Text("FR difference {feeder}", "Diferencia FR {feeder}").fill(feeder=feeder)
        yield matrix_block(title, windows, "difference", 0)
