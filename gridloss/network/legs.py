"""The letters of the lines and customers behind centre-tapped transformers, where they cannot be meant as legs."""

import numpy as np
import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.network.schema import Net
from gridloss.network.tree import Tree, bus_positions
from gridloss.text import some_of

# A few circuits may really be wired to one leg. Most of a network's are not.
_LEAST_CIRCUITS = 5
_LEAST_SHARE = 2 / 3
# Fewer drops or customers than this may share a leg by chance.
_LEAST_ALIKE = {"lv": 1, "drop": 4, "load": 4}

BOTH_LEGS = Kind(
    "letters_are_not_legs",
    "warning",
    "Behind {count:,} centre-tapped transformers, all the lines or all the customers are on one phase ({ids}). That "
    "is taken as the primary's phase, or as meaning single-phase, so they use both legs. On one leg they would lose "
    'four times as much or more. If they do have only two wires, give those transformers connection = "single" and '
    "their kv_lv.",
    "Tras {count:,} transformadores con toma central, todas las líneas o todos los clientes están en una sola fase "
    "({ids}). Se toma como la fase del primario, o como indicación de monofásico, así que usan ambas mitades del "
    "devanado. Con una sola perderían al menos el cuádruple. Si de verdad tienen solo dos hilos, indique "
    'connection = "single" y el kv_lv de esos transformadores.',
)


def name_legs(net: Net, tree: Tree, is_split: np.ndarray, findings: Findings) -> None:
    """Make `phases` name the legs A and B, behind the rows of `trafo` that `is_split` marks.

    Many a GIS gives a 120/240 V circuit the letter of the MV phase that feeds it, or calls it single-phase.
    """
    if not is_split.any():
        return
    line, load = net["line"], net["load"]
    buses, rows = tree.fed_through("trafo")
    unit_at = np.full(len(net["bus"]) + 1, -1)
    unit_at[buses] = rows
    unit_at[:-1] = unit_at[tree.nearest(unit_at[:-1] >= 0)]
    unit_at[~np.append(is_split, False)[unit_at]] = -1
    of_line = unit_at[bus_positions(net, "line", "to_bus")]
    of_load = unit_at[bus_positions(net, "load")]

    elements = pd.DataFrame(
        {
            "unit": np.r_[of_line, of_load],
            "kind": np.r_[line["level"].to_numpy(object), np.where(load["class"] == "lighting", "light", "load")],
            "phases": np.r_[line["phases"].to_numpy(object), load["phases"].to_numpy(object)],
        }
    )
    units = _on_one_letter(elements[elements["unit"] >= 0])
    if len(units):
        findings.add(BOTH_LEGS, "transformers", count=len(units), ids=some_of(net["trafo"]["name"].iloc[units]))
    for frame, unit in ((line, of_line), (load, of_load)):
        is_counted_two = (unit >= 0) & frame["phases_assumed"] & frame["phases"].isin(["BC", "AC"])
        frame.loc[is_counted_two | (np.isin(unit, units) & frame["phases"].isin(["A", "B", "C"])), "phases"] = "AB"
    # Customers that are only counted as single-phase were spread over three letters.
    on_third = (of_load >= 0) & load["phases_assumed"] & (load["phases"] == "C")
    turn = pd.util.hash_array(load["name"][on_third].to_numpy(object)) % 2
    load.loc[on_third, "phases"] = np.array(["A", "B"], object)[turn]


def _on_one_letter(elements: pd.DataFrame) -> np.ndarray:
    """The units whose LV lines, drops or customers all have the same single letter, if that is the network's habit."""
    on_letter = pd.DataFrame({letter: elements["phases"] == letter for letter in "ABC"})
    groups = on_letter.groupby([elements["unit"], elements["kind"]])
    sizes = groups.size()
    can_tell = sizes >= sizes.index.get_level_values("kind").map(_LEAST_ALIKE).to_numpy(float)
    is_alike = groups.all().any(axis="columns")[can_tell].groupby("unit").any()
    is_habit = is_alike.sum() >= max(_LEAST_CIRCUITS, _LEAST_SHARE * len(is_alike))
    return is_alike.index[is_alike & is_habit].to_numpy(int)
