import numpy as np
import openpyxl
import pandas as pd
import pytest

from gridloss.analyses.fr import FrMatrix, Grid, Intervals
from gridloss.analyses.fr.inputs.matrix import read_matrices
from gridloss.analyses.fr.settings import MatrixSource
from gridloss.findings import Findings

FACTORS = (0.95 + np.arange(100).reshape(10, 10) / 1000).round(4)
LIMITS = {"generation_kw": (1, 4088), "demand_kw": (141, 5797)}
ID = [f"ID{j}" for j in range(1, 11)]
PRINTED = [*([f"IG{i + 1}", *FACTORS[i]] for i in reversed(range(10))), [None, *ID]]


def read(path, **keys):
    findings = Findings()
    return read_matrices(MatrixSource(path=path, **keys), findings), {finding.code: finding for finding in findings}


def workbook(folder, *sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(folder / "matriz.xlsx")
    return folder / "matriz.xlsx"


def table(feeder="F"):
    return FrMatrix(
        feeder, Grid(Intervals(1, 4088), Intervals(141, 5797)), FACTORS.ravel(), plants=("A", "B")
    ).to_table()


def saved(folder, frame):
    frame.to_csv(folder / "windows.csv", index=False)
    return folder / "windows.csv"


@pytest.mark.parametrize(
    "rows",
    [
        PRINTED,
        [["Tabla 4.3.1"], [], *([None, None, *row] for row in PRINTED)],
        [[None, *ID], *PRINTED[-2::-1]],
        [[None, *range(1, 11)], *([i + 1, *FACTORS[i]] for i in range(10))],
        [[None, *(f"IG{i:02}" for i in range(1, 11))], *([name, *FACTORS[:, j]] for j, name in enumerate(ID))],
        [[f"{row[0]} (de 1 a 410 kW)", *row[1:]] for row in PRINTED[:-1]],
        [[" ".join(str(cell).replace(".", ",") for cell in row if cell)] for row in PRINTED],
        [spaced for row in PRINTED for spaced in (row, [])],
    ],
    ids=["printed", "moved", "rising", "numbered", "transposed", "long labels", "one column", "blank rows"],
)
def test_a_block_pasted_in_any_layout_gives_the_same_matrix(tmp_path, rows):
    (matrix,), findings = read(workbook(tmp_path, [["Notas"]], rows), **LIMITS)
    assert (matrix.fr == FACTORS).all()
    assert not findings


def test_an_unlabelled_block_is_read_as_reports_print_it_and_says_so(tmp_path):
    (matrix,), findings = read(workbook(tmp_path, FACTORS[::-1].tolist()), **LIMITS)
    assert (matrix.fr == FACTORS).all()
    assert set(findings) == {"matrix_unlabelled"}


def test_limits_are_taken_from_the_sheet_unless_they_could_be_read_two_ways(tmp_path):
    limits = [["Dmin", 141, "kW"], ["Dmáx (MW)", "5,7970"], ["Gmin = 1 kW; Gmax = 4088 kW"]]
    (matrix,), _ = read(workbook(tmp_path, limits + PRINTED))
    assert (matrix.generation_kw, matrix.demand_kw) == ((1, 4088), (141, pytest.approx(5797)))
    path = workbook(tmp_path, [*limits[:2], ["Gmin : 1 kW"], ["Gmax : 4.088 kW"], *PRINTED])
    assert "4.088" in read(path)[1]["matrix_limits"].message
    assert read(path, decimal=",")[0][0].generation_kw == (1, 4088)


def test_the_text_of_morzas_report_gives_its_published_matrix(shared):
    (copied,), _ = read(shared / "sources/chile-fr-morza.txt")
    (listed,), _ = read(shared / "published/morza_fr.csv", **LIMITS)
    assert (copied.fr == listed.fr).all()
    assert (copied.fr[9, 0], copied.fr[0, 9]) == (0.9758, 1.0501)
    assert (copied.generation_kw, copied.demand_kw) == tuple(LIMITS.values())


def changed(row, column, value):
    rows = [list(cells) for cells in PRINTED]
    rows[row][column] = value
    return rows


@pytest.mark.parametrize(
    ("sheets", "code", "words"),
    [
        ([changed(2, 3, 10234)], "matrix_not_factors", "D3"),
        ([changed(0, 1, None)], "matrix_not_factors", "B1"),
        ([changed(2, 0, "IG9")], "matrix_labels", "each once"),
        ([PRINTED, PRINTED], "matrix_several", "sheet"),
        ([PRINTED[1:]], "matrix_not_found", "10 rows"),
    ],
)
def test_a_damaged_block_is_refused(tmp_path, sheets, code, words):
    matrices, findings = read(workbook(tmp_path, *sheets), **LIMITS)
    assert not matrices
    assert words in findings[code].message


def test_a_stored_table_holds_several_feeders(tmp_path):
    path = saved(tmp_path, pd.concat([table("F"), table("007")]).sample(frac=1, random_state=1))
    assert [matrix.feeder for matrix in read(path)[0]] == ["007", "F"]
    (matrix,), _ = read(path, feeder="007")
    assert (matrix.fr == FACTORS).all()
    assert (matrix.demand_kw, matrix.plants, matrix.demand) == ((141, 5797), ("A", "B"), "head_plus_generation")
    assert set(read(path, feeder="G")[1]) == {"matrix_feeder"}


@pytest.mark.parametrize(
    ("damage", "code"),
    [
        (lambda rows: rows.assign(format=2), "matrix_format"),
        (lambda rows: rows.drop(index=17), "matrix_windows"),
        (lambda rows: rows.iloc[[*range(100), 5]], "matrix_windows"),
        (lambda rows: rows.assign(fr=rows["fr"] * 100), "matrix_not_factors"),
        (lambda rows: rows.replace({"demand_from_kw": {706.6: 800}}), "matrix_uneven"),
        (lambda rows: rows.drop(columns=["demand_from_kw", "demand_to_kw"]), "matrix_limits"),
        (lambda rows: rows.assign(demand_definition="net"), "matrix_demand_definition"),
    ],
)
def test_a_damaged_table_is_refused(tmp_path, damage, code):
    matrices, findings = read(saved(tmp_path, damage(table())))
    assert (matrices, set(findings)) == ([], {code})


def test_a_window_that_had_no_solution_comes_back_blank(tmp_path):
    (matrix,), findings = read(saved(tmp_path, table().replace({"fr": {FACTORS[9, 0]: np.nan}})))
    assert np.argwhere(np.isnan(matrix.fr)).tolist() == [[9, 0]]
    assert "IG10/ID1" in findings["matrix_blank"].message
