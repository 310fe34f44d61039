import json
import subprocess
import sys
from pathlib import Path

import pytest

from gridloss import InputError
from gridloss.write import swap
from gridloss.write.names import safe_names, sheet_names
from tests.write.results import check_folder, contents, result_with

ALWAYS = {"findings.csv", "results.xlsx", "results.gpkg", "report.html", "run.json"}


def first():
    result = result_with(old={"a": [1]}, both={"a": [1]})
    result.scenarios["earlier"] = result_with(old={"a": [3]})
    return result


def second():
    return result_with(new={"a": [2]}, both={"a": [2]})


def refusal(action):
    with pytest.raises(InputError) as refused:
        action()
    return {(finding.code, Path(finding.file).name) for finding in refused.value.findings}


def test_run_json_lists_exactly_what_was_written(tmp_path):
    paths = first().write(tmp_path)
    record = json.loads((tmp_path / "run.json").read_text())
    assert record["format"] == 1
    assert set(record["files"]) == set(contents(tmp_path)) == {p.relative_to(tmp_path).as_posix() for p in paths}
    assert ALWAYS | {"scenarios/earlier/old.csv"} <= set(record["files"])


def test_a_new_run_removes_stale_results_and_nothing_else(tmp_path):
    first().write(tmp_path)
    (tmp_path / "my notes.csv").write_text("mine")
    second().write(tmp_path)
    assert set(contents(tmp_path)) == ALWAYS | {"new.csv", "both.csv", "my notes.csv"}
    assert not (tmp_path / "scenarios").exists()
    assert (tmp_path / "both.csv").read_text() == "a\n2\n"


def test_an_input_is_never_overwritten(tmp_path):
    (tmp_path / "new.csv").write_text("input")
    result = second()
    result.record["inputs"] = [{"path": str(tmp_path / "x" / ".." / "new.csv"), "sha256": "0"}]
    (tmp_path / "x").mkdir()
    assert refusal(lambda: result.write(tmp_path)) == {("output_is_input", "new.csv")}
    assert contents(tmp_path) == {"new.csv": b"input"}


def test_an_earlier_result_that_is_now_an_input_is_kept(tmp_path):
    first().write(tmp_path)
    result = second()
    result.record["inputs"] = [{"path": str(tmp_path / "old.csv"), "sha256": "0"}]
    result.write(tmp_path)
    assert (tmp_path / "old.csv").read_text() == "a\n1\n"


def test_a_file_that_no_run_wrote_is_not_replaced(tmp_path):
    (tmp_path / "results.xlsx").write_text("mine")
    assert refusal(lambda: check_folder(tmp_path, [])) == {("output_in_the_way", "results.xlsx")}
    assert refusal(lambda: second().write(tmp_path)) == {("output_in_the_way", "results.xlsx")}
    assert contents(tmp_path) == {"results.xlsx": b"mine"}


def test_a_file_is_refused_as_the_folder(tmp_path):
    (tmp_path / "out").write_text("mine")
    assert refusal(lambda: second().write(tmp_path / "out" / "below")) == {("output_not_a_folder", "out")}


def test_an_edited_run_json_removes_nothing_outside_the_folder(tmp_path):
    out, outside = tmp_path / "out", tmp_path / "keep.txt"
    outside.write_text("mine")
    files = [path.name for path in second().write(out)]
    (out / "run.json").write_text(json.dumps({"files": [*files, "../keep.txt", str(outside), 7]}))
    second().write(out)
    assert outside.read_text() == "mine"


@pytest.mark.parametrize(
    ("error", "raised"),
    [(OSError(28, "No space left on device"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failure_while_writing_leaves_earlier_results_whole(tmp_path, monkeypatch, error, raised):
    first().write(tmp_path)
    before = contents(tmp_path)

    def fail(result, path):
        raise error

    monkeypatch.setattr("gridloss.write.report.page.write_report", fail)
    with pytest.raises(raised):
        second().write(tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("failing", [0, 5, 13, 16, 19])
def test_a_failure_at_any_move_is_undone(tmp_path, monkeypatch, failing):
    first().write(tmp_path)
    before, move, moves = contents(tmp_path), swap._move, iter(range(1000))

    def locked(source, target):
        if next(moves) == failing:
            raise PermissionError(13, "in use", str(source))
        move(source, target)

    monkeypatch.setattr(swap, "_move", locked)
    assert {code for code, _ in refusal(lambda: second().write(tmp_path))} == {"output_locked"}
    assert contents(tmp_path) == before


KILLED_WHILE_MOVING = """
import os, sys
from pathlib import Path
from gridloss.write import swap

move, moves = swap._move, iter(range(1000))
swap._move = lambda source, target: os._exit(9) if next(moves) == 3 else move(source, target)
with swap.staging(Path(sys.argv[1])) as staged:
    for name in ("new.csv", "both.csv"):
        (staged / name).write_text("new")
    swap.swap_in(staged, new=["new.csv", "both.csv"], old=["run.json", "both.csv"])
"""


def test_the_next_run_undoes_what_a_killed_one_left(tmp_path):
    first().write(tmp_path)
    before = contents(tmp_path)
    assert subprocess.run([sys.executable, "-c", KILLED_WHILE_MOVING, tmp_path], check=False).returncode == 9
    assert (tmp_path / "new.csv").exists()
    assert not (tmp_path / "run.json").exists(), "a half-replaced folder must not look whole"
    check_folder(tmp_path, [])
    assert contents(tmp_path) == before


def test_a_scenarios_name_cannot_steer_where_it_is_written(tmp_path):
    result = second()
    result.scenarios = {name: second() for name in ("../../up", str(tmp_path / "elsewhere"), "CON")}
    result.write(tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert {name.count("/") for name in contents(tmp_path / "out")} == {0, 2}
    assert len(list((tmp_path / "out" / "scenarios").iterdir())) == 3


def test_file_names_are_distinct_and_valid_on_windows():
    safe = safe_names(["a/b", "a_b", "A_B", "nul.txt", "x. ", "..", "", "ñ" * 200, "200 m"])
    assert safe["a_b"] == "a_b"
    assert safe["200 m"] == "200 m"
    assert safe["nul.txt"] == "_nul.txt"
    assert len({name.lower() for name in safe.values()}) == 9
    assert all(name and not name.endswith((".", " ")) and len(name.encode()) < 100 for name in safe.values())


def test_sheet_names_are_those_that_excel_accepts():
    names = sheet_names(["FR [a/b]", "x" * 40, "X" * 40, "'quoted'", "History"])
    assert names == ["FR _a_b_", "x" * 31, "X" * 27 + " (2)", "quoted", "History_"]
