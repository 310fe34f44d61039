"""Runs `engine.py` on a script, in a scratch folder, and holds what it answers."""

import importlib.util
import io
import json
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from gridloss.findings import Findings, InputError
from gridloss.read.models.opendss import messages
from gridloss.read.models.opendss.script import Script
from gridloss.text import Text, some_of

# The time limit: so long, and as long again for each 10,000 commands.
SECONDS = 60.0


class Element(dict[str, Any]):
    """An element's properties, by OpenDSS's names. Most are text, as OpenDSS shows them."""

    @property
    def id(self) -> str:
        return f"{self['class']}.{self['spelled']}"

    @property
    def is_enabled(self) -> bool:
        return self.flag("enabled")

    def flag(self, name: str) -> bool:
        return bool(self[name] == "Yes")

    def number(self, name: str) -> float:
        return float(self[name])

    def numbers(self, name: str) -> tuple[float, ...]:
        return _numbers(self[name])

    def words(self, name: str) -> list[str]:
        return _items(self[name].lower())


@dataclass
class Compiled:
    """A circuit as OpenDSS holds it after a snapshot. It also collects what the reader cannot take as it is."""

    circuit: dict[str, Any]
    arrays: dict[str, np.ndarray]
    spelling: dict[str, str]
    findings: Findings
    on_dead_phases: list[str] = field(default_factory=list)
    earthings: list[str] = field(default_factory=list)
    _elements: dict[str, list[Element]] = field(default_factory=dict)
    _simplified: dict[Text, list[str]] = field(default_factory=lambda: defaultdict(list))

    def all(self, kind: str) -> list[Element]:
        if kind not in self._elements:
            table = self.circuit["tables"][kind]
            rows = [Element(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True)]
            for element in rows:
                element["class"] = kind
                element["spelled"] = self.spelled(kind, element["name"])
            self._elements[kind] = rows
        return self._elements[kind]

    def enabled(self, *kinds: str) -> Iterator[Element]:
        return (element for kind in kinds for element in self.all(kind) if element.is_enabled)

    def spelled(self, kind: str, name: str) -> str:
        return self.spelling.get(f"{kind}.{name.lower()}", name)

    def option(self, name: str) -> str:
        return str(self.circuit["options"][name]).lower()

    def admittance(self, element: Element) -> np.ndarray:
        """In siemens, by the conductors of each of its terminals in turn."""
        start, size = element["matrix"]
        return self.arrays["admittances"][start : start + size].reshape(round(size**0.5), -1)

    def refuse(self, element: Element, what: Text) -> None:
        self.findings.add(messages.UNSUPPORTED, "network", element.id, what=what)

    def simplify(self, element: Element, how: Text) -> None:
        self._simplified[how].append(element.id)

    def report_simplified(self) -> None:
        for how, ids in self._simplified.items():
            distinct = list(dict.fromkeys(ids))
            self.findings.add(messages.SIMPLIFIED, "network", count=len(distinct), ids=some_of(distinct), how=how)


def compile_script(script: Script, findings: Findings) -> Compiled:
    """Raises `InputError` if OpenDSS is missing, rejects the script, or does not finish."""
    if importlib.util.find_spec("opendssdirect") is None:
        findings.add(messages.NOT_INSTALLED, "network")
        raise InputError(findings)
    with np.load(io.BytesIO(_answer(script, findings))) as packed:
        arrays = dict(packed)
    circuit = json.loads(arrays.pop("circuit").tobytes())
    if "rejected" in circuit:
        why, reason, file, line = circuit["rejected"]
        kind = messages.LIBRARY if why == "library" else messages.REJECTED
        findings.add(kind, "network", f"#{line}" if line else "", file=file or None, reason=_in_one_line(reason))
        raise InputError(findings)
    if circuit["failure"] is not None:
        findings.add(messages.UNSOLVED, "network", reason=_in_one_line(circuit["failure"]) or messages.NO_CONVERGENCE)
    if circuit["redefined"]:
        findings.add(messages.REDEFINED, "network", count=len(circuit["redefined"]), ids=some_of(circuit["redefined"]))
    return Compiled(circuit, arrays, script.spelling, findings)


def _answer(script: Script, findings: Findings) -> bytes:
    seconds = SECONDS * (1 + len(script.commands) / 10_000)
    # -P: the modules beside engine.py must not hide the standard library's.
    program = [sys.executable, "-P", str(Path(__file__).with_name("engine.py"))]
    commands = json.dumps(script.commands).encode()
    with tempfile.TemporaryDirectory(prefix="gridloss-opendss-", ignore_cleanup_errors=True) as scratch:
        for name, content in script.copies.items():
            (Path(scratch) / name).write_bytes(content)
        try:
            done = subprocess.run(program, input=commands, capture_output=True, cwd=scratch, timeout=seconds)
        except subprocess.TimeoutExpired:
            findings.add(messages.STOPPED, "network", reason=messages.TOO_SLOW.fill(seconds=seconds))
            raise InputError(findings) from None
    if done.returncode or not done.stdout:
        last_lines = done.stderr.decode(errors="replace").strip().splitlines()[-1:]
        findings.add(messages.STOPPED, "network", reason=_in_one_line("".join(last_lines)) or done.returncode)
        raise InputError(findings)
    return done.stdout


def _in_one_line(reason: str) -> str:
    cause = reason.rpartition("Error Description:")[2]
    return " ".join(cause.split())[:300].rstrip(".")


def _items(written: str) -> list[str]:
    return re.findall(r"[^\s,\[\]]+", written)


@lru_cache(maxsize=4096)
def _numbers(written: str) -> tuple[float, ...]:
    return tuple(map(float, _items(written)))
