"""The hosting map."""

from collections.abc import Iterator

from gridloss.analyses.connection.results import COLUMNS, TABLES
from gridloss.columns.results import Label
from gridloss.output import StudyOutput
from gridloss.text import Text
from gridloss.write.report.blocks import Block, Colour, Heading, Map, MapLayer, Maps, Paragraph, Table

_ABOUT = Text(
    "At each three-phase node, the largest plant like the applicant's that passes the power-flow study with no works, "
    "and the FR that a plant of that size would earn there. Each node is taken alone: the powers do not add up.",
    "En cada nodo trifásico, la mayor central como la del solicitante que cumple el estudio de flujos sin obras "
    "adicionales, y el FR que tendría allí una central de ese tamaño. Cada nodo se evalúa solo: las potencias no se "
    "suman.",
)
_UNRATED = Text(
    "At {count:,} nodes, loading is not checked all the way to the head, so their power may be too high.",
    "En {count:,} nodos no se verifica la carga de todo el trayecto hasta la cabecera, así que su potencia puede ser "
    "excesiva.",
)
_BY_POWER = Colour("kw", (500, 1500, 3000, 6000), worst="low")
_BY_FR = Colour("fr", worst="low")
_BY_LIMIT = Colour("limited_by", ordered=False)
_LABELS = TABLES["hosting"].columns


def blocks(result: StudyOutput) -> Iterator[Block]:
    nodes = result.tables["hosting"]
    yield Heading(TABLES["hosting"].title)
    yield Paragraph(_ABOUT)
    if unrated := int((~nodes["loading_checked"]).sum()):
        yield Paragraph(_UNRATED.fill(count=unrated), "warning")
    if "hosting" in result.layers:
        maps = [
            Map(
                COLUMNS["max_kw"].text, [_nodes(result, COLUMNS["max_kw"].text, _BY_POWER, _BY_LIMIT), *_plants(result)]
            )
        ]
        if nodes["fr"].notna().any():
            maps.append(Map(COLUMNS["fr"].text, [_nodes(result, COLUMNS["fr"].text, _BY_FR), *_plants(result)]))
        yield Maps(TABLES["hosting"].about, maps)
    by_limit = nodes.groupby(["feeder", "limited_by"])["kw"].agg(nodes="size", least="min", most="max").reset_index()
    labels = {
        "nodes": Label("Nodes", "Nodos", decimals=0),
        "least": Label("From", "Desde", "kW", 0),
        "most": Label("To", "Hasta", "kW", 0),
    }
    yield Table(Text("What limits the nodes", "Qué limita a los nodos"), by_limit, labels, source="hosting")
    best = nodes.round({"kw": -1}).sort_values(["kw", "fr", "node"], ascending=[False, False, True]).index[:10]
    yield Table(
        Text("The nodes that take most", "Los nodos que más admiten"), nodes.loc[best], _LABELS, source="hosting"
    )


def map_layers(result: StudyOutput) -> Iterator[MapLayer]:
    if "hosting" in result.layers:
        colours = [_BY_POWER, _BY_LIMIT, *[_BY_FR] * bool(result.tables["hosting"]["fr"].notna().any())]
        yield _nodes(result, TABLES["hosting"].title, *colours)
    if "fault_levels" in result.layers and result.tables["fault_levels"]["sc_mva"].notna().any():
        colours = [Colour(column, worst="low") for column in ("sc_mva", "i3_ka", "i1_ka")]
        visible = "hosting" not in result.layers
        yield MapLayer(TABLES["fault_levels"].title, result.layers["fault_levels"], colours, ["node"], visible=visible)
    yield from _plants(result)


def _nodes(result: StudyOutput, title: Text, *colours: Colour) -> MapLayer:
    return MapLayer(title, result.layers["hosting"], colours, ["node", "kw", "limited_by", "fr"], _LABELS, size=1.2)


def _plants(result: StudyOutput) -> Iterator[MapLayer]:
    if "connection_plants" not in result.layers:
        return
    plants, hover = result.layers["connection_plants"], ["plant", "node", "stage", "kw"]
    is_applicant = plants["stage"] == "applicant"
    if len(others := plants[~is_applicant & ~plants["netted"]]):
        title = Text("Plants, connected or expected", "Centrales conectadas o previstas")
        yield MapLayer(title, others, hover=hover, symbol="triangle", colour=0, size=2)
    if is_applicant.any():
        yield MapLayer(
            Text("Applicant", "Solicitante"), plants[is_applicant], hover=hover, symbol="diamond", colour=2, size=2
        )
