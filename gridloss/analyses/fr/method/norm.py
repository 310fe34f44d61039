"""Whether a feeder's records are those that the norm of 2026 asks for."""

import numpy as np
import pandas as pd

from gridloss.analyses.fr import norm_messages
from gridloss.analyses.fr.method.case import Case
from gridloss.findings import Findings
from gridloss.text import some_of

_MONTHS, _DAYS = 12, 365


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
    unstated = [plant for plant in case.plants if case.settings.plant(plant.name).power_factor is None]
    if at_unity := [plant.name for plant in unstated if not np.nan_to_num(plant.q_kvar).any()]:
        findings.add(norm_messages.NO_REACTIVE_POWER, "fr", case.name, names=some_of(at_unity))
