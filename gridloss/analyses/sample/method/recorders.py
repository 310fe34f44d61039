"""The inventory of the campaign's meters (resolution CNEE-196-2025, sections 3.2.1 and 3.2.6, item b)."""

import numpy as np
import pandas as pd

from gridloss.analyses.sample import messages
from gridloss.analyses.sample.columns import RECORDERS
from gridloss.analyses.sample.method.schedule import is_visited
from gridloss.analyses.sample.settings import SamplePlan
from gridloss.findings import Findings
from gridloss.text import some_of

ACCURACY_CLASS = 0.2


def check_inventory(inventory: pd.DataFrame, plan: SamplePlan, findings: Findings) -> None:
    listed = inventory.reindex(columns=RECORDERS.names)
    if listed.empty:
        findings.add(messages.NO_ROWS, RECORDERS.name)
    elif (plan.meters or 0) > len(listed):
        findings.add(messages.RECORDERS_SHORT, "study", "sample.meters", meters=plan.meters, count=len(listed))
    for column in ("serial", "code"):
        names = listed[column].dropna()
        findings.add_each(messages.RECORDER_REPEATED, RECORDERS.name, names[names.duplicated()].unique())
    written = listed["accuracy_class"].astype(str).str.replace(",", ".")
    coarse = written.str.extract(r"(\d*\.?\d+)")[0].astype(float) > ACCURACY_CLASS
    if coarse.any():
        findings.add(messages.RECORDER_CLASS, RECORDERS.name, some_of(listed.loc[coarse, "serial"]))


def recorders_table(sample: pd.DataFrame, inventory: pd.DataFrame | None, plan: SamplePlan) -> pd.DataFrame:
    """A row for each recorder, numbered in the inventory's order. With no inventory, serial numbers are left empty."""
    visits = sample[is_visited(sample)].groupby("recorder")
    listed = pd.DataFrame() if inventory is None else inventory.reset_index(drop=True)
    count = max(len(listed), plan.meters or 0, visits.ngroups)
    table = listed.reindex(index=range(count), columns=RECORDERS.names).astype(object)
    table.insert(0, "recorder", np.arange(1, count + 1))
    made = table["recorder"].map(lambda number: f"{plan.code_prefix}M{number:03}")
    table["code"] = table["code"].where(table["code"].notna(), made)
    table["measurements"] = visits.size().reindex(table["recorder"], fill_value=0).to_numpy()
    if "install" in sample:
        table = table.join(visits.agg(install=("install", "min"), remove=("remove", "max")), on="recorder")
    return table
