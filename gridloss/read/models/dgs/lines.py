"""Lines with their sections and the loads along them, and the impedances in series that count as lines."""

import json
import math
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from gridloss.read.models.dgs import loads, messages, places
from gridloss.read.models.dgs.conductors import Constants, constants_of
from gridloss.read.models.dgs.model import Model
from gridloss.read.models.dgs.project import Item
from gridloss.read.models.dgs.supply import Branch, Supply, letters
from gridloss.read.models.dgs.wiring import Wiring

# The length given to a reactor or another lumped impedance.
_LUMP_KM = 0.001


class Section(NamedTuple):
    km: float
    constants: Constants
    derating: float = 1.0


@dataclass
class Line(Branch):
    sections: list[Section] = field(default_factory=list)

    def add_to(self, model: Model, supply: Supply) -> None:
        """One row for each stretch between the ends of sections and the partial loads."""
        line = self.item
        phases = supply.carried_by(self)
        section_ends = list(accumulate(section.km for section in self.sections))
        total_km = section_ends[-1]
        partial_loads = [
            (min(load.not_negative("lneposkm"), total_km), load) for load in line.holds("ElmLodlvp") if load.in_service
        ]
        inner = {round(km, 9) for km in (*section_ends, *(km for km, _ in partial_loads))} - {0, round(total_km, 9)}
        stops = [0.0, *sorted(inner), total_km]
        start = self.ends[0].bus
        buses = [start, *(model.add_bus_like(start, f"{line.name} @{km:g} km") for km in stops[1:-1]), self.ends[1].bus]
        for bus in buses[1:-1]:
            model.bus(bus)["phases"] = letters(phases)
        for number, ((from_km, to_km), (from_bus, to_bus)) in enumerate(
            zip(pairwise(stops), pairwise(buses), strict=True), 1
        ):
            section = self.sections[int(np.searchsorted(section_ends, (from_km + to_km) / 2))]
            model.add(
                "line",
                name=line.name if len(stops) == 2 else f"{line.name}/{number}",
                from_bus=from_bus,
                to_bus=to_bus,
                length_km=to_km - from_km,
                phases=letters(phases),
                course=places.Course(line, start, self.ends[1].bus, from_km / (total_km or 1), to_km / (total_km or 1)),
                **_columns(section, phases, line.positive("nlnum", 1)),
            )
        for km, load in partial_loads:
            with model.reading(load):
                loads.add_along_line(model, load, buses[int(np.abs(np.array(stops) - km).argmin())], phases)


def find_lines(model: Model, wiring: Wiring) -> list[Branch]:
    couplings: dict[str, tuple[Item, int]] = {}
    for tower in model.in_service("ElmTow"):
        circuits = [tower.link(f"plines:{circuit}") for circuit in range(tower.length_of("plines"))]
        for circuit, line in enumerate(circuits):
            # A line with a type of its own keeps it where the tower's is not in the file.
            if line is not None and (tower.link("pGeo:0") or not line.link("typ_id")):
                couplings[line.id] = (tower, circuit)
                if len(circuits) > 1:
                    model.remark(messages.COUPLING_LEFT_OUT, line)
    found: list[Branch] = []
    for item in model.in_service("ElmLne", "ElmSind", "ElmScap", "ElmZpu"):
        with model.reading(item):
            if ends := wiring.ends(item):
                if item.is_a("ElmLne"):
                    sections = _sections(model, item, couplings.get(item.id))
                else:
                    sections = [_lump(item, model.bus(ends[0].bus)["vn_kv"])]
                width = min(ends[0].phase_count or 3, *(section.constants.width for section in sections))
                found.append(Line(item, ends, width, sections=sections))
    return found


def _sections(model: Model, line: Item, coupling: tuple[Item, int] | None) -> list[Section]:
    parts = sorted(line.holds("ElmLnesec"), key=lambda part: (part.number("index", 0), part.number("rellen", 0)))
    sections = [
        Section(part.not_negative("dline"), constants_of(model, line, part, coupling), part.number("fline", 1))
        for part in parts or [line]
    ]
    if any(section.constants.z0 is None for section in sections):
        model.remark(messages.ZERO_SEQUENCE_ASSUMED, line)
    return sections


def _lump(item: Item, kv: float) -> Section:
    if item.is_a("ElmSind"):
        ohm = complex(item.not_negative("rrea", 0), item.number("xrea"))
    elif item.is_a("ElmScap"):
        ohm = 1 / complex(item.not_negative("gcap", 0), item.positive("bcap"))
    else:
        per_unit = complex(item.not_negative("r_pu"), item.number("x_pu"))
        backwards = complex(item.number("r_pu_ji", per_unit.real), item.number("x_pu_ji", per_unit.imag))
        shunts = [item.number(name, 0) for name in ("gi_pu", "bi_pu", "gj_pu", "bj_pu", "ag", "nphshift")]
        if any(shunts) or backwards not in (0, per_unit):
            raise item.refusal(messages.NO_MODEL, what=messages.UNEVEN_IMPEDANCE)
        ohm = per_unit * kv**2 / item.positive("Sn")
    return Section(_LUMP_KM, Constants(item.name, 3, ohm / _LUMP_KM, ohm / _LUMP_KM, 0.0, math.nan))


def _columns(section: Section, phases: list[int], parallel: float) -> dict[str, Any]:
    constants = section.constants
    # With no zero sequence, the neutral is taken to be like a phase.
    z0 = 4 * constants.z1 if constants.z0 is None else constants.z0
    written = None
    if constants.matrix is not None and len(phases) == len(constants.matrix):
        matrix = np.zeros((3, 3), complex)
        matrix[np.ix_(phases, phases)] = constants.matrix / parallel
        written = json.dumps({"r": matrix.real.tolist(), "x": matrix.imag.tolist()})
    return {
        "conductor": constants.name,
        "r_ohm_per_km": constants.z1.real / parallel,
        "x_ohm_per_km": constants.z1.imag / parallel,
        "r0_ohm_per_km": z0.real / parallel,
        "x0_ohm_per_km": z0.imag / parallel,
        "c_nf_per_km": constants.c_nf * parallel,
        "max_i_ka": constants.max_ka * parallel * section.derating,
        "z_ohm_per_km": written,
    }
