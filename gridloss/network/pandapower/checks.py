"""What a pandapower net holds that cannot be solved, or that is not used as `runpp` would use it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.network.schema import BUS_COLUMNS, LAYER_OF, OTHER_BUS_COLUMNS, Net
from gridloss.text import Text, some_of

UNSUPPORTED = Kind(
    "pandapower_unsupported",
    "error",
    "gridloss has no model for its {what}. Remove that, or take it out of service.",
    "gridloss no tiene modelo para {what}. Quítelo o déjelo fuera de servicio.",
)
NO_VALUE = Kind(
    "pandapower_value_missing",
    "error",
    "It has no {column}. Give one, or take the element out of service.",
    "No tiene {column}. Indíquelo o deje el elemento fuera de servicio.",
)
IMPOSSIBLE = Kind(
    "pandapower_value_impossible",
    "error",
    "{name} has {column} = {value:g}, which must be {allowed}. Correct it, or take the element out of service.",
    "{name} tiene {column} = {value:g}, que debe ser {allowed}. Corríjalo o deje el elemento fuera de servicio.",
)
OPTION_UNUSED = Kind(
    "pandapower_option_ignored",
    "warning",
    "Its user_pf_options set {option} = {value!r}, which is not applied: {instead}. To confirm it, remove the option.",
    "Sus user_pf_options fijan {option} = {value!r}, que no se aplica: {instead}. Para confirmarlo, quite la opción.",
)
COLUMN_UNUSED = Kind(
    "pandapower_column_ignored",
    "warning",
    "`{column}` is not applied to {count:,} elements ({ids}): {advice}.",
    "`{column}` no se aplica a {count:,} elementos ({ids}): {advice}.",
)
TWO_VOLTAGES = Kind(
    "pandapower_voltages_differ",
    "warning",
    "{count:,} elements of `{table}` join buses of different vn_kv ({ids}). runpp takes that as an ideal transformer, "
    "and these results may differ. Correct vn_kv, or add the transformer.",
    "{count:,} elementos de `{table}` unen barras de distinto vn_kv ({ids}). runpp lo toma como un transformador "
    "ideal, y estos resultados pueden diferir. Corrija vn_kv o agregue el transformador.",
    grave=True,
)

_REFUSED_TABLES = ("dcline", "svc", "ssc", "tcsc", "vsc", "b2b_vsc", "vsc_stacked", "vsc_bipolar", "line_dc", "load_dc")
_REQUIRED = {
    "bus": ("vn_kv",),
    "ext_grid": ("vm_pu",),
    "line": ("length_km", "r_ohm_per_km", "x_ohm_per_km", "parallel"),
    "trafo": ("sn_mva", "vn_hv_kv", "vn_lv_kv", "vk_percent", "vkr_percent", "pfe_kw", "parallel"),
    "trafo3w": ("sn_hv_mva", "sn_mv_mva", "sn_lv_mva", "vn_hv_kv", "vn_mv_kv", "vn_lv_kv"),
    "shunt": ("q_mvar", "step"),
    "load": ("scaling",),
    "sgen": ("scaling",),
    "gen": ("p_mw", "vm_pu", "scaling"),
    "storage": ("p_mw", "q_mvar", "scaling"),
    "impedance": ("sn_mva", "rft_pu", "xft_pu"),
}
_ABOVE_ZERO = ("vn_", "vm_pu", "sn_", "parallel")
_NOT_NEGATIVE = ("length_km", "pfe_kw")
# Each option's usual value, and what is done whatever it says.
_FIXED_OPTIONS = {
    "trafo_model": ("t", Text("transformers keep the T model", "los transformadores mantienen el modelo T")),
    "tdpf": (False, Text("temperatures do not follow the current", "la temperatura no sigue a la corriente")),
    "ac": (True, Text("the flow is an AC one", "el flujo es de corriente alterna")),
}
_AT_20_C = Text(
    "resistances stay as saved, as in a plain runpp. To apply it, save the net after "
    "pandapower.set_user_pf_options(net, consider_line_temperature=True)",
    "las resistencias quedan como se guardaron, igual que en un runpp simple. Para aplicarla, guarde la red tras "
    "pandapower.set_user_pf_options(net, consider_line_temperature=True)",
)
_NO_CHANGER = Text(
    'they have no tap_changer_type, so runpp leaves their taps at neutral too. To apply it, set that to "Ratio"',
    'no tienen tap_changer_type, así que runpp también deja sus tomas en neutro. Para aplicarla, indique "Ratio"',
)
_ON_SN_MVA = Text("their loading is on the whole of sn_mva", "su carga se mide sobre todo el sn_mva")
_HALVED = Text("each winding takes half of the impedance", "cada devanado toma la mitad de la impedancia")
_SPLINES = Text(
    "vk_percent and vkr_percent stay as saved. Give a trafo_characteristic_table instead",
    "vk_percent y vkr_percent quedan como se guardaron. Use una trafo_characteristic_table",
)


def check_supported(saved: Any, findings: Findings) -> None:
    present = [table for table in _REFUSED_TABLES if table in saved and saved[table]["in_service"].any()]
    trafo3w = saved.get("trafo3w")
    if trafo3w is not None and (is_set(trafo3w, "tap_dependency_table") & trafo3w["in_service"]).any():
        present.append("trafo3w.tap_dependency_table")
    for what in present:
        findings.add(UNSUPPORTED, "network", what=what)
    findings.refuse_if_errors()


def check_values(net: Net, options: dict[str, Any], findings: Findings) -> None:
    """Refuse the elements in service that `runpp` could not solve either."""
    required = dict(_REQUIRED)
    if options.get("consider_line_temperature"):
        required["line"] += ("temperature_degree_celsius",)
    for table in [table for table in required if table in net]:
        used = net[table][net[table]["in_service"].astype(bool)]
        for column in required[table]:
            values = numbers(used, column)
            lacking = used.index[~np.isfinite(values)]
            findings.add_each(NO_VALUE, "network", [f"{table} {index}" for index in lacking], column=column)
            if column.startswith(_ABOVE_ZERO):
                _refuse(used[values <= 0], table, column, Text("above 0", "mayor que 0"), findings)
            elif column in _NOT_NEGATIVE:
                _refuse(used[values < 0], table, column, Text("at least 0", "al menos 0"), findings)
    trafo = net["trafo"][net["trafo"]["in_service"].astype(bool)]
    too_resistive = trafo[trafo["vkr_percent"].abs() > trafo["vk_percent"].abs() * (1 + 1e-9)]
    _refuse(too_resistive, "trafo", "vkr_percent", Text("at most vk_percent", "como máximo vk_percent"), findings)
    for table, columns in (BUS_COLUMNS | OTHER_BUS_COLUMNS).items():
        for column in columns if table in net else ():
            frame = net[table][net[table]["et"] == "b"] if column == "element" else net[table]
            astray = frame[~frame[column].isin(net["bus"].index)]
            _refuse(astray, table, column, Text("the index of a bus", "el índice de una barra"), findings)
    findings.refuse_if_errors()


def report_unused(net: Net, options: dict[str, Any], findings: Findings) -> None:
    """Name each saved option and column that would change a flow, and is left out of this one."""
    for option, (usual, instead) in _FIXED_OPTIONS.items():
        if options.get(option, usual) != usual:
            findings.add(OPTION_UNUSED, "network", option=option, value=options[option], instead=instead)

    def report(table: str, column: str, applies: Callable[[pd.Series], Any], advice: Text) -> None:
        values = numbers(net[table], column)
        names = net[table]["name"][values.notna() & applies(values) & net[table]["in_service"].astype(bool)]
        if len(names):
            about: dict[str, Any] = {
                "column": f"{table}.{column}",
                "count": len(names),
                "ids": some_of(names),
                "advice": advice,
            }
            findings.add(COLUMN_UNUSED, LAYER_OF[table], **about)

    trafo = net["trafo"]
    if not options.get("consider_line_temperature"):
        # Within 10 K of 20 °C, a resistance moves by under 4 %.
        report("line", "temperature_degree_celsius", lambda degrees: abs(degrees - 20) > 10, _AT_20_C)
    has_no_changer = trafo["tap_changer_type"].astype(object).fillna("").isin(["", "nan", "None"])
    is_idle = has_no_changer & ~is_set(trafo, "tap_dependency_table") & (numbers(trafo, "tap_step_percent").abs() > 0)
    report("trafo", "tap_pos", lambda tap: is_idle & ((tap - numbers(trafo, "tap_neutral")).abs() > 0), _NO_CHANGER)
    report("trafo", "df", lambda factor: factor != 1, _ON_SN_MVA)
    report("trafo", "tap_dependent_impedance", lambda flag: flag != 0, _SPLINES)
    for part in ("resistance", "reactance"):
        report("trafo", f"leakage_{part}_ratio_hv", lambda share: share != 0.5, _HALVED)


def report_voltages(net: Net, findings: Findings) -> None:
    """The lines and bus switches whose two ends have different nominal voltages."""
    for table, state in (("line", "in_service"), ("switch", "closed")):
        first, second = (net["bus"]["vn_kv"][net[table][column]].to_numpy() for column in BUS_COLUMNS[table])
        names = net[table]["name"][~np.isclose(first, second, rtol=1e-3) & net[table][state]]
        if len(names):
            findings.add(TWO_VOLTAGES, LAYER_OF[table], table=table, count=len(names), ids=some_of(names))


def numbers(frame: pd.DataFrame, column: str) -> pd.Series:
    """A column as floats, NaN where it is absent or holds no number."""
    if column not in frame:
        return pd.Series(np.nan, frame.index)
    cells = frame[column]
    if cells.dtype in (float, int):
        return cells.astype(float)
    return pd.to_numeric(cells.astype(object).where(cells.notna(), np.nan), errors="coerce").astype(float)


def is_set(frame: pd.DataFrame, flag: str) -> pd.Series:
    return numbers(frame, flag) == 1


def _refuse(wrong: pd.DataFrame, table: str, column: str, allowed: Text, findings: Findings) -> None:
    if wrong.empty:
        return
    ids = [f"{table} {index}" for index in wrong.index]
    names = [repr(name) if isinstance(name, str) and name else id for name, id in zip(wrong["name"], ids, strict=True)]
    findings.add_each(
        IMPOSSIBLE, "network", ids, name=names, column=column, value=numbers(wrong, column), allowed=allowed
    )
