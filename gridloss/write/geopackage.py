"""The map layers as one GeoPackage, for QGIS or ArcGIS."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from gridloss.read.formats.plain_path import plain_path
from gridloss.write.columns import to_arrow

_GEOMETRY_TYPES = {0: "Point", 1: "LineString", 3: "Polygon", 4: "MultiPoint", 5: "MultiLineString", 6: "MultiPolygon"}


def write_geopackage(layers: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Rows may lack a geometry, and layers a CRS. A frame with no geometry column becomes a plain table."""
    with warnings.catch_warnings(), plain_path(path, writing=True) as plain:
        warnings.filterwarnings("ignore", message=".*'crs' was not provided")
        for name, layer in layers.items():
            try:
                _write_layer(name, layer, plain)
            except (DataLayerError, DataSourceError) as error:
                _try_to_grow(plain)
                raise OSError(0, str(error)[-200:], str(path)) from error


def _try_to_grow(path: Path) -> None:
    """GDAL tells of the SQL statement that failed, and seldom why. If the disk is the cause, this raises its error."""
    with path.open("ab") as file:
        file.write(bytes(1 << 22))


def _write_layer(name: str, layer: pd.DataFrame, path: Path) -> None:
    geometry = layer.active_geometry_name if isinstance(layer, gpd.GeoDataFrame) else None
    arrays = {str(column): to_arrow(values) for column, values in layer.items() if column != geometry}
    # The format has a column of row numbers and one of shapes, which must not take a name in use.
    taken = {column.lower() for column in arrays}
    number, shape = (next(n for n in (base, f"{base}_", f"{base}__") if n not in taken) for base in ("fid", "geom"))
    spatial: dict[str, Any] = {"layer_options": {"FID": number, "GEOMETRY_NAME": shape}}
    if geometry is not None:
        shapes = layer.geometry.to_numpy()
        kinds = set(pd.unique(shapely.get_type_id(shapes))) - {-1}
        arrays[shape] = pa.array(shapely.to_wkb(shapes, output_dimension=2), pa.binary())
        spatial |= {
            "geometry_name": shape,
            "geometry_type": _GEOMETRY_TYPES.get(kinds.pop(), "Unknown") if len(kinds) == 1 else "Unknown",
            "crs": layer.crs.to_wkt() if layer.crs else None,
        }
    # Version 1.3 opens without a warning in the older QGIS releases that utilities still run.
    pyogrio.write_arrow(pa.table(arrays), path, name, driver="GPKG", dataset_options={"VERSION": "1.3"}, **spatial)
