"""What holds the voltage of each part of the network: external grids, voltage sources and reference machines."""

import math

from gridloss.read.models.dgs import messages
from gridloss.read.models.dgs.generators import holds_voltage, rated_mva
from gridloss.read.models.dgs.model import Model
from gridloss.read.models.dgs.project import Item
from gridloss.read.models.dgs.supply import Supply
from gridloss.read.models.dgs.wiring import End, Wiring


def add_sources(model: Model, wiring: Wiring, supply: Supply) -> set[str]:
    """Returns the ids of the elements that became sources.

    As in PowerFactory, a part with no slack takes an external grid, or else its largest machine that holds a voltage.
    """
    candidates: list[tuple[int, float, Item]] = []
    for item in model.in_service("ElmXnet", "ElmVac", "ElmSym", "ElmGenstat"):
        with model.reading(item):
            if (rank := _rank(item)) is not None:
                candidates.append((rank, -rated_mva(item), item))
    references = set()
    for rank, _, item in sorted(candidates, key=lambda candidate: candidate[:2]):
        with model.reading(item):
            end = wiring.end(item)
            if end is not None and (rank == 0 or not supply.reaches(end.bus)):
                references.add(item.id)
                _add_source(model, item, end, wiring.feeder_at(end.cubicle))
                supply.feed(end.bus)
                if rank > 0:
                    model.remark(messages.TAKEN_AS_REFERENCE, item)
    return references


def _rank(item: Item) -> int | None:
    """0 for a slack, higher for what may stand in for one, and None for the rest."""
    if item.is_a("ElmXnet"):
        return {"PV": 1, "PQ": 3}.get(item.text("bustp"), 0)
    if item.is_a("ElmVac"):
        if item.number("itype", 0) > 1 or any(item.number(name, 0) for name in ("Pload", "Pgen", "Qload", "Qgen")):
            raise item.refusal(messages.NO_MODEL, what=messages.WARD)
        return 0
    if item.number("ip_ctrl", 0):
        return 0
    return 2 if item.is_a("ElmSym") and holds_voltage(item) else None


def _add_source(model: Model, item: Item, end: End, feeder: Item | None) -> None:
    """An external grid holds its terminal's voltage, so its impedance is only for fault levels."""
    kv = model.bus(end.bus)["vn_kv"]
    columns = {"vm_pu": item.positive("usetp", 1), "va_degree": item.number("phiini", 0)}
    if item.link("p_uctrl") not in (None, end.terminal):
        model.remark(messages.CONTROL_LEFT_OUT, item, "p_uctrl")
    if item.is_a("ElmVac"):
        columns["vm_pu"] *= item.positive("Unom", kv) / kv
        if item.number("R1", 0) or item.number("X1", 0):
            for part in "RX":
                columns[f"{part.lower()}1_ohm"] = item.number(f"{part}1", 0)
                columns[f"{part.lower()}0_ohm"] = item.number(f"{part}0", item.number(f"{part}1", 0))
    elif sc_mva := item.not_negative("snss", 0) or math.sqrt(3) * kv * item.not_negative("ikss", 0):
        r_x = item.not_negative("rntxn", 0)
        columns |= {"sc_mva": sc_mva, "x_r": 1 / r_x if r_x else math.nan}
        if item.has("x0tx1"):
            z1 = complex(r_x, 1)
            z0 = item.positive("x0tx1") * complex(item.not_negative("r0tx0", r_x), 1)
            columns["sc1_mva"] = sc_mva * abs(3 * z1 / (2 * z1 + z0))
    for row in model.rows["ext_grid"]:
        if row["bus"] == end.bus:
            if not math.isclose(row["vm_pu"], columns["vm_pu"]):
                raise item.refusal(messages.SOURCES_DISAGREE, other=row["name"])
            for level in columns.keys() & {"sc_mva", "sc1_mva"}:
                row[level] = row.get(level, 0) + columns[level]
            model.remark(messages.SOURCES_JOINED, item, row["name"])
            return
    model.add("ext_grid", name=(feeder or item).name, bus=end.bus, **columns)
