"""The forms of the meters' file, and the meters that cannot own a zone."""

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.demand.calendar import Calendar
from gridloss.demand.metering.readings import readings_by_meter
from gridloss.findings import Findings
from gridloss.read.network_meters import read_network_meters
from gridloss.settings.source import Source
from tests.meters.town import period, town
from tests.studies import codes, run, write_study

QUARTER = Calendar(pd.date_range("2023-01-01", "2023-03-31 23:00", freq="h", unit="ns"))
STUDY = period("2023-01-01", "2023-01-02") + "[losses]\n"


def read(folder, text, **options):
    (folder / "m.csv").write_text(text, encoding="utf-8")
    findings = Findings()
    tables = read_network_meters(Source(path=folder / "m.csv", **options), findings)
    findings.refuse_if_errors()
    readings = readings_by_meter(tables, QUARTER, findings)
    findings.refuse_if_errors()
    return readings


@pytest.mark.parametrize(
    "text",
    [
        "meter,month,year,kwh\nT1,3,2023,620\nT1,1,2023,310\nT1,2,2023,\nT1,1,2022,5\n",
        "Transformador;Mes;Energía (MWh)\nT1;ene-23;0,31\nT1;mar-23;0,62\n",
        "trafo,fecha,kwh\nT1,2023-01-01,310\nT1,2023-03-01,620\n",
        "Macromedidor,Multiplicador,Enero,Febrero,Marzo\nT1,20,15.5,,31\n",
        "mes,T1,T2\n1,310,1\n3,620,1\n",
        "meter,desde,hasta,kwh\nT1,2023-01-01,2023-01-31,310\nT1,2023-03-01,2023-03-31,620\n",
    ],
)
def test_monthly_forms(tmp_path, text):
    assert read(tmp_path, text)["T1"].kwh == pytest.approx([310, np.nan, 620], nan_ok=True)


def test_readings_are_spread_over_their_own_days(tmp_path):
    # 10 kWh a day up to 20 January, 20 up to 18 February, and 30 after it.
    rows = "T1,1,20/01/2023,310\nT1,2,18/02/2023,580\nT1,3,21/03/2023,930\n"
    kwh = read(tmp_path, "trafo,mes,fecha de lectura,kwh\n" + rows)["T1"].kwh
    assert kwh == pytest.approx([19 * 10 + 12 * 20, 17 * 20 + 11 * 30, 31 * 30])


def test_the_difference_of_two_register_readings(tmp_path):
    text = "trafo,mes,anterior,actual,factor\nT1,1,1000,1031,10\n"
    assert read(tmp_path, text, columns={"kwh": "actual - anterior"})["T1"].kwh[0] == pytest.approx(310)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("meter,time,p_kw,side", "T1,2023-01-13 {hour}:{minute},8,primary"),
        ("Equipo;Fecha;Hora;Energía (kWh);Lado", "T1;13/01/2023;{hour}:{minute};2;Primario"),
        ("meter,time,p_kw", "T1,01/13/2023 {hour}:{minute},8"),
        ("fecha,T1 (MW),T2 (MW)", "2023-01-13 {hour}:{minute},0.008,1"),
        ("meter,month,year,time,p_kw,multiplier", "T1,1,2023,2023-01-13 {hour}:{minute},0.2,40"),
    ],
)
def test_hourly_forms(tmp_path, header, row):
    rows = [row.format(hour=f"{hour:02}", minute=minute) for hour in range(3) for minute in ("00", "15", "30", "45")]
    meter = read(tmp_path, "\n".join([header, *rows]))["T1"]
    assert meter.p_kw[12 * 24 : 12 * 24 + 4] == pytest.approx([8, 8, 8, np.nan], nan_ok=True)
    assert meter.side == ("primary" if "rimar" in row else None)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("meter,month,kwh\nT1,1,5\nT1,1,6\n", "network_meter_repeated"),
        ("meter,month,kwh,side\nT1,1,5,primary\nT1,2,6,secondary\n", "network_meter_two_places"),
        ("meter,month,kwh\nT1,1,5\nT1,,6\n", "network_meter_undated"),
        ("meter,month,year,kwh\nT1,1,2020,5\n", "network_meters_outside_period"),
        ("meter,month,voltaje\nT1,1,5\n", "column_missing"),
    ],
)
def test_refusals(tmp_path, text, code):
    with pytest.raises(gridloss.InputError) as refusal:
        read(tmp_path, text)
    assert codes(refusal.value) == {code}


def test_a_meter_that_cannot_own_a_zone_is_named(tmp_path):
    tables = town()
    ties = {"id": ["open", "tie", "T1"], "from_node": ["p1", "p3", "p6"], "to_node": ["p4", "p5", "end"]}
    tables["switches"] = pd.concat([tables["switches"], pd.DataFrame(ties).assign(closed=[False, True, True])])
    names = ["R", "T1", "t2", "T99", "open", "tie", "L4", "l3.2"]
    tables["network_meters"] = {"meter": names, "month": 1, "kwh": [80_000, *[20_000] * 7]}
    result = run(tmp_path, tables, STUDY, network='loops = "keep"\ndepth = "transformers"')
    found = result.tables["findings"].query("layer == 'network_meters'")
    assert dict(zip(found["id"], found["code"].str.removeprefix("network_meter_"), strict=True)) == {
        "T1": "ambiguous",
        "T99": "unknown",
        "open": "not_supplied",
        "tie": "in_loop",
        "L4": "in_loop",
        "l3.2": "not_modelled",
    }
    assert set(result.tables["meter_zones"]["meter"]) == {"F", "R", "T1", "t2"}


@pytest.mark.parametrize(
    ("names", "code"),
    [
        (["M1", "M2"], "network_meters_unmatched"),
        (["T1", "t1"], "network_meters_on_one_element"),
        (None, "network_meters_missing"),
    ],
)
def test_refused_studies(tmp_path, names, code):
    meters = {"network_meters": {"meter": names, "month": 1, "kwh": 20_000}} if names else {}
    with pytest.raises(gridloss.InputError) as refusal:
        gridloss.run(write_study(tmp_path, town() | meters, STUDY + "[meters]\n"))
    assert codes(refusal.value) == {code}
