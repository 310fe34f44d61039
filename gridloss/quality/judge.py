"""Holds what was observed to the usual ranges: one finding for each cause, and the table `inventory`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from gridloss.columns.layers import LAYERS
from gridloss.findings import Findings
from gridloss.quality.causes import as_read
from gridloss.quality.observation import Observation
from gridloss.quality.quantity import Quantity
from gridloss.quality.ranges import QUANTITIES
from gridloss.text import Text, some_of

# More elements than this with one fault are one finding, since they share a cause.
_MOST_NAMED = 3

_DETAIL = Text(" ({detail})", " ({detail})")
_OF_FEEDER = Text("Feeder {feeder}. ", "Alimentador {feeder}. ")
_BETWEEN = Text("{low:,g} to {high:,g}", "de {low:,g} a {high:,g}")
_AT_LEAST = Text("at least {low:,g}", "al menos {low:,g}")
_AT_MOST = Text("at most {high:,g}", "hasta {high:,g}")
_VALUE = Text(
    "{label}: {value:,.{digits}f}{unit}{detail}; usually {usual}.",
    "{label}: {value:,.{digits}f}{unit}{detail}; lo usual es {usual}.",
)
_FACT = Text("{label}{detail}.", "{label}{detail}.")
_OTHERS = Text(" The same holds for {count:,} more ({ids}).", " Lo mismo ocurre en {count:,} más ({ids}).")
_WHAT = Text("{feeder}{value}{others}", "{feeder}{value}{others}")

Observations = Mapping[str, list[Observation]]


def judge(observed: Observations, findings: Findings, causes: dict[str, set[str]], is_model: bool = False) -> None:
    """Add a finding for each cause of unusual values. `observed` and `causes` are by feeder.

    `is_model` says that the network is a whole model's file, and not layers.

    The implausible values are taken first, and then the merely unusual ones, each time in the order of the table. One
    whose cause, or a cause under its `unless`, is already among the feeder's `causes` is a further symptom of that.
    """
    unusual: dict[tuple[bool, str], dict[str, list[Observation]]] = defaultdict(lambda: defaultdict(list))
    for feeder, observations in observed.items():
        for each in observations:
            quantity = QUANTITIES[each.quantity]
            if each.is_judged and not quantity.is_usual(each.value):
                unusual[quantity.is_possible(each.value), each.quantity][feeder].append(each)
    reported: set[tuple[str, str]] = set()
    for is_possible, (key, quantity) in product((False, True), QUANTITIES.items()):
        if quantity.cause is None:
            continue
        name = quantity.cause.name
        elements: dict[str, Observation] = {}
        for feeder, observations in unusual[is_possible, key].items():
            known = causes.setdefault(feeder, set())
            if known & {name, *quantity.unless}:
                continue
            if quantity.of_elements:
                elements |= {each.element: each for each in observations if (name, each.element) not in reported}
            else:
                _report(quantity, observations[0], findings, is_model, feeder=feeder)
            # A few odd elements explain nothing else about their feeder.
            weighs = len(observations) > _MOST_NAMED or any(each.dominates for each in observations)
            if not quantity.of_elements or (weighs and not is_possible):
                known.add(name)
        reported |= {(name, element) for element in elements}
        for layer in sorted({each.layer for each in elements.values()}):
            _report_elements(quantity, [each for each in elements.values() if each.layer == layer], findings, is_model)


def inventory_table(observed: Observations) -> pd.DataFrame:
    rows = []
    place = {key: position for position, key in enumerate(QUANTITIES)}
    for feeder, observations in observed.items():
        for each in sorted(observations, key=lambda each: place[each.quantity]):
            quantity = QUANTITIES[each.quantity]
            if quantity.is_shown and np.isfinite(each.value):
                low, high = (limit if each.is_judged and np.isfinite(limit) else np.nan for limit in quantity.usual)
                detail = each.detail if isinstance(each.detail, Text) else Text(each.detail, each.detail)
                plausible = not each.is_judged or quantity.is_usual(each.value)
                row = (feeder, each.quantity, float(each.value), quantity.unit, low, high, plausible)
                rows.append((*row, detail.en, detail.es))
    columns = ["feeder", "quantity", "value", "unit", "usual_from", "usual_to", "plausible", "detail", "detail_es"]
    return pd.DataFrame(rows, columns=columns).astype({"plausible": bool})


def usual_range(quantity: Quantity) -> Text:
    low, high = quantity.usual
    if np.isfinite(low) and np.isfinite(high):
        return _BETWEEN.fill(low=low, high=high)
    return _AT_LEAST.fill(low=low) if np.isfinite(low) else _AT_MOST.fill(high=high)


def decimals_for(value: float) -> int:
    """Enough for three digits, and none for a whole number."""
    if value == round(value):
        return 0
    return int(np.clip(2 - np.floor(np.log10(abs(value))), 0, 8))


def _report_elements(
    quantity: Quantity, observations: Iterable[Observation], findings: Findings, is_model: bool
) -> None:
    worst_first = sorted(observations, key=lambda each: (-quantity.excess(each.value), each.element))
    if len(worst_first) > _MOST_NAMED:
        _report(quantity, worst_first[0], findings, is_model, others=[each.element for each in worst_first[1:]])
    else:
        for each in worst_first:
            _report(quantity, each, findings, is_model)


def _report(
    quantity: Quantity,
    observed: Observation,
    findings: Findings,
    is_model: bool,
    feeder: str = "",
    others: list[str] | None = None,
) -> None:
    assert quantity.cause is not None
    detail = _DETAIL.fill(detail=observed.detail) if observed.detail else ""
    if quantity.is_fact:
        value = _FACT.fill(label=quantity.label, detail=detail)
    else:
        value = _VALUE.fill(
            label=quantity.label,
            value=observed.value,
            digits=decimals_for(observed.value),
            unit=f" {quantity.unit}" if quantity.unit else "",
            detail=detail,
            usual=usual_range(quantity),
        )
    ids = some_of(others or ())
    what = _WHAT.fill(
        feeder=_OF_FEEDER.fill(feeder=feeder) if feeder else "",
        value=value,
        others=_OTHERS.fill(count=len(others), ids=ids) if others else "",
    )
    kind = quantity.cause.unusual if quantity.is_possible(observed.value) else quantity.cause.implausible
    layer = observed.layer or quantity.layer
    # A plant's output is in the measurements, whatever the network is.
    is_in_model = is_model and layer in LAYERS and layer != "generators"
    if not (is_in_model or observed.is_exception):
        quantity = replace(quantity, remedies=tuple(as_read(quantity.remedies, findings.units)))
    advice = quantity.advice(observed.value, observed.is_exception, is_in_model)
    # A line may have on its own row what is usually in another table.
    advice = Text(*(words.replace(f".{quantity.layer}]", f".{layer}]") for words in (advice.en, advice.es)))
    findings.add(kind, layer, observed.element, across=feeder, ids=ids, what=what, advice=advice)
