"""Ordinary mistakes, each as a change to a study's tables, with the findings that would name its cause."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

MONTHS = [f"kwh_{month:02}" for month in range(1, 13)]


class Mistake(NamedTuple):
    """`plant(tables, rng)` changes the tables in place, and raises `KeyError` if they lack what it needs.

    A finding names the cause if its code starts with one of `causes`, or if it is an error in `table`.
    """

    name: str
    table: str
    plant: Callable
    causes: tuple[str, ...]


def rows_of(frame, where):
    rows = frame.eval(where) if where else pd.Series(True, frame.index)
    if not rows.any():
        raise KeyError(where)
    return rows


def scaled(table, columns, factor, where=""):
    def plant(tables, rng):
        frame = tables[table]
        frame[columns] = frame[columns].astype(float)
        frame.loc[rows_of(frame, where), columns] *= factor

    return plant


def one_scaled(table, columns, factor, where=""):
    def plant(tables, rng):
        frame = tables[table]
        frame[columns] = frame[columns].astype(float)
        frame.loc[rng.choice(frame.index[rows_of(frame, where)]), columns] *= factor

    return plant


def swapped(table, first, second):
    def plant(tables, rng):
        tables[table][[first, second]] = tables[table][[second, first]].to_numpy()

    return plant


def set_to(table, column, value, where=""):
    def plant(tables, rng):
        frame = tables[table]
        frame.loc[rows_of(frame, where), column] = value(frame[column]) if callable(value) else value

    return plant


def doubled(table, share=1.0):
    def plant(tables, rng):
        tables[table] = pd.concat(
            [tables[table], tables[table].sample(frac=share, random_state=rng)], ignore_index=True
        )

    return plant


def without_rows(table, share=1.0, where=""):
    def plant(tables, rng):
        frame = tables[table]
        tables[table] = frame.drop(frame[rows_of(frame, where)].sample(frac=share, random_state=rng).index)

    return plant


def without(table, *columns):
    def plant(tables, rng):
        if columns:
            tables[table] = tables[table].drop(columns=list(columns))
        else:
            del tables[table]

    return plant


def shifted(table, hours):
    def plant(tables, rng):
        times = tables[table]["time"]
        if table == "curves":
            tables[table]["time"] = [f"{(int(time[:2]) + hours) % 24:02}{time[2:]}" for time in times]
        else:
            tables[table]["time"] = times + pd.Timedelta(hours=hours)

    return plant


def undrawn(*plants):
    """The same in a network that is known by its nodes and lengths alone."""

    def plant(tables, rng):
        for name, frame in tables.items():
            tables[name] = pd.DataFrame(frame).drop(columns="geometry", errors="ignore")
        for each in plants:
            each(tables, rng)

    return plant


def exchanged(table, column):
    def plant(tables, rng):
        first, second = tables[table][column].unique()[:2]
        tables[table][column] = tables[table][column].replace({first: second, second: first})

    return plant


def as_registers(tables, rng):
    tables["customers"][MONTHS] = tables["customers"][MONTHS].cumsum(axis=1) + 5000


def every_second_month(tables, rng):
    bills = tables["customers"]
    bills[MONTHS[1::2]] += bills[MONTHS[::2]].to_numpy()
    bills[MONTHS[::2]] *= 0


def one_month_as_year(tables, rng):
    tables["customers"] = tables["customers"].rename(columns={"kwh_01": "kwh"}).drop(columns=MONTHS[1:])


def xy_swapped(tables, rng):
    del tables["lines"]["length_m"]
    for frame in tables.values():
        if "geometry" in frame:
            frame.geometry = shapely.transform(frame.geometry.to_numpy(), lambda xy: xy[:, ::-1])


def a_week_of_zeros(tables, rng):
    head = tables["head"]
    head.loc[(head["time"] - head["time"].min()).dt.days.between(20, 27), ["p_kw", "q_kvar"]] = 0.0


def output_as_register(tables, rng):
    tables["generation"]["p_kw"] = tables["generation"].groupby("generator")["p_kw"].cumsum()


LENGTH = ("length", "line_length")
OHMS = ("conductor",)
WATTS = ("transformer_losses",)
KVA = ("kva", "transformer_load", "transformer_overloaded", *WATTS)
BILLS = ("bills", "energy", "head_far_from_bills", "head_against_bills")
HEAD = ("head", "series")
OUTPUT = ("generat", "series", "energy")
MISSING = ("missing_rows", "head_against_bills", "head_far_from_bills", "energy")
UNSERVED = ("island", "unserved", "nothing_supplied")
CLOCK = ("clock", "curves")
ROOT_3 = 3**0.5

# Each numeric column: its table, its cause, and the wrong units that it comes in beside a thousand times either way.
COLUMNS = {
    "kv": ("sources", ["kv"], ("kv",), {"to neutral": 1 / ROOT_3, "times root 3": ROOT_3}),
    "source v_pu": ("sources", ["v_pu"], ("unit",), {"in per cent": 100}),
    "lengths": ("lines", ["length_m"], LENGTH, {"in feet": 3.281, "in cm": 100}),
    "r": ("conductors", ["r_ohm_km"], OHMS, {"per mile": 1.609, "per 1,000 ft": 0.3048, "of the loop": 2}),
    "x": ("conductors", ["x_ohm_km"], OHMS, {"per mile": 1.609}),
    "r0": ("conductors", ["r0_ohm_km"], OHMS, {}),
    "max_a": ("conductors", ["max_a"], OHMS, {}),
    "kva": ("transformers", ["kva"], KVA, {"of one phase": 1 / 3, "with no decimal mark": 10}),
    "kv_lv": ("transformers", ["kv_lv"], ("kv", "secondary"), {"to neutral": 1 / ROOT_3, "times root 3": ROOT_3}),
    "no-load loss": ("transformers", ["no_load_w"], WATTS, {"with no decimal mark": 10}),
    "load loss": ("transformers", ["load_loss_w"], WATTS, {"with no decimal mark": 10}),
    "x_pct": ("transformers", ["x_pct"], WATTS, {"in per unit": 0.01}),
    "tap": ("transformers", ["tap"], ("unit",), {"in per cent": 100}),
    "set point": ("regulators", ["v_set_pu"], ("unit",), {"on 120 V": 120}),
    "kvar": ("capacitors", ["kvar"], ("kvar",), {"times 10": 10}),
    "bills": ("customers", MONTHS, BILLS, {"a day": 1 / 30, "a year": 12, "with no decimal mark": 10}),
    "February's bills": ("customers", ["kwh_02"], BILLS, {"twice": 2, "zero": 0}),
    "lamp kw": ("customers", ["kw"], ("lights",), {}),
    "generator kw": ("generators", ["kw"], OUTPUT, {}),
    "generator energy": ("generators", MONTHS, OUTPUT, {"a year": 12}),
    "head P": ("head", ["p_kw"], HEAD, {"as kWh a quarter hour": 0.25, "of one phase": 1 / 3, "wrong CT": 2}),
    "head Q": ("head", ["q_kvar"], ("reactive",), {"times 4": 4}),
    "head voltage": ("head", ["v_pu"], (*HEAD, "reading"), {"to neutral": 1 / ROOT_3}),
    "head energy": ("head_energy", ["kwh"], HEAD, {"wrong CT": 2, "times 1.5": 1.5, "a day": 1 / 30}),
    "output": ("generation", ["p_kw"], OUTPUT, {"as kWh a quarter hour": 0.25, "times 4": 4}),
}
MISTAKES = [
    Mistake(f"{name} {unit}", table, scaled(table, columns, factor), causes)
    for name, (table, columns, causes, units) in COLUMNS.items()
    for unit, factor in ({"x 1,000": 1000, "/ 1,000": 0.001, "negative": -1} | units).items()
]
MV, LV = "level == 'mv'", "level == 'lv'"
MISTAKES += [
    Mistake(name, table, plant, causes)
    for name, table, plant, causes in [
        ("undrawn lengths in km", "lines", undrawn(scaled("lines", ["length_m"], 0.001)), LENGTH),
        ("undrawn lengths in cm", "lines", undrawn(scaled("lines", ["length_m"], 100)), LENGTH),
        ("undrawn lengths in feet", "lines", undrawn(scaled("lines", ["length_m"], 3.281)), LENGTH),
        ("undrawn MV lengths in km", "lines", undrawn(scaled("lines", ["length_m"], 0.001, MV)), LENGTH),
        ("one undrawn MV length x 1,000", "lines", undrawn(one_scaled("lines", ["length_m"], 1000, MV)), LENGTH),
        ("LV lengths in km", "lines", scaled("lines", ["length_m"], 0.001, LV), LENGTH),
        ("one MV length x 1,000", "lines", one_scaled("lines", ["length_m"], 1000, MV), LENGTH),
        ("one LV length x 100", "lines", one_scaled("lines", ["length_m"], 100, LV), LENGTH),
        ("one kva / 10", "transformers", one_scaled("transformers", ["kva"], 0.1), KVA),
        ("one no-load loss x 1,000", "transformers", one_scaled("transformers", ["no_load_w"], 1000), WATTS),
        ("one LV customer x 1,000", "customers", one_scaled("customers", MONTHS, 1000, LV), (*BILLS, *KVA)),
        ("one MV customer x 10", "customers", one_scaled("customers", MONTHS, 10, MV), BILLS),
        ("one bill x 1,000", "customers", one_scaled("customers", ["kwh_02"], 1000, MV), BILLS),
        ("MV bills in MWh", "customers", scaled("customers", MONTHS, 0.001, MV), BILLS),
        ("one head reading x 1,000", "head", one_scaled("head", ["p_kw"], 1000, "time.dt.month == 2"), HEAD),
        ("one month's head x 10", "head_energy", scaled("head_energy", ["kwh"], 10, "month == 2"), HEAD),
        ("r and x swapped", "conductors", swapped("conductors", "r_ohm_km", "x_ohm_km"), OHMS),
        ("r and r0 swapped", "conductors", swapped("conductors", "r_ohm_km", "r0_ohm_km"), OHMS),
        ("the two losses swapped", "transformers", swapped("transformers", "no_load_w", "load_loss_w"), WATTS),
        ("kva and no-load loss swapped", "transformers", swapped("transformers", "kva", "no_load_w"), KVA),
        ("P and Q swapped", "head", swapped("head", "p_kw", "q_kvar"), ("reactive", *HEAD)),
        ("mean and std swapped", "curves", swapped("curves", "mean", "std"), ("curve",)),
        ("x and y swapped", "lines", xy_swapped, ("place", "coordinates")),
        ("the two heads swapped", "head", exchanged("head", "feeder"), HEAD),
        ("the two monthly heads swapped", "head_energy", exchanged("head_energy", "feeder"), HEAD),
        ("the two plants swapped", "generation", exchanged("generation", "generator"), OUTPUT),
        ("switch states inverted", "switches", set_to("switches", "closed", lambda was: ~was), ("switches", *UNSERVED)),
        ("every switch closed", "switches", set_to("switches", "closed", True), ("feeder_", "loop")),
        ("no-load losses zero", "transformers", set_to("transformers", "no_load_w", 0.0), WATTS),
        ("every customer on phase A", "customers", set_to("customers", "phases", "A", LV), ("phase",)),
        ("every transformer private", "transformers", set_to("transformers", "private", True), ("levels",)),
        ("the head without its sign", "head", set_to("head", "p_kw", np.abs), HEAD),
        ("a week of zeros at the head", "head", a_week_of_zeros, HEAD),
        ("bills as registers", "customers", as_registers, BILLS),
        ("bills every second month", "customers", every_second_month, BILLS),
        ("one month's bills as the year's", "customers", one_month_as_year, BILLS),
        ("output as a register", "generation", output_as_register, OUTPUT),
        *((f"{table} doubled", table, doubled(table), ("copies", "id_repeated", "parallel")) for table in
          ("customers", "generators", "capacitors", "transformers", "lines", "head", "head_energy", "generation")),
        ("a tenth of the customers doubled", "customers", doubled("customers", 0.1), ("copies",)),
        ("a tenth of the customers missing", "customers", without_rows("customers", 0.1), MISSING),
        ("half of the customers missing", "customers", without_rows("customers", 0.5), MISSING),
        ("MV customers missing", "customers", without_rows("customers", where=MV), MISSING),
        ("street lights missing", "customers", without_rows("customers", where="id.str.match('L|[PC]L')"), MISSING),
        ("half of the generators missing", "generators", without_rows("generators", 0.5), (*MISSING, "measurement")),
        ("a tenth of the transformers missing", "transformers", without_rows("transformers", 0.1), UNSERVED),
        ("1 % of the MV lines missing", "lines", without_rows("lines", 0.01, MV), UNSERVED),
        ("LV lines missing", "lines", without_rows("lines", where=LV), ("missing_rows", *UNSERVED)),
        ("drops missing", "lines", without_rows("lines", where="level == 'drop'"), ("missing_rows", "node", *UNSERVED)),
        ("half of the head's hours missing", "head", without_rows("head", 0.5), HEAD),
        ("half of the output missing", "generation", without_rows("generation", 0.5), OUTPUT),
        ("February's bills missing", "customers", without("customers", "kwh_02"), BILLS),
        ("transformer losses missing", "transformers", without("transformers", "no_load_w", "load_loss_w"), WATTS),
        ("kv_lv missing", "transformers", without("transformers", "kv_lv"), ("kv", "transformer_secondary")),
        ("the head's Q missing", "head", without("head", "q_kvar"), ("reactive",)),
        ("customers absent", "customers", without("customers"), ("lv_lines_unloaded", "missing_rows", "curve_generic")),
        ("transformers absent", "transformers", without("transformers"), ("transformer_unknown", *UNSERVED)),
        ("conductors absent", "conductors", without("conductors"), OHMS),
        ("switches absent", "switches", without("switches"), UNSERVED),
        ("regulators absent", "regulators", without("regulators"), UNSERVED),
        ("capacitors absent", "capacitors", without("capacitors"), ("reactive",)),
        ("generators absent", "generators", without("generators"), ("measurement_unused", *MISSING)),
        ("generation absent", "generation", without("generation"), OUTPUT),
        ("curves absent", "curves", without("curves"), ("curve",)),
        *((f"{table} {hours:+} h", table, shifted(table, hours), CLOCK) for table in ("head", "generation", "curves")
          for hours in (1, 4, -6, 12)),
    ]
]  # fmt: skip
