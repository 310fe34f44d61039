"""Stored machine code is used only while it is what its sources say, and only if it is this user's."""

import os
import sys
from importlib import import_module, invalidate_caches
from pathlib import Path

import pytest

from gridloss import compiling, private

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows keeps permissions elsewhere than in a file's mode")

SOURCES = {
    "__init__": "",
    "constants": "RATE = 2\n",
    "inner": "from numba import njit\nfrom toy.constants import (\n    RATE,\n)\nscale = njit(lambda x: RATE * x)\n",
    "outer": "from gridloss.compiling import compiled\nfrom toy import inner\n"
    "@compiled\ndef answer(x):\n    return inner.scale(x)\n",
    "unrelated": "",
}


def forget():
    for function in (private.private_folder, private.user_key, compiling._sources_digest, compiling._read):
        function.cache_clear()
    for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
        del sys.modules[name]
    invalidate_caches()


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Starts afresh with a small package, as a new process would. Gives its answer, and whether it was compiled."""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    for name in ("XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(tmp_path / "user"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def started(place="first", written=1e9, **edits):
        (tmp_path / place / "toy").mkdir(parents=True, exist_ok=True)
        for name, source in (SOURCES | edits).items():
            path = tmp_path / place / "toy" / f"{name}.py"
            path.write_text(source)
            os.utime(path, (written, written))
        monkeypatch.syspath_prepend(tmp_path / place)
        forget()
        answer = import_module("toy.outer").answer
        return answer(10), bool(answer.stats.cache_misses)

    yield started
    forget()


def entries(tmp_path):
    return list(tmp_path.rglob("*.code"))


def test_an_edit_in_another_file_compiles_again_and_equal_sources_share_code(start):
    assert start() == (20, True)
    assert start("second", unrelated="edited = True\n") == (20, False)
    assert start(constants="RATE = 3\n") == (30, True)
    assert start() == (20, False)


def test_a_process_that_outlives_an_edit_stores_nothing_for_others(start):
    assert start(written=compiling._LOADED + 0.001) == (20, True)
    assert start() == (20, True)


def test_old_entries_do_not_pile_up(start, tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "MOST_ENTRIES", 2)
    for rate in (2, 3, 4):
        start(constants=f"RATE = {rate}\n")
    assert len(entries(tmp_path)) == 2
    assert start(constants="RATE = 4\n") == (40, False)


@pytest.mark.parametrize("fault", ["cut short", "another user's"])
def test_an_entry_that_is_not_whole_or_not_ours_is_not_loaded(start, tmp_path, fault):
    start()
    (entry,) = entries(tmp_path)
    if fault == "cut short":
        entry.write_bytes(entry.read_bytes()[:-5])
    else:
        (entry.parent / "key").unlink()
    assert start() == (20, True)


def test_with_nowhere_to_write_it_still_runs(start, tmp_path, monkeypatch):
    (tmp_path / "user").write_text("not a folder")
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "user")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "user"))
    assert start() == (20, True)
    assert entries(tmp_path) == []


@posix
@pytest.mark.parametrize("opened", ["user", "user/gridloss"])
def test_a_folder_that_others_can_write_is_passed_over(start, tmp_path, monkeypatch, opened):
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "home")
    start()
    (tmp_path / opened).chmod(0o777)
    assert start() == (20, True)
    assert private.private_folder() == tmp_path / "home/.cache/gridloss"


def test_nothing_uses_numbas_own_store():
    sources = Path(compiling.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if "cache=True" in path.read_text(encoding="utf-8")] == ["compiling.py"]
