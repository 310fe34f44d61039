"""Whether a feeder's records and plants are those that the norm of 2026 asks for."""

import numpy as np
import pandas as pd

from gridloss.analyses.fr import norm_messages
from gridloss.analyses.fr.method.case import Case
from gridloss.analyses.fr.method.plants import not_running
from gridloss.findings import Findings
from gridloss.text import some_of

_MONTHS, _DAYS = 12, 365
_LARGEST_PMGD_KW = 9000  # article 1-13
_LARGEST_EG_KW = 300  # a customer's own equipment, by Chile's law 21.118


def remark_on_records(case: Case, findings: Findings) -> None:
    """Twelve months of demand, up to 30 September, with the head's voltage and the plants' reactive power.

    Abnormal hours are taken out of the twelve months, and do not shorten them. A month with no valid hour does.

    References
    ----------
    CNE (Chile), Norma Técnica de Conexión y Operación de PMGD (NTCO), February 2026, articles 4-3 and 4-4.
    """
    head, clock = case.feeder.head, case.time.tz_localize(None)
    read = clock[np.isfinite(head.p_kw)]
    days = (read[-1].normalize() - read[0].normalize()).days + 1
    months = pd.PeriodIndex(clock[case.reasons == ""], freq="M").nunique()
    if days < _DAYS or months < _MONTHS:
        findings.add(norm_messages.UNDER_A_YEAR, "fr", case.name, days=days, months=months)
    if not np.isfinite(head.v_pu).any():
        findings.add(norm_messages.NO_HEAD_VOLTAGE, "fr", case.name, v_pu=case.net["ext_grid"]["vm_pu"].iloc[0])
    if case.plants and not case.settings.events and (read[-1].month, read[-1].day) != (9, 30):
        findings.add(norm_messages.OTHER_END, "fr", case.name, end=read[-1])
    for event in case.settings.events:
        earlier = ((clock < pd.Timestamp(event.date)) & (case.reasons == "")).sum()
        if event.kind == "topology" and event.feeder in (None, case.name) and earlier:
            findings.add(norm_messages.BEFORE_THE_CHANGE, "fr", case.name, day=event.date, hours=earlier)
    unstated = [plant for plant in case.plants if case.settings.plant(plant.name).power_factor is None]
    if at_unity := [plant.name for plant in unstated if not np.nan_to_num(plant.q_kvar).any()]:
        findings.add(norm_messages.NO_REACTIVE_POWER, "fr", case.name, names=some_of(at_unity))


def remark_on_sizes(case: Case, findings: Findings) -> None:
    """A plant too large to be a PMGD, and a generator too large to be anything else."""
    for plant in (*case.plants, *filter(None, [case.applicant])):
        if plant.kw > _LARGEST_PMGD_KW:
            findings.add(norm_messages.TOO_LARGE, "fr", plant.name, kw=plant.kw, most=_LARGEST_PMGD_KW)
    generators = case.feeder.net["sgen"]
    running = generators[generators["in_service"] & ~not_running(generators)]
    unmarked = running[~running["pmgd"].astype(bool) & (running["kw"] > _LARGEST_EG_KW)]
    findings.add_each(norm_messages.NOT_MARKED, "generators", unmarked["name"], kw=unmarked["kw"])
