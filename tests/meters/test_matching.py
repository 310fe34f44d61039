"""The flow meets every meter. The readings are OpenDSS's, on the town as it really consumes."""

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.demand.metering import fitting
from gridloss.flow.radial import RadialCircuit
from gridloss.running.data import StudyData
from tests.manual.declared import assert_as_declared
from tests.meters.town import bills_by_transformer, in_opendss, period, town, with_theft
from tests.studies import codes, run, two_bus_loss_kw, write_study

DAYS = period("2023-03-01", "2023-03-02")
STUDY = DAYS + "[losses]\nmeter_w = 0\n"
FEBRUARY = period("2023-02-01", "2023-02-28") + "[losses]\nmeter_w = 0\n"
THEFT = {"T1": 0.2, "T3": 0.5, "T5": 0.3, "T6": 0.3}


def whole_town():
    tables = town()
    lamps = pd.DataFrame({"id": ["lamp"], "node": "n3.2", "class": "lighting", "phases": "A", "kwh": 6000})
    solar = {"id": ["g"], "node": "n4.3", "kw": 60, "kwh": 90_000, "curve": "solar", "phases": "ABC"}
    return tables | {"customers": pd.concat([tables["customers"], lamps]), "generators": pd.DataFrame(solar)}


@pytest.fixture(scope="module")
def truth(tmp_path_factory):
    folder = tmp_path_factory.mktemp("truth")
    return in_opendss(write_study(folder, with_theft(whole_town(), THEFT), STUDY), folder / "dss")


@pytest.fixture(scope="module")
def stolen(tmp_path_factory):
    """By transformer, over the two days: the share of their month that the customers' curves give them."""
    folder = tmp_path_factory.mktemp("bills")
    study = gridloss.load_study(write_study(folder, town(), STUDY))
    bills = StudyData(study).feeders()[0].bills
    kwh = {f"T{pole + 1}": bills.total_kw(bills.row // 4 == pole).sum() for pole in range(6)}
    return pd.Series(kwh) * pd.Series(THEFT).reindex(list(kwh), fill_value=0)


def hourly(kw, **columns):
    return kw.rename_axis(index="time", columns="meter").stack().rename("p_kw").reset_index().assign(**columns)


def head_of(truth):
    return truth.head.rename_axis("time").rename("p_kw").reset_index()


def zones_of(result):
    return result.tables["meter_zones"].set_index("meter")


def assert_zones_add_up(result):
    zones, feeder = zones_of(result), result.tables["feeders"].iloc[0]
    assert zones["in_kwh"].sum() == pytest.approx(feeder["head_kwh"] + feeder["generation_kwh"])
    for name in ("billed_kwh", "technical_kwh", "non_technical_kwh"):
        assert zones[name].sum(skipna=False) == pytest.approx(feeder[name], nan_ok=True)
    monthly = result.tables["meter_zones_monthly"].groupby("meter")["in_kwh"].sum()
    assert monthly[zones.index].to_numpy() == pytest.approx(zones["in_kwh"].to_numpy())


def test_nested_hourly_meters_on_every_kind_of_element(tmp_path, truth, stolen):
    meters = pd.concat(
        [
            hourly(truth.entering[["R", "L5"]]),
            hourly(truth.entering[["T1"]], side="primary"),
            hourly(truth.leaving[["T3", "T4"]]),
        ]
    )
    tables = whole_town() | {"network_meters": meters, "head": head_of(truth)}
    result = run(tmp_path, tables, STUDY)
    zones = zones_of(result)
    expected = {"T1": stolen["T1"], "T3": stolen["T3"], "T4": 0, "R": 0, "L5": stolen["T5"] + stolen["T6"]}
    assert zones["non_technical_kwh"].to_dict() == pytest.approx(expected | {"F": 0}, abs=0.5)
    assert list(zones.index[:3]) == ["L5", "T3", "T1"]
    assert list(result.tables["inspections"]["meter"]) == ["L5", "T3", "T1"]
    assert result.tables["hourly"]["loss_kw"].to_numpy() == pytest.approx(truth.loss.to_numpy(), rel=1e-3)
    assert not {code for code in codes(result) if "meter" in code}
    assert_zones_add_up(result)
    assert_as_declared(result, whole=["meters"])

    exported = in_opendss(tmp_path / "study.toml", tmp_path / "dss")
    assert exported.entering[["R", "L5", "T1"]].to_numpy() == pytest.approx(truth.entering[["R", "L5", "T1"]], rel=1e-3)
    assert exported.leaving[["T3", "T4"]].to_numpy() == pytest.approx(truth.leaving[["T3", "T4"]], abs=0.02)


@pytest.fixture(scope="module")
def february(tmp_path_factory):
    folder = tmp_path_factory.mktemp("february")
    return in_opendss(write_study(folder, with_theft(whole_town(), THEFT), FEBRUARY), folder / "dss")


def monthly(kw, **columns):
    return pd.DataFrame({"meter": kw.columns, "month": 2, "kwh": kw.sum().to_numpy(), **columns})


@pytest.mark.parametrize("head", ["head", "head_energy", None])
def test_monthly_meters_below_an_hourly_one_in_the_same_file(tmp_path, february, head):
    recloser = hourly(february.entering[["R"]]).drop(range(100, 130))
    meters = pd.concat([monthly(february.leaving[["T1", "T3", "T5", "T6"]]), recloser])
    heads = {"head": head_of(february), "head_energy": {"month": [2], "kwh": february.head.sum()}}
    result = run(tmp_path, whole_town() | {"network_meters": meters} | ({head: heads[head]} if head else {}), FEBRUARY)
    stolen = (bills_by_transformer(town())["kwh_02"] * pd.Series(THEFT)).dropna()
    zones = zones_of(result)
    assert zones["non_technical_kwh"][stolen.index].to_numpy() == pytest.approx(stolen.to_numpy(), rel=2e-3)
    assert set(result.tables["inspections"]["meter"]) == set(THEFT)
    assert result.tables["feeders"]["technical_kwh"][0] == pytest.approx(february.loss.sum(), rel=2e-3)
    assert {code for code in codes(result) if "meter" in code} == {"network_meter_gaps"}
    assert_zones_add_up(result)


@pytest.mark.parametrize("depth", ["transformers", "mv"])
def test_what_a_depth_leaves_out_is_not_flagged(tmp_path, february, depth):
    meters = pd.concat(
        [
            monthly(february.leaving[["T1", "T3", "T4", "T5", "T6"]]),
            monthly(february.entering[["T2", "R"]], side="primary"),
        ]
    )
    tables = whole_town() | {"network_meters": meters, "head": head_of(february)}
    result = run(tmp_path, tables, FEBRUARY, network=f'depth = "{depth}"')
    assert set(result.tables["inspections"].query("flagged")["meter"]) == set(THEFT)
    assert zones_of(result)["in_kwh"]["T3"] == pytest.approx(february.leaving["T3"].sum())
    assert_zones_add_up(result)


@pytest.mark.parametrize(
    ("network", "demand"),
    [("", "load_model = { z = 0.6, i = 0.2 }"), ("", 'allocate = "kva"'), ('engine = "pandapower"', "")],
)
def test_the_exported_flow_meets_the_meters_with_any_loads_or_engine(tmp_path, truth, network, demand):
    hours = slice(18, 21) if network else slice(None)
    read = truth.entering[["R", "T3"]][hours]
    tables = town() | {"network_meters": hourly(read, side="primary"), "head": head_of(truth)[hours]}
    study = write_study(tmp_path, tables, "[losses]\n", network=network, demand=demand)
    assert in_opendss(study, tmp_path / "dss").entering[["R", "T3"]].to_numpy() == pytest.approx(read, rel=3e-3)


def test_meters_alone_give_the_load_of_a_feeder_with_no_bills(tmp_path, february):
    tables = {name: table for name, table in town().items() if name != "customers"}
    result = run(tmp_path, tables | {"network_meters": monthly(february.leaving[["T1", "T3"]])}, FEBRUARY)
    # The four transformers with no meter are like the two that have one.
    assert result.tables["hourly"]["load_kw"].sum() == pytest.approx(
        3 * february.leaving[["T1", "T3"]].sum().sum(), rel=1e-3
    )
    assert zones_of(result)["non_technical_kwh"].isna().all()
    assert "zones_without_bills" in codes(result)


def test_many_hourly_transformer_meters_take_one_shape_each(tmp_path, truth, monkeypatch):
    monkeypatch.setattr(fitting, "MOST_SHAPES", 5)
    read = truth.leaving[[f"T{pole}" for pole in range(1, 7)]]
    study = write_study(tmp_path, whole_town() | {"network_meters": hourly(read), "head": head_of(truth)}, STUDY)
    assert StudyData(gridloss.load_study(study)).feeders()[0].demand.scaled.sum() == 6
    assert in_opendss(study, tmp_path / "dss").leaving[read.columns].to_numpy() == pytest.approx(read, abs=0.1)


def test_a_head_that_reads_more_than_its_meters_does_not_overload_the_one_transformer_without_one(tmp_path, february):
    tables = whole_town()
    tables["transformers"].loc[1, "kva"] = 15
    tables["customers"].loc[tables["customers"]["node"].str.startswith("n2."), "kwh_02"] = 300
    meters = monthly(february.leaving[["T1", "T3", "T4", "T5", "T6"]])
    head = {"month": [2], "kwh": 1.3 * february.head.sum()}
    result = run(tmp_path, tables | {"network_meters": meters, "head_energy": head}, FEBRUARY)
    assert result.tables["feeders"]["head_kwh"][0] == pytest.approx(head["kwh"])
    assert result.layers["transformers"].set_index("id")["loading_max_pct"]["T2"] < 200
    assert "network_meter_not_met" in codes(result)
    assert zones_of(result)["in_kwh"]["T3"] == pytest.approx(february.leaving["T3"].sum())
    assert zones_of(result)["rank"]["F"] == 1
    assert_zones_add_up(result)


def test_the_fr_is_that_of_the_real_loads(tmp_path, truth):
    def fr(name, tables):
        tables["generators"]["pmgd"] = True
        return (
            run(tmp_path / name, tables | {"head": head_of(truth)}, DAYS + '[fr]\ndepth = "lv"\n')
            .tables["fr_windows"]["fr"]
            .to_numpy()
        )

    real = fr("real", with_theft(whole_town(), THEFT))
    meters = hourly(truth.leaving[["T1", "T3", "T4", "T5", "T6"]])
    by_meters, by_bills = fr("meters", whole_town() | {"network_meters": meters}), fr("bills", whole_town())
    assert np.nanmedian(np.abs(by_meters - real)) < 0.05 * np.nanmedian(np.abs(by_bills - real))


def test_a_check_solves_nothing_and_a_held_scenario_keeps_the_matched_loads(tmp_path, truth, monkeypatch):
    edit = '{ layer = "lines", where = { id = "l1.1" }, set = { length_m = 15.001 } }'
    scenario = f'[[scenario]]\nname = "held"\ndemand.hold = true\nnetwork.edits = [{edit}]\n'
    tables = whole_town() | {"network_meters": hourly(truth.leaving[["T1", "T3", "T5", "T6"]])}
    study = write_study(tmp_path, tables, STUDY + scenario)
    held = gridloss.run(study).scenarios["held"]
    assert held.tables["feeders"]["technical_kwh"][0] == pytest.approx(truth.loss.sum(), rel=1e-3)
    assert "meter_zones" not in held.tables
    monkeypatch.setattr(RadialCircuit, "solve", None)
    assert "network_meters" not in set(gridloss.check(study).tables["findings"]["layer"])


def test_a_model_takes_meters_by_its_own_names(tmp_path):
    (tmp_path / "Master.dss").write_text(
        """New Circuit.F basekv=10 bus1=a r1=0 x1=0.0001 r0=0 x0=0.0001
        New Line.L1 bus1=a bus2=b r1=2 x1=0 r0=2 x0=0 c1=0 c0=0 length=1
        New Line.L2 bus1=a bus2=c r1=2 x1=0 r0=2 x0=0 c1=0 c0=0 length=1
        New Load.B bus1=b kv=10 kw=100 pf=1
        New Load.C bus1=c kv=10 kw=100 pf=1
        Set VoltageBases=[10]
        CalcVoltageBases"""
    )
    time = pd.date_range("2023-03-01", periods=48, freq="h")
    meters = {"meter": "Line.L1", "time": time, "p_kw": 1000 + two_bus_loss_kw(1000)}
    result = run(tmp_path, {"network_meters": meters}, STUDY, network='path = "Master.dss"')
    expected = 48 * (two_bus_loss_kw(1000) + two_bus_loss_kw(100))
    assert result.tables["feeders"]["technical_kwh"][0] == pytest.approx(expected, rel=1e-3)
    assert zones_of(result)["technical_kwh"]["Line.L1"] == pytest.approx(48 * two_bus_loss_kw(1000), rel=1e-3)
