"""Reads a network saved by pandapower's `to_json`."""

import json
import math
from pathlib import Path
from typing import Any

from gridloss.findings import Findings, InputError, Kind
from gridloss.network.schema import Net
from gridloss.read.formats.files import read_text
from gridloss.version import NETWORK_FORMAT

UNREADABLE = Kind(
    "pandapower_unreadable",
    "error",
    "This is not a network that pandapower can open ({reason}). Save it again with pandapower.to_json. "
    "A GeoJSON layer goes under its own key, such as [network.lines].",
    "No es una red que pandapower pueda abrir ({reason}). Guárdela de nuevo con pandapower.to_json. "
    "Una capa GeoJSON va en su propia clave, por ejemplo [network.lines].",
)
TOO_NEW = Kind(
    "network_format_newer",
    "error",
    "It has network format {found}, and this gridloss reads up to {known}. Install a newer gridloss.",
    "Tiene el formato de red {found}, y este gridloss lee hasta el {known}. Instale un gridloss más reciente.",
)


def read_saved_net(path: Path, findings: Findings) -> Net:
    import pandapower as pp

    from gridloss.network.pandapower.adopt import adopt
    from gridloss.network.pandapower.export import FORMAT_KEY

    findings.files |= dict.fromkeys(
        ("network", "sources", "lines", "transformers", "customers", "generators"), path.name
    )
    try:
        content = json.loads(read_text(path))
        if not isinstance(content, dict) or content.get("_class") != "pandapowerNet":
            raise ValueError("no pandapowerNet")
        saved = pp.from_json_string(json.dumps(_data_only(content)), convert=True)
        if not 0 < float(saved["f_hz"]) < math.inf:
            raise ValueError(f"f_hz = {saved['f_hz']}")
    except Exception as error:  # pandapower's decoder raises many kinds
        findings.add(UNREADABLE, "network", reason=getattr(error, "strerror", None) or str(error)[:200])
        raise InputError(findings) from None
    if saved.get(FORMAT_KEY, 1) > NETWORK_FORMAT:
        findings.add(TOO_NEW, "network", found=saved[FORMAT_KEY], known=NETWORK_FORMAT)
    net = adopt(saved, findings)
    findings.refuse_if_errors()
    return net


def _data_only(content: dict[str, Any]) -> dict[str, Any]:
    """The net's tables and plain values. pandapower would import and build any other object that a file names."""
    kept = {}
    for name, value in content["_object"].items():
        if isinstance(value, dict) and value.get("_class") == "DataFrame":
            table = json.loads(value["_object"])
            table["data"] = [[None if isinstance(cell, dict | list) else cell for cell in row] for row in table["data"]]
            about = {key: value[key] for key in ("orient", "dtype") if key in value}
            if not value.get("is_multiindex"):
                kept[name] = {
                    "_module": "pandas.core.frame",
                    "_class": "DataFrame",
                    "_object": json.dumps(table),
                    **about,
                }
        elif not isinstance(value, dict | list):
            kept[name] = value
    return {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": kept}
