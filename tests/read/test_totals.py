"""Totals are left out whatever they are called, and rows of data never are."""

import numpy as np
import pandas as pd
import pytest

from gridloss.columns.layers import CUSTOMERS, GENERATORS, TRANSFORMERS
from gridloss.columns.measurements import GENERATION, HEAD, HEAD_ENERGY
from tests.read.helpers import errors, message, saved, series_of, table_of

HEADER = "id;feeder;node;kwh\n"
NORTH = "c1;N;n1;1.200,5\nc2;N;n2;300\nc3;N;n3;450\n"
SOUTH = "c4;S;n4;2.000\nc5;S;n5;75\n"
ALL = HEADER + NORTH + SOUTH
LAYOUTS = {
    "worded": ALL + "TOTAL CLIENTES;;;4.025,5\n",
    "any word": ALL + "Empresa;;;4.025,5\n",
    "no word": ALL + ";;;4.025,5\n",
    "a count": ALL + "5 clientes;;;4.025,5\n",
    "word in another column": ALL + ";;Suma anual;4.025,5\n",
    "rounded": ALL + "Resumen;;;4.026\n",
    "out of date": ALL + "Total 2024;;;3.900\n",
    "on top": HEADER + "Empresa;;;4.025,5\n" + NORTH + SOUTH,
    "subtotals": f"{HEADER}{NORTH};N;;1.950,5\n{SOUTH};S;;2.075\nTOTAL;;;4.025,5\n",
    "subtotals and a total": f"{HEADER}{NORTH}Norte;;;1.950,5\n{SOUTH}Sur;;;2.075\n;;;4.025,5\n",
    "over their rows": f"{HEADER}Norte;;;1.950,5\n{NORTH}Sur;;;2.075\n{SOUTH};;;4.025,5\n",
    "by class, apart": ALL + "Hogares;;;1.725,5\nComercio;;;2.300\nEmpresa;;;4.025,5\n",
    "like any row": f"{HEADER}{NORTH}z1;N;n0;1.950,5\n{SOUTH}z2;S;n9;2.075\n",
    "a block of one": ALL.replace("\nc5", "\nZona;;;3.950,5\nc5") + "Zona;;;75\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_totals_of_a_layer(tmp_path, layout):
    frame, findings = table_of(saved(tmp_path, LAYOUTS[layout]), CUSTOMERS)
    assert frame["id"].tolist() == ["c1", "c2", "c3", "c4", "c5"]
    assert [finding.code for finding in findings] == ["rows_skipped"]


@pytest.mark.parametrize(
    ("text", "table"),
    [
        ("id,node,kva\nt1,n1,25\nt2,n2,25\nt3,n3,50\nt4,n4,100\n", TRANSFORMERS),
        ("id,node,kva\nt1,n1,25\nt2,n2,50\nt3,n3,75\nt4,n4,75\nt5,n5,75\nt6,n6,150\n", TRANSFORMERS),
        ("id,node,phases,tap,kva\nt1,n1,,,150\nt2,n2,A,1,75\nt3,n3,B,1.05,75\n", TRANSFORMERS),
        ("id,node,phases,kva\nt1,n1,A,25\nt2,n2,B,25\nt3,n3,,50\n", TRANSFORMERS),
        ("id,node,kwh\nc1,n1,100\nc2,n2,200\nc3,n3,300\nc4,n4,600\n", CUSTOMERS),
        ("id,node,kwh\nPanadería,n1,100\nTotal Chile S.A.,n2,100\nEscuela,n3,300\n", CUSTOMERS),
    ],
)
def test_a_sum_by_chance_is_data(tmp_path, text, table):
    frame, findings = table_of(saved(tmp_path, text), table)
    assert len(frame) == text.count("\n") - 1
    assert not {"rows_skipped", "row_perhaps_total"} & findings.codes()


def test_no_row_of_a_large_table_with_empty_cells_is_lost(tmp_path):
    random = np.random.default_rng(1)
    table = pd.DataFrame({"id": range(4000), "class": random.choice(["a", "b", "c", None], 4000)})
    table.assign(kwh=random.integers(1, 20, 4000) * 10).to_csv(tmp_path / "data.csv", index=False)
    assert len(table_of(tmp_path / "data.csv", CUSTOMERS)[0]) == 4000


def test_a_row_in_doubt_counts_with_a_warning_that_skip_settles(tmp_path):
    path = saved(tmp_path, "id,kwh\nPanadería,1201\nEscuela,300\nPosta,450\nComuna,1951\n")
    frame, findings = table_of(path, CUSTOMERS)
    assert len(frame) == 4
    assert 'skip = { "id" = "Comuna" }' in message(findings, "row_perhaps_total")
    frame, findings = table_of(path, CUSTOMERS, skip={"id": "Comuna"})
    assert (len(frame), findings.codes()) == (3, {"rows_skipped_as_asked"})


def test_totals_of_bills_and_of_monthly_energies(tmp_path):
    bills = "id;mes;kwh\n101;1;10\n101;2;20\n101;3;35\n101;;65\n102;1;41\n102;2;52\n102;3;60\n102;;153\n"
    frame, findings = table_of(saved(tmp_path, bills), CUSTOMERS)
    assert (frame.filter(like="kwh_").sum(axis=1).tolist(), errors(findings)) == ([65, 153], [])
    heads = "alimentador;ene;feb;mar\nNorte;1201;1302;1403\nSur;511;622;733\nEste;90;80;70\nEmpresa;1802;2004;2206\n"
    assert set(table_of(saved(tmp_path, heads), HEAD_ENERGY)[0]["feeder"]) == {"Norte", "Sur", "Este"}


@pytest.mark.parametrize("label", ["Total día {day};", "{day}/03/2025;", ";", "Acumulado;"])
def test_daily_totals_and_statistics_of_a_series(tmp_path, label):
    text = "Fecha;Hora;P (kW)\n"
    for day in (13, 14):
        text += "".join(f"{day}/03/2025;{hour:02}:00;{100 + hour}\n" for hour in range(24))
        text += label.format(day=day) + ";2676\n"
    frame, findings = series_of(saved(tmp_path, text + "Máximo;;123\nPromedio;;111,5\n"), HEAD)
    assert (frame["p_kw"].tolist(), errors(findings)) == ([*range(100, 124)] * 2, [])


def test_a_plant_may_be_called_total(tmp_path):
    text = "generator,time,p_kw\n" + "".join(f"Total Solar,2025-03-13 {hour:02}:00,50\n" for hour in range(9))
    frame, findings = series_of(saved(tmp_path, text), GENERATION)
    assert (len(frame), list(findings)) == (9, [])


@pytest.mark.parametrize("name", ["PV", "G0"])
def test_a_plant_whose_round_power_is_a_sum_of_others_and_that_lacks_optional_cells_is_data(tmp_path, name):
    others = "".join(f"G{number},N{number},100,solar,120,inverter,operating\n" for number in range(1, 5))
    text = f"id,node,kw,technology,installed_kw,machine,stage\n{name},N2,300,solar,,,\n{others}"
    table, _ = table_of(saved(tmp_path, text), GENERATORS)
    assert table["kw"].sum() == 700
