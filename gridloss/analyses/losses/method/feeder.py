"""The losses of one feeder: the task that runs for each."""

import numpy as np
import pandas as pd

from gridloss.analyses.losses.method.alerts import report_unmodelled, substation_loss_kwh
from gridloss.analyses.losses.method.elements import element_figures
from gridloss.analyses.losses.method.head_alerts import report_matching, report_off_bills
from gridloss.analyses.losses.method.own_solution import report_own_solution
from gridloss.analyses.losses.method.stress import report_stress
from gridloss.analyses.losses.method.unsolved import report_unsolved
from gridloss.demand.feeder import Feeder
from gridloss.demand.snapshot import has_bills
from gridloss.findings import Findings
from gridloss.flow import circuit_of
from gridloss.flow.matching import solve_matched
from gridloss.flow.solution import at_steps
from gridloss.network.tree import find_tree
from gridloss.network.voltages import nominal_kv
from gridloss.tasks import Tables


def has_lv_meter(load: pd.DataFrame) -> pd.Series:
    return (load["level"] == "lv") & (load["class"] != "lighting") & load["kva"].isna()


def feeder_losses(feeder: Feeder, findings: Findings, meter_w: float | dict[str, float]) -> Tables:
    """`hourly`, `about` (one row), and a table for each kind of element.

    `meter_w` is what each LV meter consumes [W]: 3 in annex 1, section 2.3, of ENEE Distribución's Balance de Energía
    y Potencia. Where meters differ, it is their mean on each feeder.
    """
    net, demand, bills = feeder.net, feeder.demand, feeder.bills
    circuit = circuit_of(net, feeder.engine)
    conditions, solution = solve_matched(feeder, circuit, elements=True)
    peak = np.nan_to_num(solution.head_kw, nan=-np.inf).argmax(keepdims=True)
    at_peak = circuit.solve(demand.at(peak), at_steps(conditions, peak), elements=True)

    load, converged = net["load"], solution.converged
    meters = int(has_lv_meter(load).sum())
    watts = meter_w[feeder.name] if isinstance(meter_w, dict) else meter_w
    counted = np.where(converged, 1.0, np.nan)
    hourly = pd.DataFrame(
        {
            **{
                name: getattr(solution, name)
                for name in ("head_kw", "head_kvar", "load_kw", "generation_kw", "loss_kw")
            },
            "converged": converged,
            **{f"{category}_kw": values for category, values in solution.losses_kw.items()},
            "meters_kw": counted * meters * watts / 1000,
            "billed_kw": counted * bills.total_kw(~bills.generates),
            "estimated_kw": feeder.zones.estimated_kw if feeder.zones else demand.total_kw(~demand.generates),
            "factor_p": solution.factor_p,
            "factor_q": solution.factor_q,
            "measured": solution.matched,
            "v_min_pu": solution.v_min_pu,
            "v_max_pu": solution.v_max_pu,
        }
    )
    unserved_kw = bills.total_kw(~load["in_service"].to_numpy(bool)[bills.row])
    by_energy = feeder.head.hours_by_energy(feeder.calendar) & demand.total_kw(demand.is_scaled).any()
    held_hours = feeder.head.held_hours
    about = {
        "kv": nominal_kv(net),
        "substation_kwh": substation_loss_kwh(feeder, solution, findings),
        "meters": meters,
        "unserved_kwh": unserved_kw[converged].sum(),
        "measured_hours": int((solution.matched | by_energy).sum() if held_hours is None else held_hours.sum()),
        "has_bills": has_bills(feeder),
    }
    tree = find_tree(net)
    report_unsolved(feeder, circuit, tree, conditions, solution, findings)
    report_unmodelled(feeder, tree, findings)
    report_own_solution(feeder, circuit, findings)
    report_matching(feeder, solution, findings)
    if about["has_bills"]:
        report_off_bills(feeder, solution, findings)
    report_stress(feeder, tree, solution, findings)
    elements = element_figures(net, tree, solution, at_peak)
    return {"hourly": hourly, "about": pd.DataFrame([about]), **elements}
