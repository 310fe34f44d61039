"""The architecture page's example of a new analysis is one folder and one line, and works."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.studies import DAY, two_bus_loss_kw, two_buses, write_study

ROOT = Path(__file__).resolve().parents[2]


def test_the_manuals_example_is_checked_run_and_reported(tmp_path):
    package = shutil.copytree(ROOT / "gridloss", tmp_path / "gridloss")
    manual = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    files = dict(re.findall(r"```python\n# analyses/cost/(\S+)\n(.*?)```", manual, re.DOTALL))
    (package / "analyses" / "cost").mkdir()
    for name, code in {"__init__.py": "", **files}.items():
        (package / "analyses" / "cost" / name).write_text(code, encoding="utf-8")
    registry = package / "registry.py"
    registry.write_text(registry.read_text().replace("ANALYSES = (", 'ANALYSES = (\n    "cost",'))

    # The study has no [losses], and the new analysis is listed first: its declared needs bring and order the flows.
    write_study(tmp_path, two_buses(), f'language = "es"\n{DAY}[cost]\nprice_per_kwh = 0.1\n')
    command = [sys.executable, "-m", "gridloss", "run", "study.toml"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, check=True)

    expected = 0.1 * 24 * two_bus_loss_kw(1000)
    sheet = pd.read_excel(tmp_path / "results" / "results.xlsx", "Costo")
    assert sheet.to_dict("list") == {"Alimentador": ["F"], "Costo de las pérdidas": [pytest.approx(expected)]}
    shown = f"{expected:.1f}".replace(".", ",")
    assert f'<td class="number">{shown}</td>' in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")
