"""The step of `[connection]`: read and check, then study each feeder."""

from collections.abc import Iterator, Mapping

import geopandas as gpd
import pandas as pd

from gridloss.analyses.connection import messages
from gridloss.analyses.connection.inputs import read
from gridloss.analyses.connection.method.feeder import study_feeder
from gridloss.analyses.connection.results import COLUMNS, LAYERS, TABLES, rounded_down
from gridloss.findings import Findings
from gridloss.output import Figure, StepOutput
from gridloss.running.context import Context
from gridloss.running.step import Step
from gridloss.text import Text


def check(context: Context) -> None:
    read(context)


def run(context: Context) -> StepOutput:
    feeders, inputs = read(context)
    solved = context.map_feeders(study_feeder, feeders, inputs, context.is_brief).values()
    context.findings.refuse_if_errors()
    output = StepOutput(hours=feeders[0].calendar.time)
    for name in TABLES:
        if parts := [tables[name] for tables in solved if name in tables]:
            output.tables[name] = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    places = context.data.places("mv")
    for name in LAYERS.keys() & output.tables.keys():
        table = output.tables[name]
        points = gpd.GeoSeries(places.reindex(table["node"].to_numpy()).to_numpy(), crs=places.crs)
        if points.notna().any():
            output.layers[name] = gpd.GeoDataFrame(table, geometry=points)
    output.layers = dict(sorted(output.layers.items()))
    _remark(output.tables, context.findings)
    output.figures += _headline_figures(output.tables)
    return output


def _remark(tables: Mapping[str, pd.DataFrame], findings: Findings) -> None:
    if "connection_tests" in tables:
        tests = tables["connection_tests"]
        for (feeder, lacks), names in tests[tests["passes"].isna()].groupby(["feeder", "lacks"], sort=False)["test"]:
            what = messages.LACKS[str(lacks)]
            findings.add(messages.NOT_CHECKED, "connection", feeder, what=what, tests=messages.listed(names))
    if "hosting" in tables:
        for feeder, nodes in tables["hosting"].groupby("feeder"):
            if not nodes["kw"].any():
                limit = messages.listed(nodes["limited_by"].mode())
                findings.add(messages.NO_ROOM, "connection", feeder, limit=limit)


def _headline_figures(tables: Mapping[str, pd.DataFrame]) -> Iterator[Figure]:
    if "connection" in tables:
        own = rounded_down(tables["connection"]).iloc[0]
        for key in ("kw", "expedited_max_kw", "max_kw_without_works"):
            label = Text("Power asked for", "Potencia solicitada") if key == "kw" else COLUMNS[key].text
            yield Figure(f"connection_{key}", label, own[key], "kW")
    if "hosting" in tables:
        label = Text("Largest plant at the median node", "Central máxima en el nodo mediano")
        yield Figure("hosting_median_kw", label, tables["hosting"]["kw"].median(), "kW")


STEPS = (
    Step(
        analysis="connection",
        title=Text("Connection study", "Estudio de conexión"),
        check=check,
        run=run,
        reads=("curves",),
    ),
)
