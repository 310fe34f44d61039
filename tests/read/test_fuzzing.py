"""Whatever a file holds, our parsers give a value or a finding, and never a traceback.

Each round is seeded by its number. For a longer search: FUZZ_ROUNDS=5000 pytest tests/read/test_fuzzing.py
"""

import json
import os
import random
import re
from contextlib import suppress

import numpy as np
import pytest

from gridloss import InputError
from gridloss.analyses.fr.inputs.matrix import read_matrices
from gridloss.analyses.fr.settings import MatrixSource
from gridloss.catalogue.gauges import read_gauge, read_known_part
from gridloss.columns.layers import LAYERS
from gridloss.columns.measurements import GENERATION, HEAD, HEAD_ENERGY
from gridloss.findings import Findings
from gridloss.read.cells.months import read_month
from gridloss.read.models.readers import read_model
from gridloss.read.names import split_unit, split_zone
from gridloss.study.load import study_from_content
from tests.dgs.projects import Project
from tests.fr import test_stored_matrix as matrices
from tests.read.helpers import errors, saved, series_of, table_of

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 30))

NUMBERS = ["0", "1", "-1", "12", "1.234", "1,234", "1.234,5", "1 234", "(5)", "5%", "3 kW", "$ 7", "45000.5", "1/0"]
EXTREMES = [
    "",
    " ",
    "nan",
    "inf",
    "-inf",
    "1e308",
    "1e999",
    "1e-320",
    "9" * 25,
    "9" * 5000,
    "0/0",
    "²",
    "٣",
    "½",
    "#N/A",
]
DATES = ["2024-02-29 23:00", "31/12/24 24:00", "1-ene-2024 1:00 p. m.", "2024-09-08T00:30-04:00", "202403", "mar-24"]
ODD_DATES = ["0000-00-00", "0001-01-01", "9999-12-31 23:59:59", "2262-04-12", "2024-01-01T00:00+99:99", "99:99"]
GAUGES = ["1/0 ACSR", "3x50+54,6 mm2", "266.8 MCM AAC", "2x#4 AWG Cu", "Raven", "3#1/0(2) CA", "0000", "AL 3x1x240"]
HEADERS = ["kWh marzo", "2024-03", "P (MW)", "hora", "fecha", "año", "mes", "Hora (UTC-3)", "h1", "00:15", "total", ""]
CELLS = [*NUMBERS, *EXTREMES, *DATES, *ODD_DATES, *GAUGES, *HEADERS, "ABC", "sí", "Dyn11"]
SIGNS = "0123456789.,;:-+/eEx#%*()[]{}\\\"' \t\n\0\xa0ñ²\ue000"


def spoilt(text, chance):
    """The text with a slip or two of typing, or another in its place."""
    for _ in range(chance.randint(1, 2)):
        start = chance.randint(0, len(text))
        digits = re.search(r"\d+", text[start:])
        text = chance.choice(
            [
                chance.choice(CELLS),
                text[:start] + chance.choice(SIGNS) + text[start + chance.randint(0, 1) :],
                text[:start] + text[start + chance.randint(1, 3) :],
                text[:start] + chance.choice(CELLS) + text[start:],
                text.replace(digits[0], chance.choice(EXTREMES + NUMBERS), 1) if digits else text,
            ]
        )
    return text


def spoilt_rows(rows, chance):
    """With a few cells spoilt, or a column, or a row lost or repeated."""
    rows = [["" if cell is None else str(cell) for cell in row] for row in rows]
    for _ in range(chance.randint(1, 3)):
        row = chance.choice(rows)
        column = chance.randrange(len(row))
        fault = chance.random()
        if fault < 0.7:
            row[column] = spoilt(row[column], chance)
        elif fault < 0.85:
            cell = spoilt(row[column], chance)
            for each in rows[1:]:
                each[column : column + 1] = [cell]
        elif fault < 0.93 and len(rows) > 1:
            rows.remove(row)
        else:
            rows.insert(chance.randrange(len(rows)), list(row))
    return rows


def as_csv(folder, rows, chance):
    separator = chance.choice(";;,\t")
    return saved(folder, "\n".join(separator.join(row) for row in rows))


def names(folder, chance):
    for _ in range(20):
        name = spoilt(chance.choice(GAUGES), chance)
        for gauge in (read_gauge(name), (read_known_part(name) or [None])[0]):
            assert gauge is None or 1 < gauge.area_mm2 < 1100, name
        month = read_month(spoilt(chance.choice(DATES + HEADERS), chance))
        assert month is None or 1 <= month[0] <= 12
        split_unit(split_zone(spoilt(chance.choice(HEADERS), chance))[0])


def tables(folder, chance):
    table = chance.choice([*LAYERS.values(), HEAD_ENERGY])
    columns = [column for column in table.columns if column.required or chance.random() < 4 / len(table.columns)]
    headers = [chance.choice([column.name, *column.aliases[:2]]) for column in columns] + [chance.choice(HEADERS)]
    usual = [chance.choice(NUMBERS if column.type == "number" else CELLS) for column in columns] + ["1"]
    frame, _ = table_of(as_csv(folder, spoilt_rows([headers, usual, usual, usual], chance), chance), table)
    assert not np.isinf(frame.select_dtypes("number").to_numpy(float, na_value=0)).any()


def series(folder, chance):
    stamp = chance.choice(["2024-09-08 {:02}:00", "07/04/2024 {}:15", "2024-04-06T{:02}:00-03:00", "45000.{}"])
    rows = chance.choice(
        [
            [["id", "time", "p_kw", "q_kvar"], *(["F", stamp.format(hour), 100 + hour, 5] for hour in range(6))],
            [["id", "fecha", "hora", "kWh"], *(["F", "13/03/2024", hour, "1,5"] for hour in range(1, 7))],
            [["año", "mes", "día", "hora", "MW"], *([2024, "marzo", 1, f"{hour}:00", 1.5] for hour in range(6))],
            [
                ["id", "fecha", *(f"h{hour}" for hour in range(1, 25))],
                *(["F", f"{day}/3/24", *range(24)] for day in (13, 14)),
            ],
            [["time", "Norte", "Sur"], *([stamp.format(hour), 1, 2] for hour in range(6))],
        ]
    )
    path = as_csv(folder, spoilt_rows(rows, chance), chance)
    frame, findings = series_of(path, chance.choice([HEAD, GENERATION]), chance.choice([None, "America/Santiago"]))
    assert errors(findings) or not np.isinf(frame["p_kw"].to_numpy(float)).any()


def fr_matrices(folder, chance):
    table = matrices.table()
    limits = [["Gmin", "1 kW"], ["Gmax", "4088"], ["Dmin (MW)", "0.141"], ["Dmax", "5.797"]]
    rows, keys = chance.choice(
        [(matrices.PRINTED, matrices.LIMITS), (matrices.PRINTED + limits, {}), ([list(table), *table.to_numpy()], {})]
    )
    findings = Findings()
    read = read_matrices(MatrixSource(path=as_csv(folder, spoilt_rows(rows, chance), chance), **keys), findings)
    assert read or errors(findings)


def small_project():
    project = Project()
    middle, low = project.terminal("middle", GPSlat=-33.4, GPSlon=-70.6), project.terminal("low", 0.4, phtech=1)
    line = project.line("line", project.head, middle, nlnum=1, outserv=0)
    project.transformer("unit", middle, low, nntap=0, ntnum=1)
    project.add("StaSwitch", "breaker", fold_id=project.cubicle(line), on_off=1)
    project.add("ElmLod", "load", low, plini=0.1, qlini=0.02, scale0=1)
    project.add("ElmGenstat", "plant", middle, pgini=0.2, qgini=0, sgn=0.3, ngnum=1)
    project.add("ElmShnt", "bank", middle, shtype=2, qcapn=0.1, ushnm=13.2, ncapa=1, ncapx=1)
    return project


def dgs(folder, chance):
    project = small_project()
    for _ in range(chance.randint(1, 3)):
        row = chance.choice(chance.choice(list(project.tables.values())))
        name = chance.choice(list(row))
        row[name] = chance.choice([spoilt(str(row[name]), chance), chance.choice([None, 0, -1, 3, 1e300, [1], {}])])
    path = project.write(folder / chance.choice(["model.dgs", "model.json"]))
    if path.suffix == ".json":
        content = json.loads(path.read_bytes())
        if chance.random() < 0.3:
            table = content[chance.choice(list(content))]
            table[chance.choice(list(table))] = chance.choice([None, 7, "x", [], [7], [[]], [None], {"a": 1}])
        path.write_text(json.dumps(content))
    elif chance.random() < 0.5:
        rows = spoilt_rows([line.split(";") for line in path.read_text("utf-8").splitlines()], chance)
        path.write_text("\n".join(map(";".join, rows)), "utf-8")
    with suppress(InputError):
        read_model(path, Findings())


STUDY = """name = "x"
timezone = "America/Santiago"
[period]
start = 2024-01-01
[network]
snap_m = 0.5
lines = { path = "a.csv", encoding = "cp850", decimal = ",", units.length_m = "km" }
[zones]
breaks = [0.5, 1.5]
[[scenario]]
name = "y"
zones.cell_m = 200"""


def studies(folder, chance):
    rows = spoilt_rows([line.split(" ") for line in STUDY.splitlines()], chance)
    with suppress(InputError):
        study_from_content("\n".join(map(" ".join, rows)).encode(), folder / "study.toml")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("parse", [names, tables, series, fr_matrices, dgs, studies])
def test_any_input_gives_a_value_or_a_finding(tmp_path, parse):
    for seed in range(ROUNDS):
        try:
            parse(tmp_path, random.Random(seed))
        except Exception as error:
            error.add_note(f"in round {seed}; the file is in {tmp_path}")
            raise
