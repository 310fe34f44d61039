"""Turns a model's files into one list of commands that can only describe a circuit.

A model is a program: it can write files, start others and load libraries. So OpenDSS never gets its files. Redirects
are followed here, data files are copied under plain names, and each command is written anew, if it is a harmless one.
Which properties are harmless is settled in `engine.py`, which knows their names and order.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from gridloss.findings import Findings, Kind
from gridloss.read.formats import files
from gridloss.read.formats.sheet import Report
from gridloss.read.models.opendss import messages, paths
from gridloss.read.models.opendss.syntax import Parameter, command_lines, full_command, parameters

MOST_MB = 1000
_MOST_DEPTH = 50
_MOST_READS = 100_000
# They change only the circuit in memory, whatever follows them.
_HARMLESS = {"enable", "disable", "open", "close", "calcvoltagebases", "setkvbase", "allocateloads", "makebuslist"}
_HARMLESS |= {"reconductor", "setloadandgenkv", "setbusxy", "reprocessbuses", "remove", "clear", "interpolate"}
_STANDS_FOR = {"clearall": "clear", "estimate": "allocateloads", "solveall": "solve", "m": "more", "~": "more"}
# No property of these writes a file or loads a library. They are most of a model, and are passed on unread.
_PLAIN_CLASSES = {"line", "linecode", "load", "transformer", "xfmrcode", "wiredata", "linegeometry", "vsource"}
_FILE_PROPERTIES = ("csv", "sng", "dbl", "pqcsv")
_ARRAY_IN_FILE = re.compile(r"\s*(file|sngfile|dblfile)\s*=", re.IGNORECASE)
_VARIABLE = re.compile(r"@[^\s.,=^()\[\]{}\"']+")
_BUSES = re.compile(r"""\bbus(?:[12]|es)?\s*=\s*([(\["'][^)\]"']*|[^\s,]+)""", re.IGNORECASE)

# Is shown each file before it is opened, and raises to stop the reading.
Vet = Callable[[Path], object]


class Command(NamedTuple):
    """`text` is safe as it is. `properties` (name, value) follow it, and are those of the class `owner`, or options."""

    file: str
    line: int
    text: str
    owner: str = ""
    properties: tuple[tuple[str, str], ...] = ()


@dataclass
class Script:
    """`copies` are the data files' contents, by the names that the commands use.

    OpenDSS keeps names in lower case. `spelling` has them as written, by "class.name" and "bus.name" in lower case.
    """

    commands: list[Command] = field(default_factory=list)
    copies: dict[str, bytes] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)
    spelling: dict[str, str] = field(default_factory=dict)

    @property
    def has_circuit(self) -> bool:
        return any(name.startswith("circuit.") for name in self.spelling)


def read_script(master: Path, findings: Findings, only_files: bool = False, vet: Vet | None = None) -> Script:
    """With `only_files`, the commands that name no file are passed over, which is much quicker."""
    reader = _Reader(master.absolute(), findings, only_files, vet)
    with Report(findings, "network", master.name).refusals():
        files.require(master)
        reader.follow(master.absolute())
    if reader.skipped:
        findings.add(messages.NOT_RUN, "network", commands=", ".join(sorted(reader.skipped)))
    return reader.script


class _Reader:
    """Keeps what OpenDSS would: the current folder, the variables, and the element that `~` goes on with."""

    def __init__(self, master: Path, findings: Findings, only_files: bool, vet: Vet | None) -> None:
        self._vet = vet
        self.script = Script()
        self._only_files = only_files
        self.skipped: set[str] = set()
        self._findings = findings
        self._home = master.parent
        self._folder = master.parent
        self._open: list[Path] = []
        self._variables: dict[str, str] = {}
        self._class = "vsource" if only_files else ""
        self._name = ""
        self._line = 0
        self._bytes = 0
        self._is_endless = False

    def follow(self, path: Path) -> None:
        content = self._content(path)
        if path in self._open or len(self._open) > _MOST_DEPTH or self._is_endless:
            self._is_endless = True
            self._findings.add(messages.ENDLESS, "network", most=MOST_MB)
            return
        self._open.append(path)
        self._folder = path.parent
        for number, line in command_lines(files.decode(content, files.guess_encoding(content))):
            self._line = number
            is_passed_over = self._only_files and line[:4].lower() == "new " and "file" not in line.lower()
            if not (self._is_endless or is_passed_over):
                self._take(line)
        self._open.pop()

    def _take(self, line: str) -> None:
        first = next(parameters(line), None)
        if first is None:
            return
        command = "" if first.name.lower() not in ("", "command") else full_command(first.value)
        if "@" in line and command != "var":
            line = _VARIABLE.sub(lambda found: self._variables.get(found[0].lower(), found[0]), line)
            first = next(parameters(line), first)
        rest = line[first.end :]
        match _STANDS_FOR.get(command or "", command):
            case None:
                self._report(messages.NOT_A_COMMAND, word=first.value[:20])
            case "":
                # As in Line.L1.length=3
                element, _, name = first.name.rpartition(".")
                if not element or self._select(element):
                    self._describe("edit", f"{name}={first.written} {rest}")
            case "new" | "edit" | "batchedit" | "select" as verb:
                element_of = next(parameters(rest), Parameter("", ""))
                if self._select(element_of.value) and verb != "select":
                    self._describe(verb, rest[element_of.end :])
            case "more":
                self._describe("edit", rest)
            case "set":
                self._set(rest)
            case "solve":
                self._set(rest)
                self._add("solve")
            case "redirect" | "compile" as verb:
                self._redirect(_first_value(rest), keeps_folder=verb == "compile")
            case "cd":
                self._change_folder(_first_value(rest))
            case "buscoords" | "latlongcoords" as verb:
                if copy := self._copy(_first_value(rest), missing=messages.PLACES_MISSING):
                    # Places are only given to the buses that OpenDSS has listed.
                    self._add("makebuslist")
                    self._add(f"{verb} {copy}")
            case "var":
                self._variables |= {each.name.lower(): _as_variable(each) for each in parameters(rest) if each.name}
            case "enable" | "disable" if _first_value(rest).lower().startswith("monitor."):
                pass
            case verb if verb in _HARMLESS and not re.search(r"file\s*=", rest, re.IGNORECASE):
                self._add(f"{verb} {rest}")
            case verb:
                self.skipped.add(str(verb))

    def _select(self, element: str) -> bool:
        kind, dot, name = element.partition(".")
        if not dot:
            kind, name = self._class, element
        if not (re.fullmatch(r"\w+", kind) and name) or '"' in name:
            self._report(messages.NOT_A_COMMAND, word=element[:20])
            return False
        self._class = kind.lower()
        self._name = name
        return True

    def _describe(self, verb: str, rest: str) -> None:
        if not self._class:
            self._report(messages.NOT_A_COMMAND, word=rest.strip()[:20])
            return
        spelling = self.script.spelling
        if verb == "new":
            spelling[f"{self._class}.{self._name.lower()}"] = self._name
        head = f'{verb} "{self._class}.{self._name}"'
        if self._class == "circuit":
            self._class = "vsource"
            self._name = "source"
        if self._class in ("line", "transformer", "vsource", "reactor"):
            for bus in re.findall(r"""(?:^|[\s,(\["'])([^\s,.(\["']+)""", " ".join(_BUSES.findall(rest))):
                spelling.setdefault(f"bus.{bus.lower()}", bus)
        if self._class == "monitor":  # it only records, and can save files
            return
        if self._class in _PLAIN_CLASSES and "file" not in rest.lower():
            self._add(f"{head} {rest}")
        else:
            self._add(head, self._class, [self._with_copies(each) for each in parameters(rest)])

    def _with_copies(self, parameter: Parameter) -> Parameter:
        name = parameter.name.lower()
        if name.startswith(_FILE_PROPERTIES):
            return Parameter(name, self._copy(parameter.value, is_text="csv" in name))
        if _ARRAY_IN_FILE.match(parameter.value):
            file = next(parameters(parameter.value), Parameter("file", ""))
            copy = self._copy(file.value, is_text=file.name.lower() == "file")
            # Such as col=2 header=yes
            options = re.sub(r"[^\w=]", " ", parameter.value[file.end :])
            return Parameter(name, f"({file.name}={copy} {options})")
        return parameter

    def _set(self, rest: str) -> None:
        options = []
        for option in parameters(rest):
            name = option.name.lower()
            if name.startswith("da") and "datapath".startswith(name):
                self._change_folder(option.value)
            elif name in ("object", "element"):
                self._select(option.value)
            else:
                options.append(option)
        if options:
            self._add("set", "set", options)

    def _redirect(self, written: str, keeps_folder: bool) -> None:
        folder = self._folder
        path = self._find(written) or self._find(f"{written}.dss")
        if path is None or not path.is_file():
            self._report(messages.FILE_MISSING, name=written)
            return
        self.follow(path)
        self._folder = path.parent if keeps_folder else folder

    def _change_folder(self, written: str) -> None:
        """A folder that is not here is one for results, or the model's own on its author's computer."""
        found = paths.find(written, self._folder) or paths.find_moved(written, self._home)
        if found and found.is_dir():
            self._folder = found

    def _copy(self, written: str, is_text: bool = True, missing: Kind = messages.FILE_MISSING) -> str:
        """The name of the file's copy, or nothing if there is no such file."""
        path = self._find(written)
        if path is None or not path.is_file():
            self._report(missing, name=written)
            return ""
        content = self._content(path)
        if is_text:
            content = files.decode(content, files.guess_encoding(content)).encode()
        name = f"copy{len(self.script.copies)}.dat"
        self.script.copies[name] = content
        return name

    def _find(self, written: str) -> Path | None:
        found = paths.find(written, self._folder) or paths.find(written, self._open[-1].parent)
        if found is None and (found := paths.find_moved(written, self._open[-1].parent)):
            self._report(messages.FILE_MOVED, name=written, found=self._shown(found))
        return found

    def _content(self, path: Path) -> bytes:
        if self._vet:
            self._vet(path)
        with files.reading():
            self._bytes += path.stat().st_size
        self.script.files.append(path)
        if self._bytes > MOST_MB * 1e6 or len(self.script.files) > _MOST_READS:
            self._is_endless = True
            self._findings.add(messages.ENDLESS, "network", most=MOST_MB)
            return b""
        return files.read_bytes(path)

    def _add(self, text: str, owner: str = "", properties: list[Parameter] | None = None) -> None:
        pairs = tuple((each.name.lower(), each.written) for each in properties or ())
        self.script.commands.append(Command(self._open[-1].name, self._line, text, owner, pairs))

    def _report(self, kind: Kind, **values: Any) -> None:
        self._findings.add(kind, "network", f"#{self._line}", file=self._shown(self._open[-1]), **values)

    def _shown(self, path: Path) -> str:
        return path.relative_to(self._home).as_posix() if path.is_relative_to(self._home) else path.name


def _first_value(rest: str) -> str:
    return next(parameters(rest), Parameter("", "")).value


def _as_variable(parameter: Parameter) -> str:
    """A value with spaces stays one value where it is used."""
    return parameter.written if re.search(r"[\s,]", parameter.value) else parameter.value
