"""The files of one feeder's model."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings, Kind
from gridloss.flow.engines import circuit_of, unmodelled
from gridloss.flow.kernel.records import HEAD_V, MATCH_V
from gridloss.flow.matching import solve_matched
from gridloss.flow.nodes import source_impedance
from gridloss.flow.solution import Solution
from gridloss.flow.steps import prepare_steps
from gridloss.network.schema import Net
from gridloss.text import some_of
from gridloss.version import __version__
from gridloss.write.opendss.capacitors import capacitors
from gridloss.write.opendss.demand import Shapes, injections
from gridloss.write.opendss.lines import IDEAL_SWITCH, between, lines, switches
from gridloss.write.opendss.names import Bus, Names, in_service, name_buses, plain, stated
from gridloss.write.opendss.regulators import regulators, tapped_secondaries, unwritable_controls
from gridloss.write.opendss.transformers import transformers
from gridloss.write.tables import write_csv

NOT_EXPORTED = Kind(
    "opendss_elements_unsupported",
    "error",
    "This feeder has {what}, which the OpenDSS export does not write. Export it to pandapower instead.",
    "Este alimentador tiene {what}, que la exportación a OpenDSS no escribe. Expórtelo a pandapower.",
)
FAILED_HOURS = Kind(
    "opendss_hours_unsolved",
    "warning",
    "{count:,} hours do not converge ({hours}), so in the OpenDSS model every load and generator is off in them. "
    "Run the study to see why.",
    "{count:,} horas no convergen ({hours}), así que en el modelo de OpenDSS todas las cargas y generadores quedan "
    "apagados en ellas. Ejecute el estudio para ver la causa.",
)


def write_opendss(feeder: Feeder, folder: Path, findings: Findings) -> list[Path]:
    """Write one feeder's model into `folder`, and return the files. `master.dss` solves the whole period.

    The feeder is solved first, because the load shapes carry the factors that match its head. One that cannot be
    written is an error in `findings`, and has no files.
    """
    if what := [*unmodelled(feeder.net), *unwritable_controls(feeder.net)]:
        findings.add(NOT_EXPORTED, "sources", feeder.name, what=", ".join(what))
        return []
    circuit = circuit_of(feeder.net, feeder.engine)
    conditions, solution = solve_matched(feeder, circuit)
    failed = feeder.calendar.time[~solution.converged]
    if len(failed):
        findings.add(FAILED_HOURS, "sources", feeder.name, count=len(failed), hours=some_of(failed))

    net, names, shapes = feeder.net, Names(), Shapes()
    buses = name_buses(net, names)
    steps = prepare_steps(feeder.demand, conditions, in_service(net["ext_grid"])["vm_pu"].iloc[0])
    factors = np.nan_to_num(solution.factor_p + 1j * solution.factor_q)
    drawn = list(injections(feeder, steps.demand, factors, buses, names, shapes))
    for multipliers in shapes.values.values():
        multipliers[~solution.converged] = 0
    secondaries = tapped_secondaries(net, buses, names)
    files: dict[str, Iterable[str]] = {
        "lines.dss": [*lines(net, buses, names), *switches(net, buses, names)],
        "transformers.dss": [
            *transformers(net, buses, secondaries, names),
            *regulators(net, buses, secondaries, names),
        ],
        "capacitors.dss": list(capacitors(feeder, buses, names, shapes)),
        "loads.dss": (f"New {one.element} {one.settings} {one.power(0)}" for one in drawn),
    }
    files["circuit.dss"] = list(
        _circuit(feeder, _source_pu(net, steps.given, solution), buses, names, shapes, list(files))
    )
    files["shapes.dss"] = [
        f"New LoadShape.{name} npts={len(feeder.calendar)} interval=1 pqcsvfile={name}.csv" for name in shapes.values
    ]
    for name, multipliers in shapes.values.items():
        files[f"{name}.csv"] = (f"{value.real:.8g},{value.imag:.8g}" for value in multipliers.tolist())
    for index, month in enumerate(feeder.calendar.months):
        files[f"loads_{month}.dss"] = [f"Edit {one.element} {one.power(index)}" for one in drawn]
    files["master.dss"] = _master(feeder, solution, [row for row in files["capacitors.dss"] if row.startswith("Open")])

    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in files.items():
        (folder / name).write_text("".join(f"{row}\n" for row in rows), encoding="ascii")
    write_csv(names.to_frame(), folder / "names.csv")
    return [folder / name for name in (*files, "names.csv")]


def _source_pu(net: Net, given: np.ndarray, solution: Solution) -> np.ndarray:
    """By hour, the voltage behind the first source's impedance. A measured one is after it."""
    source, head_pu = in_service(net["ext_grid"]).iloc[0], given[HEAD_V]
    own, mutual = source_impedance(source)[0, :2]
    kva = np.nan_to_num(solution.head_kw + 1j * solution.head_kvar) * given[MATCH_V]
    return np.abs(head_pu + (own - mutual) * kva.conj() / (1000 * net["bus"]["vn_kv"][source["bus"]] ** 2 * head_pu))


def _circuit(
    feeder: Feeder, v_pu: np.ndarray, buses: dict[int, Bus], names: Names, shapes: Shapes, parts: list[str]
) -> Iterator[str]:
    net = feeder.net
    yield f"! The network of {plain(feeder.name)}, with the loads of its first month."
    yield from ("Clear", f"Set DefaultBaseFrequency={net['f_hz']:g}", f"New Circuit.{plain(feeder.name)}")
    yield "Redirect shapes.dss"
    yield from _sources(net, v_pu, buses, names, shapes)
    yield from (f"Redirect {part}" for part in parts)
    bases = sorted({round(bus.kv * 3**0.5, 4) for bus in buses.values()})
    yield from (f"Set VoltageBases=[{' '.join(map(str, bases))}]", "CalcVoltageBases")
    yield "Set MaxIterations=100 MaxControlIter=200"


def _sources(net: Net, v_pu: np.ndarray, buses: dict[int, Bus], names: Names, shapes: Shapes) -> Iterator[str]:
    """A source for each head, and an energy meter on a switch behind it. `v_pu` is the first one's."""
    for index, row in enumerate(in_service(net["ext_grid"]).itertuples()):
        head = buses[row.bus]
        grid = head._replace(name=names.new("Bus", row.name, "sources", suffix="_grid"))
        name = names.new("Line", row.name, "sources", suffix="_head")
        varies = index == 0 and (v_pu != row.vm_pu).any()
        voltage = f"pu=1 yearly={shapes.add(v_pu * (1 + 1j))}" if varies else f"pu={row.vm_pu:.9g}"
        source = f"New Vsource.{name}" if index else "Edit Vsource.source"
        yield f"{source} bus1={grid.name} basekv={head.kv_between:.9g} {voltage} {_behind(row)}"
        yield f"New Line.{name} {between(grid, head, 'ABC')} {IDEAL_SWITCH}"
        yield f"New EnergyMeter.{name} element=Line.{name} terminal=1"


def _behind(source: Any) -> str:
    """Its angle and impedance. OpenDSS has no ideal source."""
    r1, x1 = (stated(source, name, 0) for name in ("r1_ohm", "x1_ohm"))
    r0, x0 = stated(source, "r0_ohm", r1), stated(source, "x0_ohm", x1)
    ohms = f"r1={r1:.9g} x1={x1 or 1e-6:.9g} r0={r0:.9g} x0={x0 or 1e-6:.9g}"
    return f"angle={stated(source, 'va_degree', 0):.9g} {ohms}"


def _master(feeder: Feeder, solution: Solution, openings: list[str]) -> Iterator[str]:
    calendar = feeder.calendar
    yield f"! {plain(feeder.name)}: {len(calendar)} hours from {calendar.time[0]}. Written by gridloss {__version__}."
    yield f"! gridloss finds losses of {np.nansum(solution.loss_kw):.1f} kWh, without meters. Compare Zone Losses kWh."
    yield from ("Redirect circuit.dss", "Set Mode=Yearly StepSize=1h Tolerance=1e-6")
    yield from openings  # a change of mode closes every capacitor
    for month, hours in zip(calendar.months, np.bincount(calendar.month_index), strict=True):
        yield from (f"Redirect loads_{month}.dss", f"Solve Number={hours}")
    yield "Export Meters"
