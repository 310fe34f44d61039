"""Where the customers are: coordinates from a file of any kind, and map layers for the crews."""

from dataclasses import replace

import geopandas as gpd
import pandas as pd

from gridloss.analyses.sample import messages
from gridloss.analyses.sample.columns import WGS84
from gridloss.columns.results import ResultTable
from gridloss.columns.spec import InputTable
from gridloss.findings import Findings
from gridloss.read.bills.monthly import mend_bills
from gridloss.read.formats.sheet import Report, Sheet
from gridloss.read.gis.places import read_geometry
from gridloss.read.tables.conform import conform, empty_frame
from gridloss.read.tables.long import widen_bills
from gridloss.read.tables.reader import NO_PATH, NO_ROWS, stack
from gridloss.read.tables.sources import load_source
from gridloss.running.memo import Call, call
from gridloss.settings.source import Options, Source
from gridloss.study import Study
from gridloss.text import Text


def customers_of(study: Study, source: Source, table: InputTable) -> Call[pd.DataFrame]:
    return call(read_customers, source, table, study.network and study.network.crs, timezone=study.timezone)


def read_customers(
    source: Source, table: InputTable, default_crs: str | int | None, findings: Findings, *, timezone: str | None
) -> pd.DataFrame:
    """A table of customers, with `longitude` and `latitude` from its geometry or its columns of coordinates."""
    if not source.path:
        findings.add(NO_PATH, table.name)
    parts = []
    for whole, stated, report in load_source(source, table, findings):
        sheet, options = widen_bills(whole, table, stated, report)
        sheet, points = _placed(sheet, table, options, default_crs, report)
        rows = conform(sheet, table, options, report, timezone).frame
        if len(rows):
            parts.append(with_degrees(rows, points))
        else:
            report.add(NO_ROWS)
    rows = stack(parts) if parts else empty_frame(table, timezone)
    mend_bills(rows, table.name, findings)
    return rows


def _placed(
    sheet: Sheet, table: InputTable, options: Options, default_crs: str | int | None, report: Report
) -> tuple[Sheet, gpd.GeoSeries | None]:
    """No figure depends on the coordinates, so what would refuse a network's layer only costs the map here."""
    found = Findings()
    as_points = replace(table, geometry="point")
    rest, drawing = read_geometry(sheet, as_points, options, default_crs, replace(report, findings=found))
    report.findings.extend(finding for finding in found if finding.severity != "error")
    errors = [finding for finding in found if finding.severity == "error"]
    if errors:
        report.add(messages.UNPLACED, reason=Text(errors[0].message, errors[0].message_es))
    if drawing.crs is not None and drawing.crs.geodetic_crs is not None:
        return rest, gpd.GeoSeries(drawing.shapes, crs=drawing.crs)
    # Numbers in an unknown system stay in the table, as they may still guide a crew.
    are_numbers = all(error.code.startswith("crs_") for error in errors)
    return (sheet if are_numbers else rest), None


def with_degrees(rows: pd.DataFrame, points: gpd.GeoSeries | None) -> pd.DataFrame:
    if points is None or points.crs is None:
        return rows
    degrees = points.to_crs(WGS84)
    # Exports write a customer with no place as (0, 0).
    known = (points.x != 0) | (points.y != 0)
    return rows.assign(
        longitude=degrees.x.where(known).round(7).to_numpy(), latitude=degrees.y.where(known).round(7).to_numpy()
    )


def point_layer(name: str, rows: pd.DataFrame, declared: ResultTable) -> dict[str, gpd.GeoDataFrame]:
    """The rows as a layer of that name, or no layer if none has a place. Those without one have no geometry."""
    degrees = rows.reindex(columns=["longitude", "latitude"]).astype(float)
    placed = (degrees["longitude"].abs() <= 180) & (degrees["latitude"].abs() <= 90)
    if not placed.any():
        return {}
    points = gpd.GeoSeries.from_xy(degrees["longitude"], degrees["latitude"], crs=WGS84).where(placed)
    layer = gpd.GeoDataFrame(rows[[column for column in declared.columns if column in rows]], geometry=points)
    return {name: layer.reset_index(drop=True)}
