"""The expedited process, for a plant of no significant impact: articles 3-16 to 3-23."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.analyses.connection.method import norm
from gridloss.analyses.connection.method.breaking import Breaking
from gridloss.analyses.connection.method.case import Case
from gridloss.analyses.connection.method.faults import positive_sequence
from gridloss.analyses.connection.method.outcome import Limit, Test, judged, largest_plants
from gridloss.analyses.connection.method.paths import ON_PATH
from gridloss.analyses.connection.method.plants import Generator, Period

_RATED_KINDS = ("line", "transformer", "regulator")


class Expedited(NamedTuple):
    """The tests at the `power_factor` that the plant needs, and the largest power that passes at any that it may."""

    tests: list[Test]
    power_factor: float
    max_kw: float
    limited_by: str
    path: pd.DataFrame


def expedited_process(case: Case, day: Period, night: Period, rise_pct: norm.Bound) -> Expedited:
    """At the plant's own power factor and, where the voltage change fails there, at 0.96 absorbing (article 3-19)."""
    path = current_limits(case, day, night)
    factors = dict.fromkeys((case.applicant.power_factor, norm.MOST_ABSORBING))
    tried = [_tests(case, replace(case.applicant, power_factor=factor), path, rise_pct) for factor in factors]
    binding = [
        min((test for test in tests if np.isfinite(test.max_kw)), key=lambda test: test.max_kw) for tests in tried
    ]
    fails = [any(test.test == "voltage_change" and test.passes is False for test in tests) for tests in tried]
    chosen = -1 if fails[0] and not fails[-1] else 0
    best = binding[0]
    if best.test == "voltage_change":
        best = max(binding, key=lambda test: test.max_kw)
    if not case.grid.faults.is_known:
        return Expedited(tried[chosen], list(factors)[chosen], np.nan, "", path)
    return Expedited(tried[chosen], list(factors)[chosen], best.max_kw, best.test, path)


def current_limits(case: Case, day: Period, night: Period) -> pd.DataFrame:
    """What each element between the plant and the head lets it inject [MW], by day and by night: article 3-18.

    ICE = CAP + Dmin − Σ P, where CAP is √3 times the nominal voltage times the rated current. Dmin is the part of the
    least demand that is downstream of the element, and Σ P the authorised power of the plants there that can run in
    those hours. An element that carries only a `share` of the plant's power allows ICE / share. Fuses are skipped.
    """
    grid, paths = case.grid, case.grid.paths
    share = paths.shares(case.applicant.bus)
    kept = (np.abs(share) > ON_PATH) & (grid.branches.elements["kind"] != "fuse").to_numpy()
    direction = np.sign(share)
    table = grid.branches.elements.rename(columns={"mw": "cap_mw"}).assign(share=np.abs(share))
    downstream_load = direction * paths.carried(case.load_shares())
    for period in (day, night):
        plants = [plant for plant in case.plants if period.is_day or plant.runs_at_night]
        plants_mw = grid.by_bus([plant.bus for plant in plants], [plant.kw / 1000 for plant in plants])
        demand = table[f"demand_{period.name}_mw"] = downstream_load * case.records.minimum_kw(period, 0) / 1000
        generation = table[f"plants_{period.name}_mw"] = direction * paths.carried(plants_mw)
        table[f"ice_{period.name}_mw"] = (table["cap_mw"] + demand - generation) / table["share"].where(kept)
    return table[kept].round(6).sort_values(["ice_day_mw", "element"]).reset_index(drop=True)


def voltage_change_pct(case: Case, plant: Generator) -> tuple[float, str]:
    """The greatest change that the plant makes at any node, and that node: article 3-19.

    ΔV = S·cos(φ − σ) / Scc at its own, with σ < 0 where it absorbs reactive power. At another node, Scc and φ are
    those of the impedance that the two share.
    """
    faults = case.grid.faults
    if not faults.is_known:
        return np.nan, ""
    shared = positive_sequence(faults.mutual(np.array([plant.bus]))[:, 0])
    # A transformer turns the angles of both the voltage and its change: only nodes of the plant's level are taken.
    is_alike = faults.present.all(axis=1) & np.isclose(faults.volts, faults.volts[plant.bus])
    power = plant.kw * 1000 * (1 + 1j * plant.kvar_per_kw)
    change = np.abs(100 * (shared * np.conj(power)).real / (3 * faults.volts[plant.bus] ** 2)) * is_alike
    # All the nodes beyond the plant change as its own does.
    worst = plant.bus if np.isclose(change[plant.bus], change.max(), rtol=1e-5) else int(change.argmax())
    return float(change[worst]), case.grid.nodes[worst]


def _tests(case: Case, plant: Generator, path: pd.DataFrame, rise_pct: norm.Bound) -> list[Test]:
    grid, mw = case.grid, plant.kw / 1000
    no_source = "" if grid.faults.is_known else "sc_mva"
    downstream = np.flatnonzero(grid.paths.downstream(np.array([plant.bus])))
    downstream = downstream[np.isclose(grid.faults.volts[downstream], grid.faults.volts[plant.bus])]
    sc_mva = grid.faults.levels(downstream)["sc_mva"].set_axis(downstream)

    def in_proportion(test: Test, place: str = "") -> Test:
        """The test of a value that grows as the plant does."""
        return test._replace(place=place, max_kw=float(np.maximum(plant.kw * test.limit / test.value, 0)))

    tests = [in_proportion(judged("size", "3-16", mw, norm.EXPEDITED_KW / 1000, "MW"))]

    lacks = "max_a" if path["cap_mw"][path["kind"].isin(_RATED_KINDS)].isna().any() else ""
    for period in ("day", "night") if len(path) else ():
        weakest = path.sort_values(f"ice_{period}_mw", kind="stable").iloc[0]
        ice_mw = weakest[f"ice_{period}_mw"]
        if lacks or np.isfinite(ice_mw):
            test = judged(f"current_{period}", "3-18", mw, ice_mw, "MW", lacks)
            tests.append(in_proportion(test, weakest["element"] if np.isfinite(ice_mw) else ""))
    tests += unrated_switches(case, "3-18")

    # ICE_RT = Scc_far / 20 − Σ S, where the furthest node downstream is the one of least fault level.
    ice_mva = sc_mva.min() / norm.FAULT_LEVEL_RATIO - sum(other.installed_mva for other in case.generators)
    test = judged("steady_voltage", "3-19", mw / abs(plant.power_factor), ice_mva, "MVA", no_source)
    tests.append(in_proportion(test, "" if no_source else grid.nodes[sc_mva.idxmin()]))

    change, node = voltage_change_pct(case, plant)
    strict, lenient = case.band_pct
    test = judged(
        "voltage_change",
        "3-19",
        change,
        strict,
        "%",
        no_source or "density" * (lenient > strict),
        doubt=lenient - strict,
    )
    tests.append(in_proportion(test, node))

    if plant.machine in norm.STARTING_CURRENT:
        # CCE_FV = Scc / (16·K)
        cce_mva = sc_mva[plant.bus] / (16 * norm.STARTING_CURRENT[plant.machine])
        tests.append(in_proportion(judged("synchronising", "3-21", plant.installed_mva, cce_mva, "MVA", no_source)))

    # CCE_cc = (0.1·Scc − Σ n·S) / n
    room_mva = norm.CONTRIBUTION * sc_mva[plant.bus] - sum(other.fault_mva for other in case.generators)
    cce_mva = room_mva / norm.FAULT_CURRENT[plant.machine]
    tests.append(in_proportion(judged("short_circuit", "3-22", plant.installed_mva, cce_mva, "MVA", no_source)))

    breaking = Breaking(case, plant)
    tests.append(_searched(breaking.test(plant.bus, plant.kw, "3-22"), breaking.limit, plant))
    return tests + [_protection(case, plant, fault, rise_pct) for fault in ("three_phase", "single_phase")]


def unrated_switches(case: Case, article: str) -> list[Test]:
    """A test that is not checked, if the plant's power passes through a switch with no rating."""
    grid = case.grid
    on_path = np.abs(grid.paths.shares(case.applicant.bus)) > ON_PATH
    names = grid.branches.elements["element"][on_path & grid.unrated("switch")]
    test = judged("switches", article, np.nan, norm.LOADING_PCT, "%", "rated_a")
    return [test._replace(place=name) for name in names.sort_values()[:1]]


def _protection(case: Case, plant: Generator, fault: str, rise_pct: norm.Bound) -> Test:
    """How much the plant raises the fault current at its node, over that with the other generators: article 3-23."""
    faults, column = case.faults, {"three_phase": "i3_ka", "single_phase": "i1_ka"}[fault]

    def rise(buses: np.ndarray, kw: np.ndarray) -> np.ndarray:
        after = faults.levels_with(buses, faults.own[buses], buses, kw * plant.fault_mva / plant.kw)
        return 100 * (after[column] / faults.levels(buses)[column] - 1).to_numpy()

    value = rise(np.array([plant.bus]), np.array([plant.kw]))[0]
    doubt = rise_pct.lenient - rise_pct.strict
    lacks = "extremely_inverse" * bool(doubt) if faults.is_known else "sc_mva"
    test = judged(f"protection_{fault}", "3-23", value, rise_pct.strict, "%", lacks, doubt=doubt)
    return _searched(test, lambda buses, kw: {fault: rise(buses, kw) / rise_pct.strict - 1}, plant)


def _searched(test: Test, limit: Limit, plant: Generator) -> Test:
    """With the largest power that passes it, up to a PMGD's."""
    if np.isnan(test.value):
        return test
    return test._replace(max_kw=largest_plants([limit], np.array([plant.bus]), norm.PMGD_KW)["kw"][0])
