"""The verdict in words, which leads the printed summary, the report and the workbook; and the inventory."""

from collections.abc import Iterator

import pandas as pd

from gridloss.columns.results import COMMON, Label
from gridloss.output import StudyOutput
from gridloss.quality.judge import decimals_for, usual_range
from gridloss.quality.ranges import DESCRIPTIVE, QUANTITIES
from gridloss.quality.results import TABLES, VERDICT_NAMES
from gridloss.quality.verdict import VERDICTS
from gridloss.text import Text
from gridloss.write.report import findings
from gridloss.write.report.blocks import Block, Paragraph, Selector, Table
from gridloss.write.units import Units

INVENTORY = TABLES["inventory"].title
MARK = "(!)"
FEEDERS_SIDE_BY_SIDE = 4

_VERDICT = Text("Verdict: {verdict}. {meaning}{unserved}", "Veredicto: {verdict}. {meaning}{unserved}")
_MEANINGS = {
    "sound": Text(
        "Nothing that was tested puts the figures in doubt.", "Nada de lo que se revisó pone en duda las cifras."
    ),
    "check": Text(
        "Some warnings could change the figures: mend or accept them before you use the results.",
        "Algunas advertencias podrían cambiar las cifras: corríjalas o acéptelas antes de usar los resultados.",
    ),
    "unreliable": Text(
        "The figures are probably far off: do not use them until the causes are mended.",
        "Es probable que las cifras estén muy lejos de la realidad: no las use hasta corregir las causas.",
    ),
}
_ONLY_SKIPPED = Text(
    "Some feeders were not solved, so the totals are not the whole study's. The other feeders' figures are not "
    "affected.",
    "Algunos alimentadores no se resolvieron, así que los totales no son los de todo el estudio. Las cifras de los "
    "demás no se ven afectadas.",
)
_UNSERVED = Text(" Energy unserved: {kwh:,.0f} kWh.", " Energía sin suministro: {kwh:,.0f} kWh.")
_NUMBER = Text("{value:,.{digits}f}{detail}{mark}", "{value:,.{digits}f}{detail}{mark}")
_LABELLED = Text("{label}{unit}", "{label}{unit}")
_ABOUT = Text(
    f"Compare these figures with what you know of each feeder. {MARK} marks one that is outside its usual range.",
    f"Compare estas cifras con lo que sabe de cada alimentador. {MARK} marca las que están fuera de su rango usual.",
)
_THE_REST = Text(
    "The table `inventory` also has the tests that were passed.",
    "La tabla `inventory` contiene también las pruebas superadas.",
)
_USUAL = Text("Usual", "Usual")


def headline(result: StudyOutput) -> Text | None:
    """None for a result that was put together by hand."""
    verdict = result.record.get("verdict")
    if verdict not in VERDICT_NAMES:
        return None
    name = VERDICT_NAMES[verdict]
    meaning = _MEANINGS[verdict]
    unserved = _UNSERVED.fill(kwh=result.record["unserved_kwh"]) if "unserved_kwh" in result.record else ""
    if verdict == "unreliable" and _is_only_unsolved(result):
        meaning = _ONLY_SKIPPED
        unserved = ""
    return _VERDICT.fill(verdict=Text(name.en.upper(), name.es.upper()), meaning=meaning, unserved=unserved)


def _is_only_unsolved(result: StudyOutput) -> bool:
    """Whether some feeders were solved, and all that is unreliable is the feeders that were not."""
    verdicts = result.tables.get("verdicts")
    if verdicts is None or "tasks" not in result.record:
        return False
    unreliable = verdicts[verdicts["verdict"] == "unreliable"]
    return 0 < len(unreliable) < len(verdicts) and bool(unreliable["unserved_kwh"].isna().all())


def reasons(result: StudyOutput) -> list[pd.DataFrame]:
    """The findings of each cause of the verdict, in order of rank. Consequences of another cause are left out."""
    return [
        cases
        for cases in findings.by_kind(result)
        if cases["verdict"].iat[0] in VERDICTS[1:] and pd.isna(cases["follows_from"].iat[0])
    ]


def worst_first(verdicts: pd.DataFrame) -> pd.DataFrame:
    return verdicts.sort_values("verdict", key=lambda column: -column.map(VERDICTS.index), kind="stable")


def blocks(result: StudyOutput) -> Iterator[Block]:
    if words := headline(result):
        yield Paragraph(words, result.record["verdict"])
    verdicts = result.tables.get("verdicts")
    if verdicts is not None and len(verdicts) > 1 and (verdicts["verdict"] != "sound").any():
        shown = worst_first(verdicts).dropna(axis="columns", how="all").copy()
        shown["reason"] = [_in_words(result, row.feeder, row.reason) for row in shown.itertuples()]
        yield Table("", shown, TABLES["verdicts"].columns, most=10, source="verdicts")


def _in_words(result: StudyOutput, feeder: str, code: str | None) -> Text:
    """The first sentence of the feeder's main finding, and its code."""
    found = result.tables["findings"]
    cases = found[found["code"] == code]
    if cases.empty:
        return Text("", "")
    own = cases[(cases["feeder"] == feeder) | (cases["id"] == feeder)]
    case = (cases if own.empty else own).iloc[0]
    return Text(*(f"{case[column].split('. ')[0].rstrip('.')} ({code})" for column in ("message", "message_es")))


def inventory_blocks(result: StudyOutput) -> Iterator[Block]:
    inventory = result.tables.get("inventory")
    if inventory is None:
        return
    yield Paragraph(_ABOUT)
    units = Units.of(result.figures)
    if inventory["feeder"].nunique() <= FEEDERS_SIDE_BY_SIDE:
        yield _table(inventory, units)
    else:
        options = {name: [_table(rows, units)] for name, rows in inventory.groupby("feeder", sort=False)}
        yield Selector(Text(COMMON["feeder"].en, COMMON["feeder"].es), options)


def side_by_side(inventory: pd.DataFrame, every: bool = False, units: Units = Units()) -> list[list[Text]]:
    """A header, then a row for each quantity: its name, its usual range, and its value in each feeder.

    The tests that every feeder passes are left out, unless `every` quantity is asked for.
    """
    feeders = list(inventory["feeder"].unique())
    quantity = TABLES["inventory"].columns["quantity"]
    rows = [[Text(quantity.en, quantity.es), _USUAL, *(Text(name, name) for name in feeders)]]
    by_quantity = dict(tuple(inventory.groupby("quantity")))
    nothing = Text("", "")
    tests = QUANTITIES if every else inventory["quantity"][~inventory["plausible"]]
    for key in dict.fromkeys(key for key in (*DESCRIPTIVE, *tests) if key in by_quantity):
        described, found = QUANTITIES[key], by_quantity[key]
        has_range = found[["usual_from", "usual_to"]].notna().any(axis=None)
        usual = usual_range(described) if has_range else nothing
        # A value stays in the unit of its range.
        shown, factor = (Units() if has_range else units).label(Label("", "", described.unit), found["value"])
        label = _LABELLED.fill(label=described.label, unit=f" ({shown.unit})" if shown.unit else "")
        values = {
            row.feeder: value_text(row.value * factor, row.plausible, Text(row.detail, row.detail_es))
            for row in found.itertuples()
        }
        rows.append([label, usual, *(values.get(name, nothing) for name in feeders)])
    return rows


def value_text(value: float, plausible: bool, detail: Text | None = None) -> Text:
    return _NUMBER.fill(
        value=value,
        digits=decimals_for(value),
        detail=Text(f" ({detail.en})", f" ({detail.es})") if detail and detail.en else "",
        mark="" if plausible else f" {MARK}",
    )


def _table(inventory: pd.DataFrame, units: Units) -> Table:
    header, *rows = side_by_side(inventory, units=units)
    labels = {f"column_{place}": Label(words.en, words.es) for place, words in enumerate(header)}
    return Table("", pd.DataFrame(rows, columns=list(labels)), labels, note=_THE_REST)
