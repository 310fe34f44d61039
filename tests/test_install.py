"""The package works away from the checkout. Its dependencies are those of the environment that runs the tests."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installation_is_whole(tmp_path, source):
    if source == "wheel":
        python("-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
        (requirement,) = tmp_path.glob("*.whl")
    elif shutil.which("git") and (ROOT / ".git").exists():
        requirement = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("needs git, and a git checkout")
    site = tmp_path / "site"
    python("-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target", site, requirement)
    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert python("-c", "import gridloss; print(gridloss.__file__)", **away).startswith(str(site))
    if source == "wheel":
        assert "Technical losses" in python("-m", "gridloss", "demo", "sample", **away)
        assert (tmp_path / "sample/results/fr_windows.csv").exists()
    else:
        # The demo would compile the solver once more. It is enough that no file is missing.
        tracked = subprocess.run(
            ["git", "ls-tree", "-r", "--name-only", "HEAD", "gridloss"], cwd=ROOT, capture_output=True, text=True
        )
        files = tracked.stdout.splitlines()
        assert len(files) > 100
        assert [name for name in files if not (site / name).exists()] == []
