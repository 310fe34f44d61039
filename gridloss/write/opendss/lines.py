"""Lines and switches."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from gridloss.network.schema import Net
from gridloss.write.opendss.names import Bus, Names, conductors, in_service

# OpenDSS has no ideal switch. This one is 1 µΩ.
IDEAL_SWITCH = "switch=yes r1=1e-3 r0=1e-3 x1=0 x0=0 c1=0 c0=0"

_CATEGORIES = {"mv": "mv_lines", "lv": "lv_lines", "drop": "service_drops"}
_CONSTANTS = ["r_ohm_per_km", "x_ohm_per_km", "r0_ohm_per_km", "x0_ohm_per_km", "c_nf_per_km", "max_i_ka"]


def lines(net: Net, buses: dict[int, Bus], names: Names) -> Iterator[str]:
    """Each line code comes before its first line."""
    line, codes = in_service(net["line"]), {}
    builds = line.groupby(["phases", "z_ohm_per_km", *_CONSTANTS], dropna=False, sort=False).ngroup()
    for row, build in zip(line.itertuples(), builds, strict=True):
        if build not in codes:
            codes[build] = names.new("LineCode", row.conductor, "conductors", suffix=f"_{row.phases}")
            yield f"New LineCode.{codes[build]} {_constants(row)}"
        name = names.new("Line", row.name, "lines", _CATEGORIES[row.level])
        ends = between(buses[row.from_bus], buses[row.to_bus], row.phases)
        yield f"New Line.{name} {ends} linecode={codes[build]} length={row.length_km:.9g} units=km"


def switches(net: Net, buses: dict[int, Bus], names: Names) -> Iterator[str]:
    """An open switch is written, disabled, if the feeder supplies both its ends."""
    for row in net["switch"].itertuples():
        if row.et == "b" and row.bus in buses and row.element in buses:
            start, end = buses[row.bus], buses[row.element]
            if phases := "".join(phase for phase in start.phases if phase in end.phases):
                name, state = names.new("Line", row.name, "switches"), "" if row.closed else " enabled=no"
                yield f"New Line.{name} {between(start, end, phases)} {IDEAL_SWITCH}{state}"


def between(start: Bus, end: Bus, phases: str) -> str:
    return f"phases={len(phases)} bus1={start.on(conductors(phases))} bus2={end.on(conductors(phases))}"


def _constants(line: Any) -> str:
    # Always matrices: given sequence values on one phase, OpenDSS leaves out the return path.
    c = np.nan_to_num(line.c_nf_per_km) * np.eye(3)
    if isinstance(line.z_ohm_per_km, str):
        parts = json.loads(line.z_ohm_per_km)
        z = np.array(parts["r"]) + 1j * np.array(parts["x"])
        c = np.array(parts.get("c") or c)
    else:
        z1, z0 = complex(line.r_ohm_per_km, line.x_ohm_per_km), complex(line.r0_ohm_per_km, line.x0_ohm_per_km)
        z = (z0 - z1) / 3 + z1 * np.eye(3)
    present = conductors(line.phases)
    z = z[np.ix_(present, present)]
    if not z.any():
        z = 1e-4j * np.eye(len(z))  # OpenDSS inverts the matrix
    c = c[np.ix_(present, present)]
    rating = f" normamps={line.max_i_ka * 1000:.6g}" if line.max_i_ka > 0 else ""
    return f"nphases={len(z)} units=km rmatrix={_lower(z.real)} xmatrix={_lower(z.imag)} cmatrix={_lower(c)}{rating}"


def _lower(matrix: np.ndarray) -> str:
    rows = (" ".join(f"{value:.9g}" for value in row[: index + 1]) for index, row in enumerate(matrix))
    return f"[{' | '.join(rows)}]"
