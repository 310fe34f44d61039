"""The digest's worked example as a study, and the same feeder solved by pandapower."""

import numpy as np
import pandas as pd
import tomlkit

from tests.studies import run

HOURS = pd.date_range("2025-03-03", periods=72, freq="h")
SUN = np.clip(np.sin((HOURS.hour.to_numpy() - 6.5) / 13 * np.pi), 0, None).round(3)
# From 800 kW at 07:00 up to 1,600 kW in the evening; 600 kW is the least of the night.
DEMAND_KW = np.interp(HOURS.hour, [0, 3, 7, 20, 23], [900, 600, 800, 1600, 1100])
Q_RATIO = 0.3
SOLAR = {"kw": 1200, "node": "N1", "technology": "solar", "density": "low"}


def tables(plants=None, **changes):
    """13.2 kV; 100 MVA, purely reactive; 7 km of 0.5 + j0.38 Ω/km and 200 A; 0.3 MW of solar at the end.

    Half of the transformers' kVA is at the head. `changes` add columns to tables, or whole tables.
    """
    made = {
        "sources": {"id": ["F"], "kv": 13.2, "node": "N0", "sc_mva": 100},
        "conductors": {
            "id": ["w"],
            "r_ohm_km": 0.5,
            "x_ohm_km": 0.38,
            "r0_ohm_km": 0.65,
            "x0_ohm_km": 1.5,
            "max_a": 200,
        },
        "lines": {"id": ["L1", "L2"], "from_node": ["N0", "N1"], "to_node": ["N1", "N2"]}
        | {"conductor": "w", "length_m": [4000, 3000]},
        "transformers": {
            "id": ["T0", "T2"],
            "from_node": ["N0", "N2"],
            "to_node": ["B0", "B2"],
            "kva": 1000,
            "kv_lv": 0.4,
        },
        "generators": pd.DataFrame(
            [{"id": "PV", "node": "N2", "kw": 300, "technology": "solar"}, *(plants or [])]
        ).assign(pmgd=True),
        "generation": {"time": HOURS, "generator": "PV", "p_kw": 250 * SUN},
        "head": {
            "time": HOURS,
            "feeder": "F",
            "p_kw": DEMAND_KW - 250 * SUN,
            "q_kvar": Q_RATIO * DEMAND_KW,
            "v_pu": 1.02,
        },
    }
    return made | {name: dict(made.get(name, {})) | columns for name, columns in changes.items()}


def study(folder, given=None, sections=None, network="", **keys):
    """`keys` replace the applicant's, and `None` removes one."""
    connection = {key: value for key, value in (SOLAR | keys).items() if value is not None}
    return run(folder, given or tables(), tomlkit.dumps({**(sections or {}), "connection": connection}), network)


def outcomes(result, process):
    tests = result.tables["connection_tests"]
    return tests[tests["process"] == process].set_index("test")


class Peer:
    """That feeder in pandapower, with loads that meet a head's reading."""

    def __init__(self, parallel=1):
        import pandapower as pp

        self.pp, self.net = pp, pp.create_empty_network()
        pp.create_buses(self.net, 3, 13.2)
        pp.create_ext_grid(self.net, 0, 1.02)
        for bus, km in ((0, 4), (1, 3)):
            pp.create_line_from_parameters(self.net, bus, bus + 1, km, 0.5, 0.38, 0, 0.2, parallel=parallel)
        pp.create_loads(self.net, [0, 2], 0)
        pp.create_sgens(self.net, [1, 2], 0)

    def match(self, hour):
        wanted = complex(DEMAND_KW[hour] - 250 * SUN[hour], Q_RATIO * DEMAND_KW[hour]) / 1000
        load = wanted
        for _ in range(4):
            self.net.load[["p_mw", "q_mvar"]] = load.real / 2, load.imag / 2
            load += wanted - complex(*self.solve(0, 250 * SUN[hour]).res_ext_grid.iloc[0])
        return self

    def solve(self, n1_kw, n2_kw, n1_kvar=0):
        self.net.sgen["p_mw"] = n1_kw / 1000, n2_kw / 1000
        self.net.sgen["q_mvar"] = n1_kvar / 1000, 0
        self.pp.runpp(self.net, numba=False)
        return self.net
