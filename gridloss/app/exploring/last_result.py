"""The last run's results, read back from their folder. No analysis is named: each declares its tables and layers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyogrio
import shapely

from gridloss.app.stored_results import is_current, stored_results
from gridloss.app.workspace import Workspace
from gridloss.columns.results import Label, ResultTable, label_of
from gridloss.output import StudyOutput
from gridloss.read.formats.escaping import unescaped
from gridloss.read.formats.plain_path import plain_path
from gridloss.registry import ANALYSES, part_of
from gridloss.write.folder import GEOPACKAGE
from gridloss.write.names import csv_names
from gridloss.write.report.blocks import Colour, MapLayer
from gridloss.write.report.section import ReportSection, guarded
from gridloss.write.report.sections import sections_of

_MOST_HOVERED = 10
_TIME = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d"
_SQLITE = b"SQLite format 3\0"
# No name is written so: the column is a number with no unit, such as a factor.
_LONG_FRACTION = r"\.\d{7}"


@dataclass(frozen=True)
class LastResult:
    """`is_current` is false if the study or its files have changed since."""

    result: StudyOutput
    sections: dict[str, ReportSection]
    is_current: bool

    def tables_of(self, name: str) -> dict[str, ResultTable]:
        """Those with rows, in the order in which the section declares them."""
        declared = self.sections[name].tables.items()
        return {table: about for table, about in declared if len(self.result.tables.get(table, ()))}

    def layers_of(self, name: str) -> list[MapLayer]:
        """The section's own for the report's map, or else all that its analysis declares."""
        section = self.sections[name]
        own, _ = guarded(name, section.map_layers, self.result)
        layers = own or list(_declared_layers(name, self.result))
        return [replace(layer, labels={**section.labels, **layer.labels}) for layer in layers]

    def map_of(self, name: str) -> list[MapLayer]:
        """Its layers, on the first lines of the other sections if it has none itself."""
        own = self.layers_of(name)
        if not any(layer.visible for layer in own):  # in the report, they would hide other sections' layers
            own = [replace(layer, visible=True) for layer in own]
        if not any(map(_is_of_lines, own)):
            others = (layer for other in self.sections for layer in self.layers_of(other) if _is_of_lines(layer))
            own += [replace(layer, colours=(), size=0.8) for layer in islice(others, 1)]
        return own

    def shapes_of(self, name: str, row: pd.Series) -> list[object]:
        """Where a table's row is: the shapes, in the section's layers, of the fewest rows that share all its names."""
        found = []
        for layer in self.layers_of(name):
            shared = [column for column, cell in row.items() if isinstance(cell, str) and column in layer.frame]
            if shared and (is_same := (layer.frame[shared] == row[shared]).all(axis=1)).any():
                found.append(layer.frame.geometry[is_same].tolist())
        return min(found, key=len, default=[])


def last_result(workspace: Workspace) -> LastResult | None:
    """None if the study has not been run."""
    study, stored = workspace.require_study(), stored_results(workspace)
    if stored is None:
        return None
    declared = {name: table for analysis in ANALYSES for name, table in part_of(analysis, "results").TABLES.items()}
    files = csv_names([*declared, "comparison"])
    written = {name: workspace.results_folder / file for name, file in files.items() if file in stored.files}
    result = StudyOutput(study, dict.fromkeys(written, pd.DataFrame()), failures=stored.failures)
    result.record["verdict"] = stored.verdict
    sections = sections_of(result)
    for section in sections.values():
        for name in section.tables.keys() & written.keys():
            result.tables[name] = _table(workspace.inside(written[name]), section.tables[name].columns)
    result.layers = _layers(workspace.inside(workspace.results_folder / GEOPACKAGE))
    return LastResult(result, sections, is_current(workspace, stored))


def _is_of_lines(layer: MapLayer) -> bool:
    return bool((shapely.get_dimensions(layer.frame.geometry.to_numpy()) == 1).any())


def _table(path: Path, labels: Mapping[str, Label]) -> pd.DataFrame:
    """A column that is declared as no quantity is text, so that an id such as 007 stays as it is."""
    with path.open("rb") as file:
        names = pyarrow.csv.open_csv(file).schema.names
    as_text = {name: pa.string() for name in names if not _is_quantity(label_of(name, labels))}
    options = pyarrow.csv.ConvertOptions(column_types=as_text, strings_can_be_null=True, null_values=[""])
    with path.open("rb") as file:
        table = pyarrow.csv.read_csv(file, None, pyarrow.csv.ParseOptions(newlines_in_values=True), options)
    return pd.DataFrame({name: _cells(table[name].combine_chunks()) for name in names})


def _is_quantity(label: Label) -> bool:
    return bool(label.unit) or label.decimals is not None


def _cells(column: pa.Array) -> pd.Series:
    if not pa.types.is_string(column.type):
        return column.to_pandas()
    cells = unescaped(column).to_pandas()
    if cells.dropna().isin(["True", "False"]).all():
        return cells.map({"True": True, "False": False})
    if cells.dropna().str.match(_TIME).all():
        return pd.to_datetime(cells.str[:19])  # as the clock showed it
    numbers = pd.to_numeric(cells, errors="coerce")
    if numbers.count() == cells.count() and cells.str.contains(_LONG_FRACTION).any():
        return numbers
    return cells


def _layers(path: Path) -> dict[str, gpd.GeoDataFrame]:
    with path.open("rb") as file:
        # GDAL goes by a file's content, and some kinds that it reads can point to other files.
        if file.read(len(_SQLITE)) != _SQLITE:
            raise ValueError(f"{path.name} is not a GeoPackage")
    with plain_path(path) as plain:
        names = [name for name, geometry in pyogrio.list_layers(plain) if geometry]
        return dict(zip(names, map(partial(pyogrio.read_dataframe, plain), names), strict=True))


def _declared_layers(analysis: str, result: StudyOutput) -> Iterator[MapLayer]:
    declared = getattr(part_of(analysis, "results"), "LAYERS", {}) if analysis in ANALYSES else {}
    for name, about in declared.items():
        if name in result.layers:
            frame = result.layers[name]
            labels = {column: label for column, label in about.columns.items() if column in frame}
            colours = [Colour(column) for column, label in labels.items() if _is_quantity(label) or label.values]
            yield MapLayer(about.title, frame, colours, list(labels)[:_MOST_HOVERED], about.columns)
