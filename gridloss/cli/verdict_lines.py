"""The verdict, its causes and the inventory as printed lines."""

from collections.abc import Iterator

import pandas as pd

from gridloss.cli.finding_lines import finding_line, grouped
from gridloss.findings import Finding, findings_from_frame
from gridloss.output import StudyOutput
from gridloss.quality.results import VERDICT_NAMES
from gridloss.quality.verdict import ACCEPT_UNUSED
from gridloss.text import Language, Text, some_of
from gridloss.write.report import verdict
from gridloss.write.report.findings import by_kind

MOST_FEEDERS = 10
_WIDEST_CELL = 36
# What a run prints of the inventory, and a check of a study with many feeders.
_MAIN = {
    "kv": Text("kV", "kV"),
    "mv_km": Text("MV km", "km MT"),
    "lv_km": Text("LV km", "km BT"),
    "transformers": Text("Transformers", "Trafos"),
    "transformer_kva": Text("kVA", "kVA"),
    "customers": Text("Customers", "Clientes"),
    "mean_load_kw": Text("Mean kW", "kW medios"),
    "supplied_pct": Text("% supplied", "% con suministro"),
    "hours": Text("Hours", "Horas"),
    "measured_hours": Text("Measured", "Medidas"),
    "energy_months": Text("Months by energy", "Meses por energía"),
}
_FEEDER = Text("Feeder", "Alimentador")
_ROW = Text("{file}, row {row}", "{file}, fila {row}")
_FOLLOW = Text("Probably following from `{code}`: {codes}.", "Probables consecuencias de `{code}`: {codes}.")
_ACCEPTED = Text("accepted [{code}] {reason} (cases: {count:,})", "aceptado [{code}] {reason} (casos: {count:,})")
_MORE = Text("Further feeders: {count:,}.", "Otros alimentadores: {count:,}.")


def verdict_lines(result: StudyOutput, language: Language) -> Iterator[str]:
    """The study's verdict and, unless they all share it, each feeder's."""
    if words := verdict.headline(result):
        yield words(language)
    verdicts = result.tables.get("verdicts")
    if verdicts is not None and set(verdicts["verdict"]) != {result.record["verdict"]}:
        for name, rows in verdict.worst_first(verdicts).groupby("verdict", sort=False):
            yield f"  {VERDICT_NAMES[name](language)}: {some_of(rows['feeder'], MOST_FEEDERS)}"


def reason_lines(result: StudyOutput, language: Language, most: int) -> Iterator[str]:
    for cases in verdict.reasons(result)[:most]:
        yield "  " + grouped(_placed(cases, language), language, most_apart=0)[0]


def unused_accept_lines(result: StudyOutput, language: Language) -> Iterator[str]:
    """Only a run can tell, since it may be for a warning that the flows raise."""
    found = result.tables["findings"]
    for finding in _placed(found[found["code"] == ACCEPT_UNUSED.code], language):
        yield "  " + finding_line(finding, language)


def cause_lines(result: StudyOutput, language: Language, every: bool) -> Iterator[str]:
    """A line for each cause, by rank, or with `every` one for each case."""
    consequences: dict[str, list[str]] = {}
    for cases in by_kind(result):
        first = cases.iloc[0]
        if pd.notna(first["accepted"]):
            for reason, count in cases["accepted"].value_counts(sort=False).items():
                yield _ACCEPTED(language, code=first["code"], reason=reason, count=count)
        elif every:
            yield from (finding_line(finding, language) for finding in _placed(cases, language))
        elif pd.notna(first["follows_from"]):
            consequences.setdefault(first["follows_from"], []).append(first["code"])
        else:
            yield from grouped(_placed(cases, language), language)
    for code, codes in consequences.items():
        yield _FOLLOW(language, code=code, codes=", ".join(codes))


def inventory_lines(result: StudyOutput, language: Language, every: bool) -> Iterator[str]:
    """With many feeders, only the main quantities, unless `every` one is asked for."""
    inventory = result.tables.get("inventory")
    if inventory is None:
        return
    feeders = list(inventory["feeder"].unique())
    if len(feeders) > verdict.FEEDERS_SIDE_BY_SIDE and not every:
        yield from brief_inventory_lines(result, language)
        return
    for start in range(0, len(feeders), verdict.FEEDERS_SIDE_BY_SIDE):
        some = inventory[inventory["feeder"].isin(feeders[start : start + verdict.FEEDERS_SIDE_BY_SIDE])]
        yield from _aligned([[cell(language) for cell in row] for row in verdict.side_by_side(some, every)])


def brief_inventory_lines(result: StudyOutput, language: Language) -> Iterator[str]:
    inventory = result.tables.get("inventory")
    if inventory is None:
        return
    keys = [key for key in _MAIN if (inventory["quantity"] == key).any()]
    main = inventory[inventory["quantity"].isin(keys)]
    rows = [[_FEEDER(language), *(_MAIN[key](language) for key in keys)]]
    for name, own in list(main.groupby("feeder", sort=False))[:MOST_FEEDERS]:
        cells = {row.quantity: verdict.value_text(row.value, row.plausible)(language) for row in own.itertuples()}
        rows.append([name, *(cells.get(key, "") for key in keys)])
    yield from _aligned(rows)
    if (count := main["feeder"].nunique() - MOST_FEEDERS) > 0:
        yield _MORE(language, count=count)


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    rows = [[first, *map(_shortened, rest)] for first, *rest in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        cells = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        yield "  ".join([first.ljust(widths[0]), *cells]).rstrip()


def _shortened(cell: str) -> str:
    return cell if len(cell) <= _WIDEST_CELL else f"{cell[: _WIDEST_CELL - 8]}...{cell[-5:]}"


def _placed(cases: pd.DataFrame, language: Language) -> list[Finding]:
    """The findings, with the row after the file's name, unless the message begins with it."""
    placed = []
    for finding, row in zip(findings_from_frame(cases), cases["row"], strict=True):
        if pd.notna(row) and not finding.message.startswith("Row "):
            finding = finding._replace(file=_ROW(language, file=finding.file, row=str(row)))
        placed.append(finding)
    return placed
