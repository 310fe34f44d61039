"""The applicant's answers: its FR, its effect on the others and on the feeder, other sizes and other places."""

from collections.abc import Iterator

import pandas as pd

from gridloss.analyses.fr.applicant_messages import PROBLEM_NAMES
from gridloss.analyses.fr.report.filing import figures
from gridloss.analyses.fr.report.matrices import matrix_block
from gridloss.analyses.fr.results import COLUMNS
from gridloss.columns.results import Label
from gridloss.output import StudyOutput
from gridloss.text import Text
from gridloss.write.report.blocks import (
    Block,
    Chart,
    Colour,
    Heading,
    Map,
    MapLayer,
    Paragraph,
    Row,
    Series,
    Table,
)

_WHO = Text(
    "{plant}, of {kw:,.0f} kW, at node {node} of feeder {feeder}. Its FR is the mean, by energy, under the matrix that "
    "all the plants then share. The FR by its own effect counts only the change in losses that it brings.",
    "{plant}, de {kw:,.0f} kW, en el nodo {node} del alimentador {feeder}. Su FR es la media, ponderada por energía, "
    "con la matriz que compartirían todas las centrales. El FR por su efecto propio solo cuenta el cambio de pérdidas "
    "que ella provoca.",
)
_NOT_CHECKED = Text(
    "Overload: not checked, because some lines have no rating.",
    "Sobrecarga: no verificada, porque hay líneas sin capacidad.",
)
_NOT_A_STUDY = Text(
    "These are the recorded hours. Whether the plant may connect is tested with every other plant at its authorised "
    "power (NTCO 2026, articles 3-27 to 3-31), by the [connection] study.",
    "Estas son las horas registradas. Si la central puede conectarse se evalúa con las demás a su potencia autorizada "
    "(NTCO 2026, artículos 3-27 a 3-31), en el estudio [connection].",
)
_SIZE = Label("Size", "Potencia", "kW", 0)


def applicant_blocks(result: StudyOutput) -> Iterator[Block]:
    if result.tables.keys() & {"fr_applicant", "fr_siting"}:
        yield Heading(Text("The applicant", "El solicitante"))
    if "fr_applicant" in result.tables:
        yield from at_its_place(result.tables)
        yield from _other_sizes(result.tables)
    if "fr_siting" in result.tables:
        yield from _elsewhere(result)


def at_its_place(tables: dict[str, pd.DataFrame]) -> Iterator[Block]:
    own = tables["fr_applicant"].iloc[0]
    yield Paragraph(_WHO.fill(**own[["plant", "kw", "node", "feeder"]]))
    yield figures(own, "fr", "own_fr", "injected_kwh", "others_change_kwh")
    title = Text("The matrix with the applicant", "La matriz con el solicitante")
    yield matrix_block(title, tables["fr_applicant_windows"])
    title = Text("Referred energy before and after", "Energía referenciada antes y después")
    yield Table(title, tables["fr_applicant_plants"].drop(columns="feeder"), source="fr_applicant_plants")
    yield _limits(own)
    if pd.isna(own["overload_hours"]):
        yield Paragraph(_NOT_CHECKED, "warning")
    yield Paragraph(_NOT_A_STUDY, "note")


def _other_sizes(tables: dict[str, pd.DataFrame]) -> Iterator[Block]:
    own, sizes = tables["fr_applicant"].iloc[0], tables["fr_sizes"]
    if len(sizes) > 1:
        lines = [Series(COLUMNS[it].text, sizes["kw"], sizes[it]) for it in ("fr", "own_fr")]
        voltage = Series(COLUMNS["v_max_pu"].text, sizes["kw"], sizes["v_max_pu"])
        limit = {Text("Limit", "Límite"): own["max_v_pu"]}
        title = Text("Highest voltage against size", "Tensión máxima según la potencia")
        yield Row(
            [
                Chart(Text("FR against size", "FR según la potencia"), _SIZE, COLUMNS["fr"], lines, y_rules=[1]),
                Chart(title, _SIZE, COLUMNS["v_max_pu"], [voltage], y_rules=limit),
            ]
        )
        shown = sizes.drop(columns=["feeder", "node", "injected_kwh", "loss_saving_kwh"])
        yield Table(Text("Other sizes", "Otras potencias"), shown, {"kw": _SIZE}, source="fr_sizes")


def _limits(own: pd.Series) -> Table:
    frame = pd.DataFrame(
        {
            "problem": [Text(name.en.capitalize(), name.es.capitalize()) for name in PROBLEM_NAMES.values()],
            "before": [own[f"{problem}_hours_before"] for problem in PROBLEM_NAMES],
            "after": [own[f"{problem}_hours"] for problem in PROBLEM_NAMES],
        }
    )
    labels = {
        "problem": Label("Condition", "Condición"),
        "before": Label("Without it", "Sin la central", "h", 0),
        "after": Label("With it", "Con la central", "h", 0),
    }
    note = Text(
        "The highest voltage goes from {v_max_before_pu:.3f} to {v_max_pu:.3f} pu, and to {v_max_authorised_pu:.3f} "
        "with the other plants at their authorised power. The lowest goes from {v_min_before_pu:.3f} to "
        "{v_min_pu:.3f} pu. The limits are {min_v_pu:.3f} and {max_v_pu:.3f} pu.",
        "La tensión máxima pasa de {v_max_before_pu:.3f} a {v_max_pu:.3f} pu, y a {v_max_authorised_pu:.3f} con las "
        "demás centrales a su potencia autorizada. La mínima pasa de {v_min_before_pu:.3f} a {v_min_pu:.3f} pu. Los "
        "límites son {min_v_pu:.3f} y {max_v_pu:.3f} pu.",
    ).fill(**own.filter(like="_pu"))
    title = Text("Hours beyond limits while it injects", "Horas fuera de límites mientras inyecta")
    return Table(title, frame, labels, note=note)


def _elsewhere(result: StudyOutput) -> Iterator[Block]:
    nodes = result.tables["fr_siting"]
    if "fr_siting" in result.layers:
        colours = [Colour("fr", worst="low"), Colour("own_fr", worst="low"), Colour("v_max_pu")]
        places = Text("Three-phase MV nodes", "Nodos trifásicos de MT")
        layers = [MapLayer(places, result.layers["fr_siting"], colours, ["node", "feeder", "overvoltage"], size=1.4)]
        if "fr_plants" in result.layers:
            plants, hover = result.layers["fr_plants"], ["plant", "node", "kw", "fr"]
            existing, asking = (plants[(plants["status"] == "applicant") == new] for new in (False, True))
            marks = [
                MapLayer(Text("Plants", "Centrales"), existing, hover=hover, symbol="triangle", colour=0, size=2),
                MapLayer(Text("Applicant", "Solicitante"), asking, hover=hover, symbol="diamond", colour=2, size=2),
            ]
            layers += [layer for layer in marks if len(layer.frame)]
        yield Map(Text("The applicant at each node", "El solicitante en cada nodo"), layers)
    solved = nodes.dropna(subset="fr")
    within = solved[~solved["overvoltage"]]
    title = Text("The nodes of highest FR with no overvoltage", "Los nodos de mayor FR sin sobretensión")
    if solved.empty:
        return
    if within.empty:
        words = Text(
            "At every node, the feeder passes its voltage limit in some hour in which this plant injects. Without it, "
            "the highest voltage is {before:.3f} pu.",
            "En todos los nodos, el alimentador supera su límite de tensión en alguna hora en que esta central "
            "inyecta. Sin ella, la tensión máxima es {before:.3f} pu.",
        ).fill(before=nodes["v_max_before_pu"].min())
        yield Paragraph(words, "warning")
        within, title = solved, Text("The nodes of highest FR", "Los nodos de mayor FR")
    best = within.nlargest(10, "fr").drop(columns=["overvoltage", "v_max_before_pu"]).dropna(axis=1, how="all")
    yield Table(title, best, source="fr_siting")
