"""NTCO 2026, articles 4-2, 4-3 and 4-7: what goes with a matrix is enough to repeat it."""

import json

import docx
import numpy as np
import pandas as pd
import pytest

import gridloss
from tests.fr.cases import KV, TwoBus, loss_kva
from tests.manual.declared import assert_as_declared

NAME = "Río <b>&"


@pytest.fixture(scope="module")
def filed(tmp_path_factory):
    feeder = TwoBus(tmp_path_factory.mktemp("filed"), hours=960)
    feeder.add(NAME, 500, np.linspace(100, 500, 960) * (1 - 0.2j))
    feeder.add("Techo", 200, 150, pmgd=False)
    feeder.v_pu[5] = 0.8
    result = gridloss.run(feeder.study({"rules": "2026"}, name="Año\x07 2025"))
    result.write(feeder.folder / "out")
    return feeder, result


def test_the_files_alone_give_every_records_losses_by_the_closed_form(filed):
    feeder, result = filed
    assert_as_declared(result)

    def read(name):
        return pd.read_csv(feeder.folder / f"out/fr_{name}.csv")

    terms = read("load_factors").merge(read("load_weights"), on="profile")
    load = (
        (terms["p_kw"] * terms["factor_p"] + 1j * terms["q_kvar"] * terms["factor_q"]).groupby(terms["record_id"]).sum()
    )
    real = read("series").merge(read("database").dropna(subset="record_id"), on="time")
    created = read("created").rename(columns={"output_kw": "p_kw", "output_kvar": "q_kvar"})
    output = pd.concat([real, created]).groupby("record_id")[["p_kw", "q_kvar"]].sum() @ [1, 1j]
    records = read("records").set_index("record_id")
    assert set(records["record"]) == {"real", "created"}
    for column, net_load in {"loss_without_kw": load, "loss_with_kw": load - output}.items():
        expected = loss_kva(net_load.to_numpy(), records["v_pu"].to_numpy()).real
        assert records[column].to_numpy() == pytest.approx(expected, abs=1e-6)
    line = read("branches").set_index("id").loc["L"]
    assert list(line[["from_node", "to_node", "length_m", "r_ohm_km", "kv"]]) == ["head", "far", 10_000, 0.4, KV]
    assert read("loads")["load_kw"].sum() == pytest.approx(np.delete(feeder.load.real, 5).mean() - 150)
    assert list(read("database")["record"][4:7]) == ["real", "low_voltage", "real"]


def test_the_note_is_a_word_document_in_spanish_with_the_matrix_and_the_empty_windows(filed):
    feeder, result = filed
    assert "minuta_fr_F.docx" in json.loads((feeder.folder / "out/run.json").read_text())["files"]
    note = docx.Document(feeder.folder / "out/minuta_fr_F.docx")
    text = "\n".join(paragraph.text for paragraph in note.paragraphs)
    assert "Año  2025" in text
    assert "febrero de 2026, artículos 4-1 a 4-10" in text
    tables = [[[cell.text for cell in row.cells] for row in table.rows] for table in note.tables]
    windows = result.tables["fr_windows"]
    printed = [f"{it.fr:.4f}".replace(".", ",") + "*" * (it.created > 0) for it in windows.itertuples()]
    assert [cell for row in tables[0][:0:-1] for cell in row[1:]] == printed
    (empty,) = (table[1:] for table in tables if table[0][0] == "Ventana")
    assert [row[-1] + "*" for row in empty] == [cell for cell in printed if "*" in cell]
    cells = " ".join(cell for table in tables for row in table for cell in row)
    assert "Río <b>&" in cells
    assert "al menos 12 meses" in cells


def test_the_report_cites_the_edition_and_says_where_the_study_departs_from_it(filed, feeder):
    assert "February 2026, articles 4-1 to 4-10" in (filed[0].folder / "out/report.html").read_text("utf-8")
    feeder.run(rules="2026", created="capacity").write(feeder.folder / "out")
    assert "these keys of [fr]: created" in (feeder.folder / "out/report.html").read_text("utf-8")
