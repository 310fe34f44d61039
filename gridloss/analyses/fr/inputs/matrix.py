"""Reads FR matrices: `fr_windows` as gridloss writes it, any table with a row for each window, or a pasted block."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.fr.columns import INTERVALS, MATRIX, MATRIX_FORMAT, PLANT_SEPARATOR
from gridloss.analyses.fr.inputs.matrix_block import (
    GREATEST_FR,
    LEAST_FR,
    Block,
    Cells,
    find_blocks,
    oriented,
    stated_limits,
)
from gridloss.analyses.fr.settings import DEMAND_DEFINITIONS, MatrixSource
from gridloss.findings import Findings, Kind
from gridloss.read.formats.header_rows import ROWS_SEARCHED
from gridloss.read.names import key
from gridloss.read.tables.reader import read_grids, read_table
from gridloss.read.tables.sources import entries
from gridloss.text import some_of

NOT_FOUND = Kind(
    "matrix_not_found",
    "error",
    "There is no FR matrix here. Give 10 rows of 10 factors, or a table with the columns generation_interval, "
    "demand_interval and fr.",
    "Aquí no hay una matriz de FR. Entregue 10 filas de 10 factores, o una tabla con las columnas generation_interval, "
    "demand_interval y fr.",
)
SEVERAL = Kind(
    "matrix_several",
    "error",
    'There is more than one matrix ({places}). Keep one, or choose with sheet = "...".',
    'Hay más de una matriz ({places}). Deje uno, o elija con sheet = "...".',
)
NOT_FACTORS = Kind(
    "matrix_not_factors",
    "error",
    "There is no factor between {least} and {greatest} in {places}. Correct it, with its decimal mark.",
    "No hay un factor entre {least} y {greatest} en {places}. Corríjalo, con su separador decimal.",
)
BLANK = Kind(
    "matrix_blank",
    "warning",
    "There is no factor for {places}, so hours in those windows are not referred. Fill it in if you have it.",
    "No hay factor para {places}, así que las horas de esas ventanas no se referencian. Complételo si lo tiene.",
)
BAD_WINDOWS = Kind(
    "matrix_windows",
    "error",
    "A matrix has each of its 100 windows once, and these are missing or repeated: {places}.",
    "Una matriz tiene una vez cada una de sus 100 ventanas, y estas faltan o se repiten: {places}.",
)
BAD_LABELS = Kind(
    "matrix_labels",
    "error",
    "The labels beside the matrix must be IG1 to IG10 on one side and ID1 to ID10 on the other, each once.",
    "Los rótulos de la matriz deben ser IG1 a IG10 en un lado e ID1 a ID10 en el otro, cada uno una vez.",
)
UNLABELLED = Kind(
    "matrix_unlabelled",
    "warning",
    "Its rows have no labels, and are read with IG10 on top and ID1 at the left. If that is wrong, write IG1 to IG10 "
    "beside them.",
    "Sus filas no tienen rótulos y se leen con IG10 arriba e ID1 a la izquierda. Si no es así, escriba IG1 a IG10 "
    "junto a ellas.",
)
NO_LIMITS = Kind(
    "matrix_limits",
    "error",
    "It does not say beyond doubt what {symbol}min and {symbol}max are{found}. Add {key} = [least, greatest] to "
    "[fr.published], in kW.",
    "No indica sin ambigüedad cuánto valen {symbol}min y {symbol}max{found}. Agregue {key} = [mínimo, máximo] a "
    "[fr.published], en kW.",
)
UNEVEN = Kind(
    "matrix_uneven",
    "error",
    "The limits in `{column}` are not those of ten equal intervals. Correct them, or give {key} in [fr.published].",
    "Los límites de `{column}` no son los de diez intervalos iguales. Corríjalos, o indique {key} en [fr.published].",
)
NEWER = Kind(
    "matrix_format",
    "error",
    "It is in format {found:.0f}, and this gridloss reads format {known}. Install a newer gridloss.",
    "Está en el formato {found:.0f} y este gridloss lee el formato {known}. Instale un gridloss más reciente.",
)
BAD_DEFINITION = Kind(
    "matrix_demand_definition",
    "error",
    "`demand_definition` is {found!r}. Use one of {known}.",
    "`demand_definition` es {found!r}. Use uno de {known}.",
)
NO_SUCH_FEEDER = Kind(
    "matrix_feeder",
    "error",
    "It has no matrix for feeder {feeder!r}, only for {names}. Correct or remove `feeder`.",
    "No tiene matriz para el alimentador {feeder!r}, solo para {names}. Corrija o quite `feeder`.",
)

_AXES = {"generation": "G", "demand": "D"}
# Published limits are rounded to whole kW.
_ROUNDING_KW = 1.0


class StoredMatrix(NamedTuple):
    """`fr` is by generation and demand interval. `None` is what neither the file nor the study says."""

    feeder: str | None
    fr: np.ndarray
    generation_kw: tuple[float, float]
    demand_kw: tuple[float, float]
    demand: str | None
    plants: tuple[str, ...] | None


def read_matrices(source: MatrixSource, findings: Findings) -> list[StoredMatrix]:
    """Every matrix in the file, or none if anything is wrong with it. The study's keys prevail over the file."""
    found = Findings({MATRIX.name: source.path[0].name})
    grids = read_grids(source, found, MATRIX.name)
    matrices = [] if found.has_errors else _from_grids(grids, source, found)
    findings.extend(found)
    return [] if found.has_errors else matrices


def _from_grids(grids: dict[str, list[list[str]]], source: MatrixSource, findings: Findings) -> list[StoredMatrix]:
    tables = {label: headers for label, cells in grids.items() if (headers := _window_headers(cells))}
    if tables or source.columns:
        label, headers = next(iter(tables.items()), ("", {}))
        # In our own workbook the filed matrix comes first, and the applicant's and the comparison follow.
        if len(tables) > 1 and "format" not in headers:
            findings.add(SEVERAL, MATRIX.name, places=some_of(tables))
        sheet = source.sheet or (_sheet_name(label, source) if label and len(grids) > 1 else None)
        options = source.model_copy(update={"sheet": sheet, "columns": headers | source.columns})
        windows = read_table(options, MATRIX, findings)
        return [] if findings.has_errors else matrices_in_table(windows, source, findings)
    blocks = [(label, block) for label, cells in grids.items() for block in find_blocks(cells)]
    if len(blocks) == 1:
        return _from_block(blocks[0][1], source, findings)
    places = some_of(f"{label}: {block.corner}" for label, block in blocks)
    findings.add(SEVERAL if blocks else NOT_FOUND, MATRIX.name, places=places)
    return []


def _sheet_name(label: str, source: MatrixSource) -> str:
    return next(entry.name for entry in entries(source.path[0]) if entry.label == label)


def _window_headers(cells: Cells) -> dict[str, str]:
    """The headers of a table with a row for each window, by our names for them; or nothing if there is none."""
    names = {key(alias): column.name for column in MATRIX.columns for alias in (column.name, *column.aliases)}
    for row in cells[:ROWS_SEARCHED]:
        headers = {names[key(cell)]: cell.strip() for cell in reversed(row) if key(cell) in names}
        if headers.keys() >= {"generation_interval", "demand_interval", "fr"}:
            return headers
    return {}


def matrices_in_table(windows: pd.DataFrame, source: MatrixSource, findings: Findings) -> list[StoredMatrix]:
    if windows["format"].max() > MATRIX_FORMAT:
        findings.add(NEWER, MATRIX.name, found=windows["format"].max(), known=MATRIX_FORMAT)
        return []
    feeders = dict(list(windows.groupby(windows["feeder"].fillna(""))))
    if source.feeder in feeders:
        feeders = {source.feeder: feeders[source.feeder]}
    elif source.feeder and len(feeders) > 1:
        findings.add(NO_SUCH_FEEDER, MATRIX.name, feeder=source.feeder, names=some_of(feeders))
    if windows["fr"].isna().all():
        findings.add(NOT_FOUND, MATRIX.name)

    matrices = []
    for feeder, rows in feeders.items():
        where = tuple(rows[f"{axis}_interval"].to_numpy(int) - 1 for axis in _AXES)
        times, factors = np.zeros((2, INTERVALS, INTERVALS))
        np.add.at(times, where, 1)
        factors[where] = rows["fr"]
        if (times != 1).any():
            findings.add(BAD_WINDOWS, MATRIX.name, feeder, places=_window_names(times != 1))
            continue
        if (wrong := (factors < LEAST_FR) | (factors > GREATEST_FR)).any():
            findings.add(
                NOT_FACTORS, MATRIX.name, feeder, places=_window_names(wrong), least=LEAST_FR, greatest=GREATEST_FR
            )
        if np.isnan(factors).any():
            findings.add(BLANK, MATRIX.name, feeder, places=_window_names(np.isnan(factors)))
        definition, plants = rows["demand_definition"].iloc[0], rows["plants"].iloc[0]
        if definition not in (None, *DEMAND_DEFINITIONS):
            findings.add(BAD_DEFINITION, MATRIX.name, feeder, found=definition, known=", ".join(DEMAND_DEFINITIONS))
        generation, demand = (getattr(source, f"{axis}_kw") or _table_limits(rows, axis, findings) for axis in _AXES)
        named = source.plants or (tuple(plants.split(PLANT_SEPARATOR)) if plants else None)
        name = source.feeder or str(feeder) or None
        matrices.append(StoredMatrix(name, factors, generation, demand, source.demand or definition, named))
    return matrices


def _table_limits(rows: pd.DataFrame, axis: str, findings: Findings) -> tuple[float, float]:
    low, high = rows[f"{axis}_from_kw"].min(), rows[f"{axis}_to_kw"].max()
    if not low < high:
        findings.add(NO_LIMITS, MATRIX.name, symbol=_AXES[axis], key=f"{axis}_kw", found="")
    for column, back in ((f"{axis}_from_kw", 1), (f"{axis}_to_kw", 0)):
        even = low + (high - low) * (rows[f"{axis}_interval"] - back) / INTERVALS
        if ((rows[column] - even).abs() > _ROUNDING_KW).any():
            findings.add(UNEVEN, MATRIX.name, column=column, key=f"{axis}_kw")
    return float(low), float(high)


def _from_block(block: Block, source: MatrixSource, findings: Findings) -> list[StoredMatrix]:
    if block.holes:
        findings.add(NOT_FACTORS, MATRIX.name, places=some_of(block.holes), least=LEAST_FR, greatest=GREATEST_FR)
    try:
        factors, labelled = oriented(block)
    except ValueError:
        findings.add(BAD_LABELS, MATRIX.name)
        return []
    if not labelled:
        findings.add(UNLABELLED, MATRIX.name)
    # A workbook's numbers always come with a point, so only a comma tells how the sheet was typed.
    stated = stated_limits(block, source.decimal or ("," if block.has_decimal_commas else None))
    limits = []
    for axis, symbol in _AXES.items():
        low, high = getattr(source, f"{axis}_kw") or (stated.get(f"{symbol}{end}") for end in ("min", "max"))
        if isinstance(low, float) and isinstance(high, float) and low < high:
            limits.append((low, high))
        else:
            found = f" ({low or '?'}; {high or '?'})" if low or high else ""
            findings.add(NO_LIMITS, MATRIX.name, symbol=symbol, key=f"{axis}_kw", found=found)
    if len(limits) < len(_AXES):
        return []
    return [StoredMatrix(source.feeder, factors, limits[0], limits[1], source.demand, source.plants)]


def _window_names(marked: np.ndarray) -> str:
    return some_of(f"IG{generation + 1}/ID{demand + 1}" for generation, demand in np.argwhere(marked))
