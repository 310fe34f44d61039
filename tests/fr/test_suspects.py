import numpy as np
import pandas as pd
import pytest

from gridloss.analyses.fr.method.suspects import suspect_spans
from gridloss.demand.calendar import Calendar

CALENDAR = Calendar(pd.date_range("2025-01-01", periods=4000, freq="h"))


def ordinary_demand():
    hour = np.arange(len(CALENDAR))
    daily, seasonal = 1 + 0.4 * np.sin(hour * np.pi / 12), 1 + 0.3 * np.sin(hour * np.pi / 4380)
    noise = np.random.default_rng(1).normal(1, 0.03, len(hour))
    return 2000 * daily * seasonal * noise * np.where(CALENDAR.day_type == 2, 0.6, 1)


def test_seasons_sundays_gaps_and_a_slow_heat_wave_are_not_suspect():
    demand = ordinary_demand()
    demand[500:560] = np.nan
    demand[2000:2120] += 700 * np.hanning(120)
    assert suspect_spans(CALENDAR, demand).empty


def test_a_fault_and_transfers_both_ways_are_found_to_the_hour():
    demand = ordinary_demand()
    demand[300:302] = 0
    demand[1500:1600] += 900
    demand[3000:3020] -= 800
    spans = suspect_spans(CALENDAR, demand)
    assert list(spans["start"]) == list(CALENDAR.time[[300, 1500, 3000]])
    assert list(spans["end"]) == list(CALENDAR.time[[302, 1600, 3020]])
    assert list(spans["reason"]) == ["fault", "load transfer", "load transfer"]


@pytest.mark.parametrize("demand", [np.full(4000, np.nan), np.zeros(4000)])
def test_records_that_say_nothing_give_no_suspects(demand):
    assert suspect_spans(CALENDAR, demand).empty


def test_in_a_real_year_of_demand_only_the_three_events_put_there_are_found(shared):
    case = shared / "data/fr-case"
    head, generation = (pd.read_csv(case / f"{name}.csv", parse_dates=["time"]) for name in ("head", "generation"))
    demand = head.set_index("time")["p_kw"] + generation.groupby("time")["p_kw"].sum()
    events = pd.read_csv(case / "exclusions.csv", parse_dates=["start", "end"]).drop(columns="feeder")
    pd.testing.assert_frame_equal(suspect_spans(Calendar(demand.index), demand.to_numpy())[events.columns], events)
