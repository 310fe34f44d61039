"""`[fr.published]`: matrices calculated earlier or by someone else, each given its feeder and compared with ours."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridloss.analyses.fr import matrix_messages, messages
from gridloss.analyses.fr.inputs.matrix import StoredMatrix, read_matrices
from gridloss.analyses.fr.method.dates import in_force_from
from gridloss.analyses.fr.method.in_force import Dated, in_order
from gridloss.analyses.fr.method.remarks import remark_on_limits
from gridloss.analyses.fr.method.windows import FrMatrix, Grid, Intervals, compare_matrices, window_sums
from gridloss.analyses.fr.settings import FrSettings
from gridloss.findings import Findings
from gridloss.running.context import Context
from gridloss.running.memo import call
from gridloss.text import some_of


def read_published(context: Context, settings: FrSettings, feeders: list[str]) -> dict[str, list[Dated]]:
    """By feeder, the earliest first. A matrix that names none is of the only one in `feeders`."""
    found: dict[str, list[Dated]] = {}
    # With no feeder in the study, the matrices that name none go by the first file's name.
    unnamed = next(iter(feeders or [source.path[0].stem for source in settings.published]), "")
    for source in settings.published:
        file = source.path[0].name
        first = in_force_from(source.event) if source.event else source.valid_from
        if first and source.valid_to and source.valid_to < first:
            context.findings.add(matrix_messages.NEVER_IN_FORCE, "fr.published", file=file, first=first)
        if first and first.day != 1:
            due = in_force_from(first)
            context.findings.add(matrix_messages.ODD_START, "fr.published", file=file, first=first, due=due)
        for stored in context.data.value(call(read_matrices, source)):
            if stored.feeder is None and len(feeders) > 1:
                context.findings.add(messages.WHICH_FEEDER, "fr.published", file=file, names=some_of(feeders))
                continue
            matrix = replace(_matrix_of(stored, settings), feeder=stored.feeder or unnamed)
            own = found.setdefault(matrix.feeder, [])
            own.append(Dated(matrix, first, source.valid_to))
            if len({dated.first for dated in in_order(own)}) < len(own):
                context.findings.add(matrix_messages.MATRIX_TWICE, "fr.published", file=file, feeder=matrix.feeder)
    return {feeder: in_order(matrices) for feeder, matrices in found.items()}


def comparison_table(published: FrMatrix, ours: FrMatrix, records: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """`difference_kwh` is how much more the published matrix refers in each of its windows' real records."""
    remark_on_limits(published, ours, findings)
    real = records[records["record"] == "real"]
    generation, demand = real["generation_kw"].to_numpy(), real["demand_kw"].to_numpy()
    their_demand = demand
    if published.demand_definition != ours.demand_definition:
        saving = (real["loss_without_kw"] - real["loss_with_kw"]).to_numpy()
        their_demand = demand + (saving if published.demand_definition == "flow_without_pmgd" else -saving)
    more = generation * (published.look_up(generation, their_demand) - ours.look_up(generation, demand))
    by_window = window_sums(published.grid.window(generation, their_demand), np.nan_to_num(more))
    return compare_matrices(published, ours).assign(difference_kwh=by_window)


def _matrix_of(stored: StoredMatrix, settings: FrSettings) -> FrMatrix:
    grid = Grid(Intervals(*stored.generation_kw), Intervals(*stored.demand_kw))
    return FrMatrix(stored.feeder or "", grid, stored.fr.ravel(), stored.demand or settings.demand, stored.plants)
