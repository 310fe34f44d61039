"""The factors in the layout of the resolution's two tables (CNEE-196-2025, section 4.2)."""

from collections.abc import Iterator, Mapping

import pandas as pd

from gridloss.analyses.sample.columns import CONSTANTS
from gridloss.analyses.sample.method.tariffs import in_resolution_order
from gridloss.columns.results import Label, Words
from gridloss.text import Text
from gridloss.write.report.blocks import Matrix

BEYOND_LIMIT = Text("Beyond the limit on the relative error", "Fuera del límite de error relativo")
_BANDS = {
    "E_peak": Text("PEAK", "PUNTA"),
    "E_intermediate": Text("INTERMEDIATE", "INTERMEDIA"),
    "E_valley": Text("VALLEY", "VALLE"),
}


def constants(factors: pd.DataFrame) -> Iterator[Matrix]:
    yield _matrix(
        Text("Resulting constants", "Constantes resultantes"),
        Label(
            "Constants of the load characterisation study",
            "Constantes del Estudio de Caracterización de la Carga",
            decimals=4,
        ),
        factors,
        {name: name for name in CONSTANTS},
    )
    yield _matrix(
        Text("Energy weights by time band", "Ponderadores por banda horaria"),
        Label("Share of the energy", "Ponderadores de consumo de energía", "%", 2),
        factors.assign(value=100 * factors["value"]),
        _BANDS,
        prefix="%E",
    )


def _matrix(title: Text, value: Label, factors: pd.DataFrame, columns: Mapping[str, Words], prefix: str = "") -> Matrix:
    """A factor that does not apply to a category is left empty."""
    rows = in_resolution_order(factors["category"])
    values, meets = (
        factors.pivot(index="category", columns="factor", values=of).reindex(index=rows, columns=list(columns))
        for of in ("value", "meets_limit")
    )
    return Matrix(
        title,
        values.rename(index=lambda name: prefix + name, columns=columns),
        value,
        rows=Text("Category", "Categoría"),
        marked=meets.eq(False).to_numpy(),
        mark=BEYOND_LIMIT,
    )
