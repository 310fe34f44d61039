"""Sets the headline figures of a study and its scenarios side by side."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gridloss.output import Figure
from gridloss.study import Study

BASE = "base"
COLUMNS = ["scenario", "quantity", "value", "unit", "change", "change_pct", "label", "label_es"]


def compare(base: Iterable[Figure], scenarios: Mapping[str, Iterable[Figure]]) -> pd.DataFrame:
    """One row for each scenario and quantity, with its change from the base study, which comes first as `base`."""
    name = base_name(scenarios)
    rows = [
        (scenario, figure.key, float(figure.value), figure.unit, figure.label.en, figure.label.es)
        for scenario, figures in {name: base, **scenarios}.items()
        for figure in figures
    ]
    table = pd.DataFrame(rows, columns=["scenario", "quantity", "value", "unit", "label", "label_es"])
    table = table.astype({"value": float}).drop_duplicates(["scenario", "quantity"], ignore_index=True)
    before = table["quantity"].map(table[table["scenario"] == name].set_index("quantity")["value"])
    table["change"] = table["value"] - before
    table["change_pct"] = 100 * table["change"] / before.abs().where(before != 0)
    return table[COLUMNS]


def base_name(scenarios: Collection[str]) -> str:
    """`base`, unless a scenario has taken that name."""
    name = BASE
    while name in scenarios:
        name += " study"
    return name


def changed_keys(base: Study, scenario: Study) -> list[str]:
    """What a scenario sets otherwise than the base, as `section.key = value`."""
    before, after = (study.model_dump(exclude={"name"}, by_alias=True) for study in (base, scenario))
    return list(_differences(before, after, ""))


def _differences(before: dict[str, Any], after: dict[str, Any], prefix: str) -> Iterator[str]:
    for key, value in after.items():
        if isinstance(value, dict) and isinstance(before.get(key), dict):
            yield from _differences(before[key], value, f"{prefix}{key}.")
        elif isinstance(value, dict) and not prefix:
            yield f"[{key}]"
        elif value != before.get(key):
            yield f"{prefix}{key} = {_as_toml(value)}"


def _as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return (
            "{ "
            + ", ".join(f"{key} = {_as_toml(item)}" for key, item in value.items() if item not in (None, {}))
            + " }"
        )
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_toml, value))}]"
    if isinstance(value, float):
        return f"{value:.12g}"
    return json.dumps(value.name if isinstance(value, Path) else value, ensure_ascii=False, default=str)
