"""Turns a feeder's plan into the layers that a utility's GIS would hold."""

from collections.abc import Iterable
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gridloss.columns.spec import MONTHLY_KWH
from gridloss.synthetic import circuits
from gridloss.synthetic.plan import FeederPlan
from gridloss.synthetic.practice import Practice, rate_transformers

Layers = dict[str, pd.DataFrame]

REGULATOR_SET_PU = 1.03
_CUSTOMER_COLUMNS = ["id", "level", "class", "curve", "phases", "transformer", "node", "kw", *MONTHLY_KWH, "place"]


def feeder_layers(plan: FeederPlan, practice: Practice, rng: np.random.Generator) -> Layers:
    """Every layer of one feeder. They join by node ids, and their geometry joins in the same way."""
    return _Builder(plan, practice, rng).layers()


def join_layers(parts: Iterable[Layers]) -> Layers:
    """The layers of several feeders as one set, without the layers that none has."""
    listed = list(parts)
    filled = {name: [part[name] for part in listed if len(part.get(name, ()))] for name in listed[0]}
    return {name: pd.concat(frames, ignore_index=True) for name, frames in filled.items() if frames}


def points(place: Any) -> np.ndarray:
    return shapely.points(_coordinates(place))


def segments(start: Any, end: Any) -> np.ndarray:
    return shapely.linestrings(np.stack([_coordinates(start), _coordinates(end)], axis=1))


def _coordinates(place: Any) -> np.ndarray:
    places = np.asarray(place, dtype=complex)
    return np.column_stack([places.real, places.imag]).round(2)


class _Builder:
    def __init__(self, plan: FeederPlan, practice: Practice, rng: np.random.Generator) -> None:
        self.plan, self.practice, self.rng = plan, practice, rng
        self.lv = circuits.lv_poles(plan)
        self.three_phase = (plan.sites["phases"] == "ABC").to_numpy()
        self.mv_node = self._names("m", len(plan.poles))
        self.lv_node = self._names("b", len(self.lv))
        self.secondary = self._names("s", len(plan.sites))
        self.transformer = self._names("T", len(plan.sites))
        # What a pole feeds leaves from the far side of its switch or regulator.
        self.mv_outlet = self.mv_node.copy()
        self.mv_outlet[[*plan.switches, *plan.regulators]] += "x"

    def layers(self) -> Layers:
        plan = self.plan
        metered = circuits.lv_customers(plan, self.lv, self.practice, self.rng)
        metered["id"] = self._names("C", len(metered))
        metered["node"] = self._names("c", len(metered)) if self.practice.drop else self.lv_node[metered["pole"]]
        lines = [self._mv_lines(), self._lv_lines(), *([self._drops(metered)] if self.practice.drop else [])]
        source = {"id": [plan.name], "kv": plan.kv, "v_pu": plan.v_pu, "wires": self.practice.wires}
        tables = {
            "sources": self._on_poles([0], source),
            "lines": pd.concat(lines, ignore_index=True),
            "transformers": self._transformers(metered),
            "switches": self._in_line(plan.switches, "SW", closed=True),
            "regulators": self._in_line(plan.regulators, "VR", v_set_pu=REGULATOR_SET_PU),
            "capacitors": self._on_poles(
                list(plan.capacitors),
                {"id": self._names("CAP", len(plan.capacitors)), "kvar": list(plan.capacitors.values())},
            ),
            "customers": self._customers(metered),
            "generators": self._generators(),
        }
        for name, table in tables.items():
            if name != "sources":
                table.insert(1, "feeder", plan.name)
        return {name: gpd.GeoDataFrame(table, crs=self.practice.crs) for name, table in tables.items()}

    def _names(self, kind: str, count: int) -> np.ndarray:
        return np.array([f"{self.plan.code}{kind}{number}" for number in range(1, count + 1)], dtype=object)

    def _on_poles(self, poles: Any, columns: dict[str, Any]) -> pd.DataFrame:
        at = np.asarray(poles, dtype=int)
        return pd.DataFrame(columns | {"node": self.mv_node[at], "geometry": points(self.plan.poles.place[at])})

    def _in_line(self, poles: tuple[int, ...], kind: str, **columns: Any) -> pd.DataFrame:
        table = self._on_poles(poles, {"id": self._names(kind, len(poles)), **columns})
        return table.rename(columns={"node": "from_node"}).assign(to_node=self.mv_outlet[list(poles)])

    def _mv_lines(self) -> pd.DataFrame:
        poles = self.plan.poles
        parent = poles.parent[1:]
        columns = {"level": "mv", "conductor": poles.conductor[1:], "phases": poles.phases[1:]}
        ends = {"from_node": self.mv_outlet[parent], "to_node": self.mv_node[1:]}
        geometry = segments(poles.place[parent], poles.place[1:])
        return pd.DataFrame({"id": self._names("M", len(parent)), **columns, **ends, "geometry": geometry})

    def _lv_lines(self) -> pd.DataFrame:
        site, parent = self.lv["site"].to_numpy(), self.lv["parent"].to_numpy()
        three_phase = self.three_phase[site]
        columns = {
            "id": self._names("B", len(site)),
            "level": "lv",
            "conductor": np.array([self.practice.lv_single, self.practice.lv_three], dtype=object)[three_phase * 1],
            "phases": np.array([None, "ABC"], dtype=object)[three_phase * 1],
            "from_node": np.where(parent < 0, self.secondary[site], self.lv_node[parent]),
            "to_node": self.lv_node,
        }
        return pd.DataFrame(columns | {"geometry": segments(self.lv["start"], self.lv["place"])})

    def _drops(self, metered: pd.DataFrame) -> pd.DataFrame:
        pole = metered["pole"].to_numpy()
        columns = {"level": "drop", "conductor": self.practice.drop, "phases": metered["phases"]}
        ends = {"from_node": self.lv_node[pole], "to_node": metered["node"]}
        geometry = segments(self.lv["place"].to_numpy()[pole], metered["place"])
        return pd.DataFrame({"id": self._names("D", len(pole)), **columns, **ends, "geometry": geometry})

    def _transformers(self, metered: pd.DataFrame) -> pd.DataFrame:
        sites, practice = self.plan.sites, self.practice
        mean_kw = np.bincount(metered["site"], metered[list(MONTHLY_KWH)].sum(axis=1), len(sites)) / 8760
        columns = {
            "id": self.transformer,
            "phases": sites["phases"].to_numpy(),
            "connection": np.where(self.three_phase, "dyn", practice.connection_single),
            "kv_lv": np.where(self.three_phase, practice.kv_lv_three, practice.kv_lv_single),
            **rate_transformers(mean_kw / practice.rating_load_factor, self.three_phase),
        }
        table = self._on_poles(sites["pole"], columns)
        return table.rename(columns={"node": "from_node"}).assign(to_node=self.secondary)

    def _customers(self, metered: pd.DataFrame) -> pd.DataFrame:
        lights = circuits.street_lights(self.plan, self.lv, self.practice, self.rng)
        lights = lights.assign(id=self._names("AP", len(lights)), node=self.lv_node[lights["pole"]])
        lv = pd.concat([metered, lights], ignore_index=True)
        lv = lv.assign(level="lv", transformer=self.transformer[lv["site"]])

        large = self.plan.mv_customers
        pole = large["pole"].to_numpy()
        mv = circuits.bills(large["class"].to_numpy(), large["kwh"].to_numpy(), self.practice, self.rng)
        mv = mv.assign(id=self._names("G", len(mv)), level="mv", node=self.mv_node[pole])
        table = pd.concat([lv, mv.assign(place=self.plan.poles.place[pole])], ignore_index=True)[_CUSTOMER_COLUMNS]
        return table.drop(columns="place").assign(geometry=points(table["place"]))

    def _generators(self) -> pd.DataFrame:
        plants = self.plan.plants
        columns = {"id": plants["id"].to_numpy(), "kw": plants["kw"].to_numpy(), "level": "mv"}
        return self._on_poles(plants["pole"], columns | {"pmgd": True, "technology": "solar"})
