"""Theft planted below a tenth of a real utility's transformers, and found from their monthly meters.

    python benchmarks/theft.py [FOLDER] [--seeds 2 3] [--step 6] [--cache FOLDER]

FOLDER holds the layers and curves; default ../shared/data/tapejara. Each thief's transformer delivers 20 to 60 % more
than its customers are billed. OpenDSS solves the network as it really consumes, at every `step`-th hour of each type of
day in each month. A meter's energy is what its customers take, which is known in every hour, plus the losses that
OpenDSS finds below it.

Each seed is studied three times: with exact meters and records, and twice with meters that err by 1 %, are read up to
ten days early or late, and with 2 % of the customers recorded on another transformer, either a near one or any.
"""

import argparse
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import opendssdirect
import pandas as pd
import pyogrio
from scipy.spatial import KDTree

import gridloss
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.demand.metering.faults import KINDS
from gridloss.findings import Findings
from gridloss.flow import solve_feeder
from gridloss.flow.meter_matching import matched_to_meters
from gridloss.running.data import StudyData
from gridloss.write.opendss import write_opendss
from gridloss.write.opendss.names import Names

MONTHS = list(MONTHLY_KWH)
THIEVES, THEFT, METER_ERROR, MOST_DAYS_OFF, WRONG_LINKS, TOP = 0.1, (0.2, 0.6), 0.01, 10, 0.02, 0.15


def study_of(layers, curves, **measurements):
    period = {"start": "2024-01-01", "end": "2024-12-31"}
    sections = {"period": period, "network": layers, "demand": {"curves": curves}, "losses": {"meter_w": 0}}
    return gridloss.load_study(sections | {"measurements": measurements})


def is_metered_customer(layers):
    customers, transformers = layers["customers"], layers["transformers"]
    public = transformers["id"][~transformers["private"].fillna(False).astype(bool)]
    return customers["transformer"].isin(public) & (customers["class"] != "lighting") & (customers["level"] == "lv")


def plant(layers, random):
    """The layers as they really consume, and each thief's kWh."""
    customers, is_ours = layers["customers"].copy(), is_metered_customer(layers)
    billed = customers[is_ours].groupby("transformer")[MONTHS].sum().sum(axis=1)
    thieves = random.choice(billed.index[billed > 0], round(THIEVES * len(billed)), replace=False)
    share = pd.Series(random.uniform(*THEFT, len(thieves)), thieves)
    customers[MONTHS] = customers[MONTHS].mul(1 + customers["transformer"].map(share).fillna(0) * is_ours, axis=0)
    return layers | {"customers": customers}, (share * billed).dropna()


def opendss_kwh(feeder, step):
    """Rows for the head and for each transformer's secondary, and a column for each month."""
    calendar, demand, net = feeder.calendar, feeder.demand, feeder.net
    transformers = net["trafo"]["name"][(net["trafo"]["kind"] == "transformer") & net["trafo"]["in_service"]].tolist()
    owner = np.append(net["load"]["transformer"], net["sgen"]["transformer"])
    owner = owner[demand.row + demand.generates * len(net["load"])]
    signed = demand.p_kw * np.where(demand.generates, -1, 1)[:, None]
    everything = np.ones(len(owner), bool)
    taken = np.array([demand.total(signed, terms) for terms in (everything, *(owner == it for it in transformers))])
    kwh = np.array([calendar.by_month(row) for row in taken])

    dss, names = opendssdirect.NewContext(), Names()
    elements = [f"Transformer.{names.new('Transformer', name, 'transformers')}" for name in transformers]
    dss.Basic.AllowChangeDir(False)
    with tempfile.TemporaryDirectory() as folder:
        write_opendss(feeder, Path(folder), Findings())
        dss(f'Redirect "{Path(folder, "circuit.dss")}"')
        dss("BatchEdit EnergyMeter..* enabled=no\nSet Mode=Yearly StepSize=1h Number=1 Tolerance=1e-5")
        for month, period in enumerate(calendar.months):
            dss(f'Redirect "{Path(folder, f"loads_{period}.dss")}"')
            hours = np.flatnonzero(calendar.month_index == month)
            slots, first, count = np.unique(calendar.slot[hours], return_index=True, return_counts=True)
            sampled = slots % step == month % step
            for hour, weight in zip(hours[first[sampled]], count[sampled] * step, strict=True):
                # OpenDSS adds an hour and then solves, and numbers a shape's points from 1.
                dss.Solution.Hour(int(hour))
                dss.Solution.Solve()
                if not dss.Solution.Converged():
                    raise RuntimeError(f"OpenDSS did not converge at hour {hour}")
                kw = [-dss.Circuit.TotalPower()[0], *(_delivered_kw(dss, element) for element in elements)]
                kwh[:, month] += weight * (kw - taken[:, hour])
    return pd.DataFrame(kwh, [feeder.name, *transformers], range(1, 13))


def _delivered_kw(dss, element):
    if dss.Circuit.SetActiveElement(element) < 0:
        raise RuntimeError(f"the export has no {element}")
    return -sum(dss.CktElement.TotalPowers()[2::2])


def misread(kwh, random):
    """Each meter has its own error all year, and its own day of reading. The year before and after is like this one."""
    days = np.tile(pd.period_range("2024-01", periods=12, freq="M").days_in_month, 3)
    edges = np.append(0, np.cumsum(days))
    rows = []
    for months in kwh.to_numpy():
        read_on = edges[12:25] + random.integers(-MOST_DAYS_OFF, MOST_DAYS_OFF + 1) + random.integers(-1, 2, 13)
        register = np.interp(read_on, edges, np.append(0, np.cumsum(np.tile(months, 3))))
        rows.append(np.diff(register) * (1 + METER_ERROR * random.standard_normal()))
    return pd.DataFrame(rows, kwh.index, kwh.columns)


def mislinked(layers, random, near):
    """Some customers are recorded beside a customer of another transformer: one of the three nearest, or any."""
    customers, is_ours = layers["customers"].copy(), is_metered_customer(layers)
    rows_of = customers[is_ours].groupby("transformer").groups
    places = layers["transformers"].set_index("id").geometry[list(rows_of)]
    xy = places.get_coordinates().to_numpy()
    others = KDTree(xy).query(xy, 4 if near else len(xy))[1][:, 1:]
    columns = ["node", "transformer", "feeder", "phases"]
    for row in random.choice(customers.index[is_ours], round(WRONG_LINKS * is_ours.sum()), replace=False):
        other = places.index[random.choice(others[places.index.get_loc(customers["transformer"][row])])]
        customers.loc[row, columns] = layers["customers"].loc[random.choice(rows_of[other]), columns]
    return layers | {"customers": customers}


def measurements_of(kwh, layers):
    rows = kwh.rename_axis(index="meter", columns="month").stack().rename("kwh").reset_index()
    is_head = rows["meter"].isin(layers["sources"]["id"])
    return {"network_meters": rows[~is_head], "head_energy": rows[is_head].rename(columns={"meter": "feeder"})}


def scores(result, stolen, is_exact):
    """In per cent. The top is that of the transformers' count, in a ranking that also holds the heads."""
    zones = result.tables["meter_zones"].set_index("meter")
    zones = zones[zones.index != zones["feeder"]]
    honest = zones.drop(stolen.index)
    is_flagged = zones["non_technical_kwh"] > zones["noise_kwh"]
    is_flagged |= zones.index.isin(result.tables["inspections"].query("flagged")["meter"])
    found = {
        "stolen in top 15 %": 100 * stolen[zones["rank"][stolen.index] <= TOP * len(zones)].sum() / stolen.sum(),
        "stolen flagged": 100 * stolen[is_flagged[stolen.index]].sum() / stolen.sum(),
        "honest flagged": 100 * is_flagged[honest.index].mean(),
        "meters set aside": result.tables["inspections"]["diagnosis"].isin(KINDS).sum(),
    }
    sizes = {
        "worst size error": 100 * (zones["non_technical_kwh"][stolen.index] / stolen - 1).abs().max(),
        "worst honest, of bills": 100 * (honest["non_technical_kwh"].abs() / honest["billed_kwh"].clip(lower=1)).max(),
    }
    return found | sizes if is_exact else found


def cost_in_flows(study):
    """CPU seconds of matching the meters, over those of one flow of the year."""
    feeders = StudyData(study, only_checked=True).feeders()
    seconds = []
    for work in (solve_feeder, solve_feeder, lambda feeder: matched_to_meters(feeder, Findings())):
        start = time.process_time()
        list(map(work, feeders))
        seconds.append(time.process_time() - start)
    return seconds[2] / seconds[1]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, nargs="?", default=Path(__file__).parents[2] / "shared/data/tapejara")
    parser.add_argument("--seeds", type=int, nargs="+", default=[2, 3])
    parser.add_argument("--step", type=int, default=6, choices=(1, 2, 3, 4, 6))
    parser.add_argument("--cache", type=Path, help="keeps OpenDSS's energies from one run to the next")
    arguments = parser.parse_args()
    path, curves = arguments.data / "layers.gpkg", pd.read_csv(arguments.data / "curves.csv")
    layers = {name: gpd.read_file(path, layer=name) for name, _ in pyogrio.list_layers(path)}
    for seed in arguments.seeds:
        random = np.random.default_rng(seed)
        real, stolen = plant(layers, random)
        stored = arguments.cache and arguments.cache / f"theft_{seed}_{arguments.step}.csv"
        if stored and stored.exists():
            kwh = pd.read_csv(stored, index_col=0).rename(columns=int)
        else:
            kwh = pd.concat([opendss_kwh(it, arguments.step) for it in StudyData(study_of(real, curves)).feeders()])
        if stored:
            kwh.to_csv(stored)
        studies = {"exact": study_of(layers, curves, **measurements_of(kwh, layers))}
        for name, near in (("near links", True), ("any links", False)):
            read = measurements_of(misread(kwh, random), layers)
            studies[name] = study_of(mislinked(layers, random, near), curves, **read)
        table = pd.DataFrame(
            {name: scores(gridloss.run(study), stolen, name == "exact") for name, study in studies.items()}
        )
        print(f"Seed {seed}: {len(stolen)} thieves, {stolen.sum():,.0f} kWh, {len(kwh)} meters")
        print(table.round(2).to_string(), flush=True)
    print(f"Matching the meters costs {cost_in_flows(studies['near links']):.1f} flows of the year.")


if __name__ == "__main__":
    main()
