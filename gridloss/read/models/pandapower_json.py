"""Reads a network saved by pandapower's `to_json`."""

import json
import math
import re
from pathlib import Path
from typing import Any

from gridloss.findings import Findings, InputError, Kind
from gridloss.network.pandapower.adopt import adopt
from gridloss.network.schema import Net
from gridloss.read.formats.files import read_text
from gridloss.text import some_of
from gridloss.version import FORMAT_KEY, NETWORK_FORMAT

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
CONTROLLERS = Kind(
    "pandapower_controllers_ignored",
    "warning",
    "Its {count:,} controllers are not run ({kinds}): taps and powers stay as saved. Give series in [measurements] "
    "instead.",
    "Sus {count:,} controladores no se ejecutan ({kinds}): las tomas y potencias quedan como se guardaron. Use series "
    "en [measurements].",
)
PROFILES = Kind(
    "pandapower_profiles_ignored",
    "warning",
    "Its profiles are not read ({names}), so demand and generation are constant at their saved power. Export them in "
    "kW, and give them as measurements.customers and measurements.generation.",
    "Sus perfiles no se leen ({names}), así que la demanda y la generación son constantes en su potencia guardada. "
    "Expórtelos en kW e indíquelos en measurements.customers y measurements.generation.",
    grave=True,
)
_PROFILES = r"(?i)profile|perfil|time_?series|load_?shape"


def read_saved_net(path: Path, findings: Findings) -> Net:
    import pandapower as pp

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
    _report_left_out(content["_object"], findings)
    net = adopt(saved, findings)
    findings.refuse_if_errors()
    return net


def _report_left_out(saved: dict[str, Any], findings: Findings) -> None:
    """What moves powers and taps over time: controllers, and profiles such as SimBench's."""
    if isinstance(saved.get("controller"), dict):
        table = json.loads(saved["controller"]["_object"])
        rows = [dict(zip(table["columns"], row, strict=True)) for row in table["data"]]
        running = [row.get("object") for row in rows if row.get("in_service")]
        kinds = {str(each.get("_class")) for each in running if isinstance(each, dict)}
        if running:
            findings.add(CONTROLLERS, "network", count=len(running), kinds=some_of(sorted(kinds)))
    profiles = [name for name, value in saved.items() if re.search(_PROFILES, name) and _has_rows(value)]
    if profiles:
        findings.add(PROFILES, "network", names=some_of(f"net.{name}" for name in profiles))


def _has_rows(value: Any) -> bool:
    if isinstance(value, dict) and value.get("_class") == "DataFrame":
        return bool(json.loads(value["_object"]).get("data"))
    return any(map(_has_rows, value.values())) if isinstance(value, dict) else isinstance(value, list) and bool(value)


def _is_plain(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _data_only(content: dict[str, Any]) -> dict[str, Any]:
    """The net's tables and plain values. pandapower would import and build any other object that a file names."""
    kept = {}
    for name, value in content["_object"].items():
        if isinstance(value, dict) and value.get("_class") == "DataFrame":
            table = json.loads(value["_object"])
            if name == "line_geodata":  # its routes are lists, and some versions fail on a row that has lost its own
                table |= {"index": [], "data": []}
            table["data"] = [[cell if _is_plain(cell) else None for cell in row] for row in table["data"]]
            about = {key: value[key] for key in ("orient", "dtype") if key in value}
            if not value.get("is_multiindex"):
                kept[name] = {
                    "_module": "pandas.core.frame",
                    "_class": "DataFrame",
                    "_object": json.dumps(table),
                    **about,
                }
        elif name == "user_pf_options" and isinstance(value, dict):
            kept[name] = {key: item for key, item in value.items() if key[:1] != "_" and _is_plain(item)}
        elif _is_plain(value):
            kept[name] = value
    return {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": kept}
