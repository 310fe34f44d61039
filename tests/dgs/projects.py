"""Synthetic PowerFactory projects, written in each form of DGS, and solved by gridloss."""

import json
import random
from typing import NamedTuple

import numpy as np
import openpyxl

import gridloss
from gridloss.flow.engines import circuit_of
from gridloss.running.data import StudyData

DAY = {"start": "2023-03-01", "end": "2023-03-01"}
WIRE = {"rline": 0.4, "xline": 0.35, "rline0": 0.9, "xline0": 1.3, "sline": 0.3}
UNIT = {"strn": 0.4, "utrn_h": 13.2, "utrn_l": 0.4, "uktr": 4.0, "pcutr": 4.6, "pfe": 0.9, "curmg": 1.0}
DYN11 = {"tr2cn_h": "D", "tr2cn_l": "YN", "nt2ag": 11}


class Project:
    """Starts with a grid at 13.2 kV on the terminal `head`."""

    def __init__(self, kv=13.2, **grid):
        self.tables = {}
        self.count = 0
        self.add("ElmNet", "Red", frnom=50)
        self.head = self.terminal("head", kv)
        self.grid = self.add("ElmXnet", "grid", self.head, **{"bustp": "SL", "usetp": 1.02} | grid)

    def add(self, kind, name, *terminals, **attributes):
        """Returns its id. A terminal may be a pair: its id, and attributes of the cubicle."""
        self.count += 1
        own_id = self.count
        self.tables.setdefault(kind, []).append({"FID": own_id, "loc_name": name, **attributes})
        for side, terminal in enumerate(terminals):
            terminal, more = terminal if isinstance(terminal, tuple) else (terminal, {})
            self.add("StaCubic", "Cub", fold_id=terminal, obj_id=own_id, obj_bus=side, **more)
        return own_id

    def terminal(self, name, kv=13.2, **attributes):
        return self.add("ElmTerm", name, uknom=kv, **attributes)

    def line(self, name, start, end, km=2.0, wire=WIRE, **attributes):
        return self.add(
            "ElmLne", name, start, end, typ_id=self.add("TypLne", f"{name} type", **wire), dline=km, **attributes
        )

    def transformer(self, name, hv, lv, unit=UNIT | DYN11, **attributes):
        return self.add("ElmTr2", name, hv, lv, typ_id=self.add("TypTr2", f"{name} type", **unit), **attributes)

    def cubicle(self, element, side=0):
        return next(row["FID"] for row in self.tables["StaCubic"] if (row["obj_id"], row["obj_bus"]) == (element, side))

    def row(self, own_id):
        return next(row for rows in self.tables.values() for row in rows if row["FID"] == own_id)

    def write(self, path, comma=False, encoding="utf-8", seed=None):
        """In the form that the suffix names. A `seed` shuffles the tables, their rows and their columns."""
        tables = [
            (kind, list(dict.fromkeys(key for row in rows for key in row)), list(rows))
            for kind, rows in self.tables.items()
        ]
        if seed is not None:
            for listed in (tables, *(part for table in tables for part in table[1:])):
                random.Random(seed).shuffle(listed)
        cells = {kind: [names, *([row.get(name) for name in names] for row in rows)] for kind, names, rows in tables}
        cells = {"General": [["FID", "Descr", "Val"], [0, "Version", "7.0"]]} | cells
        if path.suffix == ".json":
            content = {kind: {"Attributes": rows[0], "Values": rows[1:]} for kind, rows in cells.items()}
            path.write_text(json.dumps(content, ensure_ascii=False), encoding=encoding)
        elif path.suffix == ".xlsx":
            book = openpyxl.Workbook()
            for kind, (names, *rows) in cells.items():
                sheet = book.create_sheet(kind)
                for row in ([f"{name}(a:40)" for name in names], *rows):
                    sheet.append(row)
            book.save(path)
        else:
            lines = ["* DIgSILENT (R) DGS Export"]
            for kind, (names, *rows) in cells.items():
                lines.append(";".join([f"$${kind}", *(f"{name}(a:40)" for name in names)]))
                lines += ["  " + ";".join(_written(cell, comma) for cell in row) for row in rows]
            path.write_bytes("\r\n".join([*lines, ""]).encode(encoding))
        return path


def _written(cell, comma):
    if isinstance(cell, str):
        return f'"{cell}"' if ";" in cell else cell
    return "" if cell is None else str(cell).replace(".", "," if comma else ".")


def at(terminal, *poles):
    """A cubicle on those of the terminal's poles."""
    return terminal, {f"it2p{number}": pole for number, pole in enumerate(poles, 1)}


def study(path, **network):
    return {"network": {"path": str(path), **network}, "period": DAY, "losses": {}}


class Solved(NamedTuple):
    """`volts` has each bus's complex voltages in per unit, NaN for the phases that are absent or like A."""

    volts: dict
    loss_kw: float
    head_kva: complex
    net: dict
    findings: list

    def pu(self, bus):
        return np.abs(self.volts[bus][np.isfinite(self.volts[bus]) & (self.volts[bus] != 0)])

    def about(self, code):
        return " ".join(finding.describe() for finding in self.findings if finding.code == code)


def solve(path, **network):
    """The first hour of every feeder. `net` is the last one's."""
    data = StudyData(gridloss.load_study(study(path, **network)))
    volts, loss_kw, head_kva = {}, 0.0, 0j
    for feeder in data.feeders():
        solution = circuit_of(feeder.net).solve(feeder.demand, voltages=True)
        assert solution.converged.all()
        volts |= dict(zip(feeder.net["bus"]["name"], solution.voltages_pu[:, :, 0], strict=True))
        loss_kw += solution.loss_kw[0]
        head_kva += complex(solution.head_kw[0], solution.head_kvar[0])
    return Solved(volts, loss_kw, head_kva, feeder.net, list(data.findings))
