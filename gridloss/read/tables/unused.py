"""Warns of a column that was not used, though its header or its cells show that it would change the result."""

import numpy as np
import pyarrow as pa

from gridloss.arrays import take
from gridloss.columns.spec import InputTable, words
from gridloss.columns.words import DIRECTIONS, SYNONYMS
from gridloss.findings import Kind
from gridloss.read.formats.sheet import Report, Sheet, as_text, distinct, matches
from gridloss.read.names import key, split_unit, tokens
from gridloss.read.series.directions import positive_first, sign_of, site_of, total_of
from gridloss.read.series.quantities import is_active
from gridloss.read.tables.coverage import NEARLY
from gridloss.read.tables.headers import Match, converts, names_of
from gridloss.settings.source import Options

_SAMPLE = 500
# A series needs only one column of each group.
_MEASURED = (("p_kw",), ("kwh", "kw"), ("q_kvar", "power_factor"), ("v_kv", "v_pu"))
_LEVELS = "|".join(name.replace("_", " ") for level in ("mv", "lv", "drop") for name in (level, *SYNONYMS[level]))
_TELLING_CELLS = {"level": _LEVELS, "phases": "ABCN?|RSTN?|[ABCRST]{1,2}N?|[123]F"}
_SURE_CELLS = {"level": "bt|mt|lv|mv|baja.*|media.*", "phases": "ABCN?|RSTN?|3F"}
_TELLING_HEADERS = {"level": ("tension", "voltaje", "tensao", "voltage", "kv", "tensionkv", "tensionnominal")}
_STATE_HEADERS = words("estado est estatus status state situacion situacao sit condicion calidad qualidade quality")
_UNFIT = (
    "(pro[yj]e[ct]*ad|retirad|desmantelad|desmontad|inactiv|inativ|desativad|eliminad|futur|mal|inv[aá]lid)[oa]|"
    "(en )?proyecto|(fuera|fora) de servi[cç]i?o|(dad[oa] )?de baja|planned|proposed|removed|retired|bad|invalid"
)

UNFIT_ROWS = Kind(
    "rows_marked_unfit",
    "warning",
    "{count:,} rows have {values} in `{header}`, and count like the rest. "
    'To leave them out, set skip = {{ "{header}" = [{values}] }} for this file.',
    "{count:,} filas tienen {values} en `{header}`, y cuentan como las demás. "
    'Para omitirlas, indique skip = {{ "{header}" = [{values}] }} para este archivo.',
)
OTHER_DIRECTION = Kind(
    "column_other_direction",
    "warning",
    "Column `{header}` is not used. If it is the flow against `{forward}`, net them: "
    'columns = {{ {name} = "{net}" }}, with the positive direction first.',
    "La columna `{header}` no se usa. Si es el flujo contrario a `{forward}`, use el neto: "
    'columns = {{ {name} = "{net}" }}, con el sentido positivo primero.',
)
MATERIAL = Kind(
    "column_material_unused",
    "warning",
    "Column `{header}` is not used. If it is the material of `{gauge}`, join them: "
    'columns = {{ conductor = "{gauge} + {header}" }}.',
    "La columna `{header}` no se usa. Si es el material de `{gauge}`, únalas: "
    'columns = {{ conductor = "{gauge} + {header}" }}.',
)
NOT_A_RATIO = Kind(
    "column_unused",
    "warning",
    "Column `{header}` is not used: `{name}` is a ratio, in {unit}. Divide it by its base, such as a relay's 120 V, "
    "and name the column `{name}`.",
    "La columna `{header}` no se usa: `{name}` es una razón, en {unit}. Divídala por su base, como los 120 V de un "
    "relé, y llame a la columna `{name}`.",
)


def report_unused(
    sheet: Sheet, table: InputTable, options: Options, matched: dict[str, Match], report: Report, series: bool
) -> None:
    used = {header for match in matched.values() for header in match.headers}
    free = [header for header in sheet.cells if header not in used][:100]
    given = {*matched, *options.values, *options.columns}
    if series or table.geometry:
        report_unfit(free, sheet, options, report)
    if series:
        _report_readings(sheet, free, table, matched, given, report)
    elif table.geometry:
        _report_ratios(sheet, free, table, given, report)
        for name in [name for name in _TELLING_CELLS if name in table.by_name and name not in given]:
            for header in [header for header in free if _tells(sheet, header, name)]:
                report.add(NEARLY, header=header, name=name)
        if "conductor" in matched and (material := material_beside(sheet, free, matched["conductor"].headers[0])):
            report.add(MATERIAL, header=material, gauge=matched["conductor"].label)


def report_unfit(free: list[str], sheet: Sheet, options: Options, report: Report) -> None:
    """Rows that an unused column marks as planned, removed or badly read, unless `skip` has dealt with that column."""
    for header in state_headers(free, options):
        unfit = is_unfit(sheet.cells[header])
        if unfit.any():
            texts = as_text(sheet.cells[header].filter(unfit)).unique()[:10]
            values = ", ".join(f'"{text}"' for text in texts.to_pylist())
            report.add(UNFIT_ROWS, count=int(unfit.sum()), header=header, values=values)


def state_headers(free: list[str], options: Options) -> list[str]:
    free = [header for header in free if key(header) not in map(key, options.skip)]
    return [header for header in free if tokens(header)[:1] and tokens(header)[0] in _STATE_HEADERS]


def is_unfit(states: pa.Array) -> np.ndarray:
    texts, places = distinct(states)
    return take(matches(texts, _UNFIT), places, missing=False)


def material_beside(sheet: Sheet, free: list[str], gauge: str) -> str | None:
    """The header of the conductors' material, where the column of gauges holds only sizes."""
    header = next((header for header in free if tokens(header)[:1] in (("material",), ("mat",))), None)
    sizes = r"#? ?[\d.,/]+ ?(awg|mcm|kcmil|mm2|mm²)?"
    return header if header and _share(sheet, gauge, sizes) > 0.5 and _share(sheet, header, ".+") else None


def _report_ratios(sheet: Sheet, free: list[str], table: InputTable, given: set[str], report: Report) -> None:
    """A setting in volts or ohms, where its column is in per unit or per cent of a base that the file does not give."""
    ratios = [column for column in table.columns if column.unit in ("pu", "%") and column.name not in given]
    for header in free:
        stem, unit = split_unit(header)
        for column in ratios if unit else ():
            if stem in names_of(column) and _share(sheet, header, ".*[1-9].*"):
                report.add(NOT_A_RATIO, header=header, name=column.name, unit=column.unit)


def _report_readings(
    sheet: Sheet, free: list[str], table: InputTable, matched: dict[str, Match], given: set[str], report: Report
) -> None:
    site = site_of(table, matched)
    for group in [group for group in _MEASURED if group[0] in table.by_name]:
        name = group[0]
        fitting = [header for header in free if (unit := split_unit(header)[1]) and converts(unit, table[name], table)]
        bare = [
            header for header in free if name in ("p_kw", "kwh") and not split_unit(header)[1] and is_active(header)
        ]
        directed = [header for header in (*fitting, *bare) if set(tokens(header)) & set(DIRECTIONS)]
        directed = positive_first(directed, site, sheet)
        if name in matched or len(directed) > 1:
            forward = matched[name].label if name in matched else directed.pop(0)
            for header in directed:
                # "Consumo (kWh)" beside a customer's "Demanda (kW)" is the same flow again.
                is_same = sign_of(header, site) > 0 and sign_of(forward, site) >= 0
                is_same |= site == "head" and name in matched and "consumo" in tokens(header)
                if not is_same and total_of(header, sheet):
                    pair = [header, forward] if sign_of(forward, site) < 0 else [forward, header]
                    report.add(OTHER_DIRECTION, header=header, forward=forward, name=name, net=" - ".join(pair))
        elif fitting and given.isdisjoint(group) and (name != "p_kw" or "i_a" not in given):
            report.add(NEARLY, header=fitting[0], name=name)


def _tells(sheet: Sheet, header: str, name: str) -> bool:
    if key(header) in _TELLING_HEADERS.get(name, ()):
        return len(as_text(sheet.cells[header]).drop_null().unique()) > 1
    return _share(sheet, header, _TELLING_CELLS[name]) > 0.9 and _share(sheet, header, _SURE_CELLS[name]) > 0


def _share(sheet: Sheet, header: str, pattern: str) -> float:
    """How many of a sample of the filled cells read so."""
    cells = as_text(sheet.cells[header].take(np.arange(0, len(sheet), len(sheet) // _SAMPLE + 1))).drop_null()
    return float(matches(cells, pattern).mean()) if len(cells) else 0
