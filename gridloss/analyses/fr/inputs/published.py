"""`[fr.published]`: matrices calculated earlier or by someone else, each given its feeder and compared with ours."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gridloss.analyses.fr import matrix_messages, messages
from gridloss.analyses.fr.inputs.matrix import StoredMatrix, read_matrices
from gridloss.analyses.fr.method.remarks import remark_on_limits
from gridloss.analyses.fr.method.windows import FrMatrix, Grid, Intervals, compare_matrices, window_sums
from gridloss.analyses.fr.settings import FrSettings
from gridloss.findings import Findings
from gridloss.running.context import Context
from gridloss.running.memo import call
from gridloss.text import some_of


def read_published(context: Context, settings: FrSettings, feeders: list[str]) -> dict[str, FrMatrix]:
    """By feeder. A matrix that names none is of the only one in `feeders`."""
    matrices: dict[str, FrMatrix] = {}
    for source in settings.published:
        file = source.path[0].name
        for stored in context.data.value(call(read_matrices, source)):
            if stored.feeder is None and len(feeders) > 1:
                context.findings.add(messages.WHICH_FEEDER, "fr.published", file=file, names=some_of(feeders))
                continue
            matrix = _matrix_of(stored, settings)
            feeder = stored.feeder or next(iter(feeders), source.path[0].stem)
            if feeder in matrices:
                context.findings.add(matrix_messages.MATRIX_TWICE, "fr.published", file=file, feeder=feeder)
            matrices[feeder] = replace(matrix, feeder=feeder)
    return matrices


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
