"""Input that could take all the memory is solved or refused in little. One process under a cap tries it all."""

import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import gridloss
from tests.studies import two_buses, write_study
from tests.topology import piles
from tests.zones import studies as zones

# On top of what a first small study leaves in use. With all their pairs, the piles alone would take gigabytes.
MOST_BYTES = 400_000_000
MOST_CPU_S = 60


def with_customers(folder, name):
    study = write_study(folder, two_buses())
    study.write_text(study.read_text().replace("customers.csv", name))
    return study


def workbook(folder, far_cell, corner=None, value="x"):
    """`corner` replaces the one that the sheet states."""
    book = openpyxl.Workbook()
    book.active.append(["id", "node", "level", "kwh"])
    book.active.append(["c", "b", "mv", 1000])
    book.active[far_cell] = value
    book.active[far_cell].number_format = "0.0"
    book.save(folder / "saved.xlsx")
    with zipfile.ZipFile(folder / "saved.xlsx") as saved, zipfile.ZipFile(folder / "customers.xlsx", "w") as edited:
        for name in saved.namelist():
            content = saved.read(name)
            edited.writestr(name, content if corner is None else re.sub(rb"<dimension [^>]*>", corner, content))
    return with_customers(folder, "customers.xlsx")


def opendocument(folder):
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    with zipfile.ZipFile(folder / "customers.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f'<table:table table:name="S"><table:table-row>{cell}</table:table-row>'
            '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>'
            f'<table:table-row><table:table-cell table:number-columns-repeated="90"/>{cell}</table:table-row>'
            "</table:table>",
        )
    return with_customers(folder, "customers.ods")


def short_rows(folder):
    (folder / "wide.csv").write_text(",".join(["id", "kwh", *map("c{}".format, range(500))]) + "\na,1" * 500_000)
    return with_customers(folder, "wide.csv")


def study_text(folder, text):
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def within_itself():
    keys = {}
    keys["network"] = keys
    return keys


def stray_vertices(folder, count):
    """That many of the town's 120 lines end 1,000 km away."""
    layers = zones.town(customers=100)
    paths = [np.array(line.coords) - (zones.X, zones.Y) for line in layers["lines"].geometry]
    for path in paths[:count]:
        path[-1] = (0, 1e6)
    return zones.write_study(folder, layers | {"lines": zones.lines(paths)}, {"cell_m": 10, "calibration_circuits": 0})


# How to make each study in a folder, and the code of its refusal.
CASES = {
    "stray cell": (lambda folder: workbook(folder, "CA1048576"), "file_too_large"),
    "stray cell, no corner stated": (lambda folder: workbook(folder, "XFD1048576", b""), "file_too_large"),
    "stray cell, false corner": (
        lambda folder: workbook(folder, "CA999999", b'<dimension ref="A1:D2"/>'),
        "file_too_large",
    ),
    "stray cell, OpenDocument": (opendocument, "file_too_large"),
    "far cell with only a format": (lambda folder: workbook(folder, "XFD1048576", value=None), None),
    "short rows": (short_rows, "file_too_large"),
    "deep list": (lambda folder: study_text(folder, "name = " + "[" * 2000 + "]" * 2000), "study_syntax"),
    "deep table": (lambda folder: study_text(folder, "name = " + "{a=" * 40 + "1" + "}" * 40), "study_syntax"),
    "deep key": (lambda folder: study_text(folder, 'a."b".' * 50_000 + "c = 1"), "study_syntax"),
    "dict within itself": (lambda folder: within_itself(), "study_syntax"),
    "scenarios": (lambda folder: {"scenario": [{"name": f"s{n}"} for n in range(1001)]}, "study_too_many_scenarios"),
    "one stray vertex": (lambda folder: stray_vertices(folder, 1), None),
    "many stray vertices": (lambda folder: stray_vertices(folder, 100), None),
    "nearly coincident lines": (lambda folder: piles.study_of("nearly coincident", 4000), None),
    "coincident drops": (lambda folder: piles.study_of("coincident drops", 4000), None),
    "lines from one pole": (lambda folder: piles.study_of("from nearly one pole", 4000), None),
}


def try_all(folder):
    import resource

    import psutil

    gridloss.check(piles.study_of("street", 10))
    gridloss.check(write_study(folder, two_buses()))
    process = psutil.Process()
    resource.setrlimit(resource.RLIMIT_DATA, (process.memory_info().data + MOST_BYTES, resource.RLIM_INFINITY))
    resource.setrlimit(resource.RLIMIT_CPU, (int(sum(process.cpu_times()[:2])) + MOST_CPU_S, resource.RLIM_INFINITY))
    for name, (make, _) in CASES.items():
        try:
            codes = gridloss.check(make(folder)).findings.query("severity == 'error'")["code"].tolist()
        except gridloss.InputError as refusal:
            codes = [finding.code for finding in refusal.findings]
        print(json.dumps({name: codes}), flush=True)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this cap on memory")
def test_each_is_read_or_refused_under_a_cap_on_memory_and_time(tmp_path):
    command = [sys.executable, "-m", "tests.test_limits", tmp_path]
    child = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    found = {name: codes for line in child.stdout.splitlines() for name, codes in json.loads(line).items()}
    assert found == {name: [code] if code else [] for name, (_, code) in CASES.items()}, child.stderr[-2000:]


if __name__ == "__main__":
    try_all(Path(sys.argv[1]))
