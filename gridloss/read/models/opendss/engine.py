"""The program that lets OpenDSS compile a script, in a process of its own, and writes out what the circuit holds.

It reads the commands of `script.py` as JSON on its standard input, and answers with numpy's .npz on its standard
output. It imports nothing of gridloss, so that it starts at once.
"""

import gc
import io
import json
import os
import sys
from functools import cache
from typing import Any

import numpy as np

_INVERTER = "bus1 phases conn kv model vminpu vmaxpu yearly daily kva"
# The properties that are read, by class. Of any other class of element, only the names are.
PROPERTIES = {
    "vsource": "bus1 bus2 phases basekv pu angle r1 x1 r0 x0 sequence yearly daily",
    "line": "bus1 bus2 phases length units linecode geometry switch normamps emergamps",
    "reactor": "bus1 bus2 phases conn normamps",
    "capacitor": "bus1 bus2 phases conn normamps states",
    "transformer": "buses phases conns kvs kvas taps %rs xscarray %noloadloss %imag leadlag bank",
    "regcontrol": "transformer winding tapwinding vreg band ptratio remoteptratio ctprim r x bus ptphase maxtapchange "
    "reversible revneutral vlimit ldc_z delay",
    "capcontrol": "capacitor element terminal type onsetting offsetting ptratio ctratio ptphase ctphase voltoverride "
    "vmin vmax vbus delay delayoff",
    "load": "bus1 phases conn kv kw kvar model vminpu vmaxpu vlowpu yearly daily status cvrwatts cvrvars cvrcurve zipv "
    "growth",
    "generator": f"{_INVERTER} kw kvar status dispvalue",
    "pvsystem": f"{_INVERTER} pmpp %pmpp irradiance temperature pf effcurve p-tcurve tyearly tdaily %cutin %cutout "
    "wattpriority pfpriority",
    "storage": f"{_INVERTER} kw kvar kwrated %idlingkw state dispmode",
    "energymeter": "element terminal",
    "linecode": "units",
    "loadshape": "interval useactual",
    "tshape": "interval temp hour",
    "xycurve": "xarray yarray",
}
_NOT_ELEMENTS = ("linecode", "loadshape", "tshape", "xycurve")
_OPTIONS = {"loadmult", "genmult", "voltagebases", "defaultbasefrequency", "basefrequency", "frequency", "earthmodel"}
_OPTIONS |= {"controlmode", "allocationfactors", "cfactors", "numallociterations", "year", "%growth", "cktmodel"}
_OPTIONS |= {"loadmodel", "longlinecorrection", "tolerance", "algorithm", "allowduplicates"}
_LIBRARIES = ("usermodel", "shaftmodel", "dynadll")
_UNSET = ("debugtrace", "userdata", "shaftdata", "dynadata", "memorymapping")
_ITERATIONS = 200
# The error for an element that is defined twice. EPRI's own program goes on, and edits the first.
_REDEFINED = 266


class Rejected(Exception):
    """Its arguments are why ("library" or "engine"), and the particulars."""


class Engine:
    def __init__(self) -> None:
        # opendssdirect imports pandas if it can, which takes longer than compiling most models.
        sys.modules["pandas"] = None  # type: ignore[assignment]
        from dss_python_backend import ffi, lib
        from opendssdirect import DSSException, dss

        self.dss = dss
        self.error = DSSException
        self._ffi = ffi
        self._lib = lib
        dss.Basic.AllowDOScmd(False)
        dss.Basic.AllowEditor(False)
        dss.Basic.AllowForms(False)
        dss.Basic.AllowChangeDir(False)
        self.redefined: list[str] = []
        self.names_of = cache(self._names_of)
        self._spare = dss.NewContext()

    def run(self, text: str, owner: str, properties: list[list[str]]) -> None:
        if text == "solve":
            self.solve()
            return
        try:
            self.dss.Text.Command(" ".join([text, *self._harmless(owner, properties)]))
        except self.error as error:
            if error.args[0] != _REDEFINED:
                raise Rejected("engine", error.args[-1]) from None
            self.redefined.append(text.split('"')[1])
            self.run("edit" + text.removeprefix("new"), owner, properties)

    def solve(self) -> str | None:
        """A snapshot, whatever mode the model asks for. Returns why it failed, which may be empty, or None."""
        solution = self.dss.Solution
        try:
            solution.MaxIterations(_ITERATIONS)
            solution.MaxControlIterations(_ITERATIONS)
            solution.Solve()
        except self.error as error:
            return str(error.args[-1])
        return None if solution.Converged() else ""

    def table(self, kind: str, properties: list[str]) -> dict[str, list[str]]:
        """A class's properties as text, a whole column in each call."""
        ffi, lib = self._ffi, self._lib
        self.dss.Circuit.SetActiveClass(kind)
        count = self.dss.ActiveClass.Count()
        columns: dict[str, list[str]] = {"name": self.dss.ActiveClass.AllNames() if count else []}
        batch = ffi.new("void***")
        lib.Batch_CreateByClassS(lib.ctx_Get_Prime(), batch, ffi.new("int32_t[4]"), kind.encode())
        for name in properties:
            cells = ffi.new("char***")
            if count:
                lib.Batch_GetAsStringS(cells, ffi.new("int32_t[4]"), batch[0], count, name.encode())
            pointers = ffi.unpack(cells[0], count) if count else []
            columns[name] = [ffi.string(cell).decode(errors="replace") if cell else "" for cell in pointers]
        return columns

    def _harmless(self, owner: str, properties: list[list[str]]) -> list[str]:
        """Each property under its full name, so that no abbreviation or position can hide one."""
        kept = []
        names = self.names_of(owner) if properties else []
        position = -1
        for written, value in properties:
            matches = [name for name in (written, *names) if name in names and name.startswith(written)]
            position = names.index(matches[0]) if written and matches else position + 1
            if (written and not matches) or position >= len(names):
                if owner == "set":
                    continue  # a newer OpenDSS's options for plots and reports
                raise Rejected("engine", f"{owner} has no property {written or value}")
            name = names[position]
            bare = value.strip("\"'()[]{} ").lower()
            if name in _LIBRARIES and bare != "none":
                raise Rejected("library", name)
            if name.endswith("file") and bare not in os.listdir():  # noqa: PTH208
                raise Rejected("engine", f"write {name}= before the file's name")
            if name == "controlmode" and not bare.startswith("o"):
                value = "static"
            # But for normalize and allocate, the actions of shapes and meters save files or only count.
            saves = name == "action" and owner.endswith(("shape", "meter")) and not bare.startswith(("n", "a"))
            if name in _OPTIONS if owner == "set" else not (saves or name in (*_UNSET, *_LIBRARIES)):
                kept.append(f"{name}={value}")
        return kept

    def _names_of(self, owner: str) -> list[str]:
        """A class's properties, or the options, in their order."""
        if owner == "set":
            executive = self.dss.Executive
            return [executive.Option(number + 1).lower() for number in range(executive.NumOptions())]
        # An element to ask is made in an engine of its own, so that the model does not get it.
        spare = self._spare
        spare.Text.Command("clear")
        spare.Text.Command("new circuit.spare")
        try:
            spare.Text.Command(f"new {owner}.spare")
        except self.error:
            if owner not in map(str.lower, spare.Basic.Classes()):
                raise Rejected("engine", f"there is no class {owner}") from None
        spare.Circuit.SetActiveClass(owner)
        spare.ActiveClass.First()
        return [name.lower() for name in spare.Element.AllPropertyNames()]


def describe(engine: Engine) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The circuit after a snapshot, in which its controls have acted."""
    dss = engine.dss
    failure = engine.solve()
    dss.Text.Command("makebuslist")
    options = {}
    for name in ("loadmult", "genmult", "year", "%growth", "controlmode", "cktmodel", "loadmodel"):
        dss.Text.Command(f"get {name}")
        options[name] = dss.Text.Result()
    tables = {}
    kinds = {name.partition(".")[0].lower() for name in dss.Circuit.AllElementNames()}
    for kind in kinds | PROPERTIES.keys():
        state = [] if kind in _NOT_ELEMENTS else ["enabled"]
        tables[kind] = engine.table(kind, PROPERTIES.get(kind, "").split() + state)
    circuit = {
        "name": dss.Circuit.Name(),
        "f_hz": dss.Solution.Frequency(),
        "failure": failure,
        "loss_kw": dss.Circuit.Losses()[0] / 1000 if failure is None else None,
        "redefined": engine.redefined,
        "options": options,
        "tables": tables,
        "buses": _buses(dss),
    }
    _add_particulars(dss, tables)
    arrays = _shapes(dss, tables["loadshape"]["name"])
    return circuit, arrays | _admittances(dss, tables, set(circuit["buses"]["name"]))


def _buses(dss: Any) -> dict[str, list]:
    columns: dict[str, list] = {"name": dss.Circuit.AllBusNames(), "base_kv": [], "place": []}
    bus = dss.Bus
    for number in range(len(columns["name"])):
        dss.Circuit.SetActiveBusi(number)
        columns["base_kv"].append(bus.kVBase())
        columns["place"].append((bus.X(), bus.Y()) if bus.Coorddefined() else None)
    return columns


def _add_particulars(dss: Any, tables: dict[str, dict[str, list]]) -> None:
    """What no property holds for the element as a whole."""
    element = dss.CktElement

    def add(kind: str, column: str, read: Any, rows: Any = None) -> None:
        table = tables[kind]
        table[column] = [None] * len(table["name"])
        for row in range(len(table["name"])) if rows is None else rows:
            if table["enabled"][row] == "Yes":
                dss.Circuit.SetActiveElement(f"{kind}.{table['name'][row]}")
                table[column][row] = read()

    def opened() -> list[tuple[int, int]]:
        ends = [end for end in range(element.NumTerminals()) if element.IsOpen(end + 1, 0)]
        return [(end, wire) for end in ends for wire in range(element.NumPhases()) if element.IsOpen(end + 1, wire + 1)]

    def windings() -> dict[str, list]:
        written = json.loads(dss.Element.ToJSON(1))
        return {name.lower(): written[name] for name in ("RNeut", "XNeut", "MaxTap", "MinTap", "NumTaps")}

    def output() -> tuple[float, float]:
        dss.PVsystems.Name(element.Name().partition(".")[2])
        return dss.PVsystems.kW(), dss.PVsystems.kvar()

    for kind in ("vsource", "line", "reactor", "capacitor", "transformer", "load", "generator", "pvsystem", "storage"):
        add(kind, "open", opened)
    add("generator", "solved_kvar", lambda: -element.TotalPowers()[1])
    add("pvsystem", "output", output)
    add("pvsystem", "has_kvar", lambda: "kvar" in json.loads(dss.Element.ToJSON()))
    shapes, load = tables["loadshape"], tables["load"]
    actual = {name for name, flag in zip(shapes["name"], shapes["useactual"], strict=True) if flag == "Yes"}
    rows = [row for row, names in enumerate(zip(load["yearly"], load["daily"], strict=True)) if actual & set(names)]
    add("load", "has_pf", lambda: "PF" in json.loads(dss.Element.ToJSON()), rows)
    controlled = set(tables["regcontrol"]["transformer"])
    transformer = tables["transformer"]
    rows = [
        row
        for row, (name, buses) in enumerate(zip(transformer["name"], transformer["buses"], strict=True))
        if name in controlled or any(f".{node}" in buses for node in "456789")
    ]
    add("transformer", "by_winding", windings, rows)
    meters = tables["energymeter"]
    meters["volts"] = []
    for name, terminal in zip(meters["element"], meters["terminal"], strict=True):
        dss.Circuit.SetActiveElement(name)
        first = (int(terminal) - 1) * element.NumConductors()
        volts = element.VoltagesMagAng()[::2][first : first + element.NumPhases()] if element.Enabled() else [0]
        meters["volts"].append(float(np.mean(volts)))


def _shapes(dss: Any, names: list[str]) -> dict[str, np.ndarray]:
    arrays = {}
    shape = dss.LoadShape
    for row, name in enumerate(names):
        shape.Name(name)
        for part, values in (("p", shape.PMult()), ("q", shape.QMult()), ("hours", shape.TimeArray())):
            # An absent array comes as a single zero.
            if len(values) == shape.Npts() and (part == "p" or np.any(values)):
                arrays[f"shape {row} {part}"] = np.asarray(values)
    return arrays


def _admittances(dss: Any, tables: dict[str, dict[str, list]], buses: set[str]) -> dict[str, np.ndarray]:
    """The matrices of lines, reactors and capacitors, closed. They hold the impedance however it was stated."""
    switched = set(tables["capcontrol"]["capacitor"])
    wanted = []
    for kind in ("line", "reactor", "capacitor"):
        table = tables[kind]
        table["matrix"] = [None] * len(table["name"])
        for row, name in enumerate(table["name"]):
            if table["enabled"][row] != "Yes":
                is_tie = all(table[end][row].partition(".")[0].lower() in buses for end in ("bus1", "bus2"))
                if kind != "line" or not is_tie:
                    continue
                dss.Text.Command(f'edit "line.{name}" enabled=yes')
            for end in {end for end, _ in table["open"][row] or ()}:
                dss.Circuit.SetActiveElement(f"{kind}.{name}")
                dss.CktElement.Close(end + 1, 0)
            if kind == "capacitor" and (name in switched or "1" not in table["states"][row]):
                dss.Capacitors.Name(name)
                dss.Capacitors.Close()
            wanted.append((kind, row))
    dss.Solution.BuildYMatrix(2, True)
    matrices = [np.zeros(0)]
    start = 0
    for kind, row in wanted:
        dss.Circuit.SetActiveElement(f"{kind}.{tables[kind]['name'][row]}")
        matrices.append(np.asarray(dss.CktElement.YPrim(), float))
        size = len(matrices[-1]) // 2
        tables[kind]["matrix"][row] = (start, size)
        start += size
    return {"admittances": np.concatenate(matrices).view(complex)}


def _forbid_writing() -> None:
    """A second barrier, where the system has one: no file can get any content."""
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def main() -> None:
    # Nothing that this short process makes becomes garbage.
    gc.disable()
    # Whatever OpenDSS prints must not get into the answer.
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    commands = json.loads(sys.stdin.buffer.read())
    engine = Engine()
    _forbid_writing()
    arrays: dict[str, Any] = {}
    place = ("", 0)
    try:
        for file, line, text, owner, properties in commands:
            place = (file, line)
            engine.run(text, owner, properties)
        place = ("", 0)
        circuit, arrays = describe(engine)
    except Rejected as rejection:
        circuit = {"rejected": [*rejection.args, *place]}
    except engine.error as error:
        circuit = {"rejected": ["engine", error.args[-1], *place]}
    packed = io.BytesIO()
    np.savez(packed, circuit=np.frombuffer(json.dumps(circuit).encode(), np.uint8), **arrays)
    answer.write(packed.getvalue())
    answer.flush()
    # Freeing the circuit, element by element, would only take time.
    os._exit(0)


if __name__ == "__main__":
    main()
