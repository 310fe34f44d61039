"""The network as layers of the map."""

from gridloss.app.check.network import Network
from gridloss.app.files.labels import column_label, value_label
from gridloss.app.files.roles import ROLES
from gridloss.columns.layers import LAYERS
from gridloss.columns.results import Label
from gridloss.network.geometry.nodes import NODE_COLUMNS
from gridloss.text import Text
from gridloss.write.report.blocks import Colour, MapLayer

TITLES = {name: ROLES[f"network.{name}"].title for name in NODE_COLUMNS} | {"customers": Text("Customers", "Clientes")}
# More customers than this hide the lines, and start switched off.
_MOST_CUSTOMERS_SHOWN = 300
_SUPPLY = {
    "supplied": Text("Supplied", "Con suministro"),
    "unsupplied": Text("No supply", "Sin suministro"),
    "open": Text("Open", "Abierto"),
}
_BY_SUPPLY = Colour(
    "supply", ordered=False, hues={_SUPPLY["supplied"]: 0, _SUPPLY["unsupplied"]: 1, _SUPPLY["open"]: 2}
)
_HOVER = {
    "lines": ("conductor", "level", "length_m"),
    "transformers": ("kva", "phases"),
    "sources": ("kv",),
    "capacitors": ("kvar",),
    "generators": ("kw",),
}


def map_layers(network: Network) -> list[MapLayer]:
    """Empty if nothing has a place. Each row has its `layer`."""
    if not any(layer.geometry.notna().any() for layer in network.shown.values()):
        return []
    by_supply = [_BY_SUPPLY] if network.shown["lines"]["supply"].notna().any() else []
    of_lines = [Colour("feeder", ordered=False), Colour("phases", ordered=False), Colour("level", ordered=False)]
    is_cut = network.shown["lines"]["supply"].eq("unsupplied").any()
    looks = {
        "lines": {"colours": [*by_supply, *of_lines] if is_cut else [*of_lines, *by_supply]},
        "customers": {"size": 0.4, "visible": len(network.shown["customers"]) <= _MOST_CUSTOMERS_SHOWN},
        "transformers": {"symbol": "triangle", "size": 0.7},
        "switches": {"symbol": "cross", "size": 0.9, "colours": by_supply},
        "capacitors": {"symbol": "diamond", "colour": 5},
        "regulators": {"symbol": "diamond", "colour": 3},
        "generators": {"colour": 4, "size": 0.7, "visible": len(network.shown["generators"]) <= _MOST_CUSTOMERS_SHOWN},
        "sources": {"symbol": "square", "size": 1.4},
    }
    layers = []
    for name, look in looks.items():
        frame = network.shown[name]
        if frame.geometry.notna().any():
            hover = ["id", *_HOVER.get(name, ())]
            labels = {column: _label(name, column) for column in (*hover, "feeder", "phases", "level")}
            labels["supply"] = Label("Supply", "Suministro", values=_SUPPLY)
            layers.append(MapLayer(TITLES[name], frame.assign(layer=name), hover=hover, labels=labels, **look))  # type: ignore[arg-type]
    return layers


def _label(layer: str, name: str) -> Label:
    words = column_label(name)
    column = LAYERS[layer].by_name.get(name)
    values = {value: value_label(value) for value in column.choices} if column else {}
    return Label(words.en, words.es, column.unit if column else "", values=values)
