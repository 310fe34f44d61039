"""Sets gridloss up in `.venv` beside this file, with nothing but Python 3.11 or later, and then uses it.

python bootstrap.py app [OPTIONS]     opens the app in the browser
python bootstrap.py demo [OPTIONS]    runs the demo
python bootstrap.py test [OPTIONS]    runs the tests, with pytest's options
"""

import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
COMMANDS = {
    "app": (".", ["gridloss", "app"]),
    "demo": (".", ["gridloss", "demo"]),
    # Left to order the files, pytest would keep those with a few long tests for the end, and one core would idle.
    "test": (".[dev]", ["pytest", "-n", "auto", "--dist", "loadfile", "--no-loadscope-reorder"]),
}


def install(requirement: str) -> None:
    """Does nothing where this requirement was installed from the same pyproject.toml."""
    stamp, wanted = HOME / f"installed{requirement.strip('.')}", (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Installing gridloss and its libraries in {HOME}. This takes a few minutes, once.")
    print("Instalando gridloss y sus bibliotecas. Toma unos minutos, una sola vez.", flush=True)
    venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    subprocess.run(
        [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", requirement],
        cwd=ROOT,
        check=True,
    )
    stamp.write_bytes(wanted)


def main() -> int | str | None:
    if len(sys.argv) < 2 or sys.argv[1] not in COMMANDS:
        return __doc__
    requirement, command = COMMANDS[sys.argv[1]]
    try:
        install(requirement)
    except subprocess.CalledProcessError:
        return (
            "The installation failed: see above. It needs Python 3.11 or later, with its venv module, and the internet."
            "\nLa instalación falló: vea arriba. Necesita Python 3.11 o posterior, con su módulo venv, e internet."
        )
    # Ctrl+C is for the command, which ends in its own way.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.run(
        [PYTHON, "-m", *command, *sys.argv[2:]], cwd=ROOT if sys.argv[1] == "test" else None
    ).returncode


if __name__ == "__main__":
    sys.exit(main())
