"""Created records, the plants' shares, the hours that count and a matrix applied, with no power flow."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from gridloss.analyses.fr import FrMatrix, Grid, Intervals, apply_matrix, referred_energy
from gridloss.analyses.fr.method import created
from gridloss.analyses.fr.method.hours import exclusion_notes
from gridloss.analyses.fr.method.plants import Plant
from gridloss.analyses.fr.method.refer import renewal_by_month
from gridloss.analyses.fr.method.shares import loss_shares

GRID = Grid(Intervals(0, 1000), Intervals(2000, 4000))


def plant(name, kw, p_kw, technology="", q_kvar=0):
    output = np.array(p_kw, float)
    return Plant(name, 0, "node", kw, output, q_kvar + np.zeros_like(output), technology)


def test_two_plants_have_four_created_records_in_a_window_and_share_them_by_capacity():
    points = created.created_points(Grid(Intervals(50, 1050), GRID.demand), empty=np.array([37]), plants=2)
    assert points.generation_kw == pytest.approx([362.5, 387.5, 412.5, 437.5])
    assert points.demand_kw == pytest.approx([3500] * 4)
    output = created.share_by_capacity(points, [plant("a", 200, []), plant("b", 800, [])])
    assert output[:, 0] == pytest.approx([72.5, 290])


@pytest.mark.parametrize(
    ("generation_kw", "expected"),
    [(200, [50, 100, 50]), (500, [100, 200, 200]), (1200, [120, 240, 840])],
    ids=["as in the records", "the sun is at its capacity", "beyond all capacity"],
)
def test_technologies_share_as_in_the_nearest_records(generation_kw, expected):
    """In the 24 records of high demand the sun gives three quarters. In the 24 of low demand it gives nothing."""
    plants = [
        plant("small", 100, [0] * 24 + [75] * 24, "solar"),
        plant("large", 200, [0] * 24 + [75] * 24, "solar"),
        plant("river", 700, [200] * 24 + [50] * 24, "hydro"),
    ]
    point = created.Created(np.array([0]), np.array([generation_kw]), np.array([3800.0]))
    output = created.share_by_technology(point, plants, GRID, demand_kw=np.repeat([2200.0, 3900], 24))
    assert output[:, 0] == pytest.approx(expected)


def test_a_created_record_has_the_reactive_ratio_of_the_hours_of_injection():
    recorded = plant("a", 500, [0, 0.5, 399.5], q_kvar=np.array([90, -20, -80]))
    assert created.at_output(recorded, np.array([200.0])).q_kvar == pytest.approx([-50])
    assert created.at_output(plant("idle", 500, [0]), np.array([200.0])).q_kvar == [0]


def quadratic_loss_kw(plants):
    """Each plant relieves a line of its own, and the line that they all share."""
    trunk = (1000 - sum(one.p_kw for one in plants)) ** 2
    running = {one.name: one.p_kw for one in plants}
    return (trunk + sum((300 - running.get(name, 0)) ** 2 for name in "abc")) / 1e4 + np.zeros(1)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_with_quadratic_losses_the_shares_are_shapleys(count):
    plants = [plant("a", 900, [100]), plant("b", 900, [250]), plant("c", 900, [700])][:count]
    orders = list(permutations(range(count)))
    shapley = np.zeros(count)
    for order in orders:
        losses = [quadratic_loss_kw([plants[index] for index in order[:joined]])[0] for joined in range(count + 1)]
        shapley[list(order)] -= np.diff(losses) / len(orders)
    shares = loss_shares(quadratic_loss_kw, plants, quadratic_loss_kw([]), quadratic_loss_kw(plants))
    assert shares[:, 0] == pytest.approx(shapley)


def test_an_hour_whose_flows_fail_is_shared_by_output():
    plants = [plant("a", 900, [100]), plant("b", 900, [300])]
    shares = loss_shares(lambda running: np.array([np.nan]), plants, np.array([50.0]), np.array([30.0]))
    assert shares[:, 0] == pytest.approx([5, 15])


def test_an_exclusion_touches_the_hours_that_it_overlaps_on_its_own_feeder():
    spans = pd.DataFrame(
        [("F", "01:00", "02:00", "fault"), (None, "03:30", "04:10", None), ("G", "00:00", "06:00", "transfer")],
        columns=["feeder", "start", "end", "reason"],
    )
    for edge in ("start", "end"):
        spans[edge] = pd.to_datetime("2025-03-01 " + spans[edge])
    notes = exclusion_notes(pd.date_range("2025-03-01", periods=6, freq="h"), "F", spans)
    assert notes.tolist() == [None, "fault", None, "", "", None]


@pytest.mark.filterwarnings("ignore:.*fr_often_outside")
def test_a_matrix_holds_its_own_limits_and_refers_the_least_generation():
    time = pd.date_range("2025-04-01", periods=5, freq="h")
    generation = pd.Series([0.5, 1000, 500, 500, 0], time)
    demand = pd.Series([2000, 4000, 1999, 4001, 3000], time)
    hourly = apply_matrix(FrMatrix("F", GRID, 1 + np.arange(100) / 1000), demand - generation, generation)
    assert hourly["outside"].tolist() == [False, False, True, True, False]
    assert hourly["fr"].tolist() == pytest.approx([1, 1.099, 1.05, 1.059, np.nan], nan_ok=True)
    assert referred_energy(hourly[:1], generation[:1].to_frame("a"))["fr"].tolist() == [1]


@pytest.mark.parametrize(("named", "joined", "left"), [(None, "", ""), (("old",), "new", "old")])
def test_plants_join_and_leave_only_a_matrix_that_names_them(named, joined, left):
    time = pd.date_range("2025-04-01", periods=720, freq="h")
    hourly = pd.DataFrame({"time": time, "demand_kw": np.where(np.arange(720) < 36, 4400, 3000)})
    matrix = FrMatrix("F", GRID, np.ones(100), plants=named)
    row = renewal_by_month(matrix, hourly, pd.DataFrame({"new": 0.5}, time)).iloc[0]
    assert row[["high_pct", "joined", "left"]].tolist() == [5, joined, left]
