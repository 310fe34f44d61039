import numpy as np
import pandas as pd
import pytest

from gridloss.columns.measurements import GENERATION, HEAD
from gridloss.columns.readings import READINGS
from tests.read import forms
from tests.read.helpers import errors, message, saved, series_of

CHILE = "America/Santiago"


def made_up(start, days, zone=None, names=("Norte 1", "Planta A")):
    times = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=days), freq="h", tz=zone, inclusive="left")
    random = np.random.default_rng(3)
    frames = [
        pd.DataFrame({"time": times, "feeder": name, "p_kw": random.uniform(900, 3000, len(times))}) for name in names
    ]
    frame = pd.concat(frames, ignore_index=True).round({"p_kw": 2})
    return frame.assign(q_kvar=(frame["p_kw"] / 3).round(2))


def assert_same(read, expected):
    pd.testing.assert_frame_equal(read[expected.columns], expected, rtol=1e-9)


def hourly(tmp_path, values, header="p_kw", minutes=60):
    times = pd.date_range("2024-01-01", periods=len(values), freq=f"{minutes}min")
    return saved(
        tmp_path, f"time,{header}\n" + "".join(f"{time},{value}\n" for time, value in zip(times, values, strict=True))
    )


@pytest.mark.parametrize("form", [*forms.FORMS, forms.a_column_an_hour])
@pytest.mark.parametrize(("start", "hours"), [("2024-04-01", 14 * 24 + 1), ("2024-09-01", 14 * 24 - 1)])
def test_every_form_keeps_every_hour_across_chiles_clock_changes(tmp_path, form, start, hours):
    expected = made_up(start, 14, CHILE)
    assert len(expected) == 2 * hours
    if form is forms.a_column_an_hour:
        expected = expected.drop(columns="q_kvar")
    read, findings = series_of(table=HEAD, zone=CHILE, **form(expected, "feeder", tmp_path / "head"))
    assert [item.code for item in findings if item.severity != "note" and item.code != "unit_assumed"] == []
    assert_same(read, expected)


def test_a_short_day_may_also_skip_its_first_hour_number(tmp_path):
    text = "fecha,hora,p_kw\n" + "".join(f"2024-09-08,{hour},{hour}\n" for hour in range(2, 25))
    read, _ = series_of(saved(tmp_path, text), HEAD, CHILE)
    assert (read["time"].dt.hour + 1).tolist() == read["p_kw"].tolist() == list(range(2, 25))


def test_hour_25_needs_a_time_zone(tmp_path):
    options = forms.hours_1_to_24(made_up("2024-04-01", 14, CHILE), "feeder", tmp_path / "head")
    assert set(errors(series_of(table=HEAD, **options)[1])) == {"hour_beyond_day"}


def test_a_meter_that_ignores_summer_time(tmp_path):
    expected = made_up("2024-09-01", 14)
    expected.to_csv(tmp_path / "head.csv", index=False)
    assert_same(series_of(tmp_path / "head.csv", HEAD)[0], expected)
    assert 'timezone = "UTC-04:00" (winter time) or "UTC-03:00"' in message(
        series_of(tmp_path / "head.csv", HEAD, CHILE)[1], "time_skipped_by_clocks"
    )
    read, findings = series_of(tmp_path / "head.csv", HEAD, CHILE, timezone="UTC-04:00")
    assert not list(findings)
    assert_same(read, expected.assign(time=expected["time"].dt.tz_localize("Etc/GMT+4").dt.tz_convert(CHILE)))


def test_changing_offsets_need_a_time_zone(tmp_path):
    made_up("2024-09-01", 14, CHILE).to_csv(tmp_path / "head.csv", index=False)
    assert errors(series_of(tmp_path / "head.csv", HEAD)[1]) == ["timezone_needed"]


def test_daylight_hours_alone_do_not_say_where_numbering_starts(tmp_path):
    path = saved(
        tmp_path, "fecha,hora,p_kw\n" + "".join(f"2024-01-05,{hour},{hour}\n" for hour in range(7, 20)), "PV.csv"
    )
    assert errors(series_of(path, GENERATION)[1]) == ["hours_ambiguous"]
    read, _ = series_of(path, GENERATION, stamp="end")
    assert read.loc[0, ["time", "generator", "p_kw"]].tolist() == [pd.Timestamp("2024-01-05 06:00"), "PV", 7]


def test_times_that_look_like_ends_are_pointed_out(tmp_path):
    path = forms.stamped_at_end(made_up("2024-01-01", 2), "feeder", tmp_path / "head")["path"]
    assert series_of(path, HEAD)[1].codes() == {"stamps_look_like_ends"}


def test_year_month_day_and_quarter_hour_number(tmp_path):
    text = "Año;Mes;Día;Periodo;kWh\n" + "".join(f"2024;2;1;{slot + 1};{slot // 4 % 5}\n" for slot in range(96))
    read, _ = series_of(saved(tmp_path, text), HEAD)
    assert read["p_kw"].tolist() == [4 * (hour % 5) for hour in range(24)]
    assert read["time"][0] == pd.Timestamp("2024-02-01")


@pytest.mark.parametrize("header", ["", "Marca temporal"])
def test_times_under_a_header_that_says_nothing(tmp_path, header):
    read, _ = series_of(saved(tmp_path, f"{header},PV1,PV2\n2024-01-01 10:00,1,2\n2024-01-01 11:00,3,4\n"), GENERATION)
    assert read[["generator", "p_kw"]].to_numpy().tolist() == [["PV1", 1], ["PV1", 3], ["PV2", 2], ["PV2", 4]]


@pytest.mark.parametrize(
    "text",
    [
        "Fecha;Hora;kW\n13-01-2024;0;1\n;1;2\n;2;3\n",
        "Fecha;Hora;kW\n13-01-2024 0:00;0;1\n13-01-2024 0:00;100;2\n13-01-2024 0:00;200;3\n",
        "Fecha;Hora;kW\n13-01-2024;00:00-01:00;1\n13-01-2024;01:00-02:00;2\n13-01-2024;02:00-03:00;3\n",
        "time,kW\n2024-01-13 00:59:59,1\n2024-01-13 01:59:59,2\n2024-01-13 02:59:59,3\n",
        "time,kW\n2024-01-13 00:00:02,1\n2024-01-13 00:59:58,2\n2024-01-13 02:00:01,3\n",
        "time,kW\n" + "".join(f"2024-01-13 {n // 360}:{n // 6 % 60:02}:{n % 6}0,{n // 360 + 1}\n" for n in range(1080)),
    ],
    ids=["date once", "hhmm", "spans", "last second", "jitter", "ten seconds"],
)
def test_the_first_three_hours_of_a_day(tmp_path, text):
    read, findings = series_of(saved(tmp_path, text), HEAD)
    assert (read["p_kw"].tolist(), errors(findings)) == ([1, 2, 3], [])
    assert read["time"].tolist() == pd.date_range("2024-01-13", periods=3, freq="h").tolist()


def test_a_value_logged_when_it_changes_holds_until_the_next(tmp_path):
    rows = {"00:00": 100, "00:06": 200, "00:09": 300, "00:40": 60, "01:00": 80, "01:37": 80}
    text = "time,p_kw,V\n" + "".join(f"2024-01-01 {time},{kw},13.2\n" for time, kw in rows.items())
    read, findings = series_of(saved(tmp_path, text), HEAD)
    assert read.loc[0, ["p_kw", "v_kv"]].tolist() == pytest.approx([(600 + 600 + 9300 + 1200) / 60, 13.2])
    assert "series_irregular" in findings.codes()


def test_two_rows_of_headers(tmp_path):
    text = ";Norte;;Sur;\nFecha;MW;MVAr;MW;MVAr\n2024-01-01 00:00;1,5;0,5;2,5;0,7\n2024-01-01 01:00;1,6;0,5;2,6;0,7\n"
    for content in (text, text.replace(";Norte", "Fecha;Norte").replace("\nFecha", "\n")):
        read, _ = series_of(saved(tmp_path, content), HEAD)
        assert read.loc[2, ["feeder", "p_kw", "q_kvar"]].tolist() == ["Sur", 2500, 700]


def test_amperes_and_volts_for_each_phase(tmp_path):
    read, findings = series_of(hourly(tmp_path, ["90,100,110,13800,95"], "Ia (A),Ib (A),Ic (A),Tensión,FP"), HEAD)
    assert "current_unsigned" in findings.codes()
    assert read.loc[0, ["i_a", "v_kv", "power_factor"]].tolist() == [100, 13.8, 0.95]
    assert read[["p_kw", "v_pu"]].isna().all(axis=None)


def test_a_power_factor_is_that_of_the_mean_powers(tmp_path):
    read, _ = series_of(hourly(tmp_path, ["80,0.8", "80,-0.8", "80,0.8", "240,1"], "p_kw,fp", 30), HEAD)
    assert read["power_factor"].abs().tolist() == pytest.approx([1, 160 / np.hypot(160, 30)])


def test_energy_is_conserved_when_the_step_changes_midway(tmp_path):
    times = pd.date_range("2024-01-01", periods=48, freq="h").append(
        pd.date_range("2024-01-03", periods=192, freq="15min")
    )
    kwh = np.random.default_rng(0).uniform(50, 100, len(times))
    pd.DataFrame({"time": times, "kWh": kwh}).to_csv(tmp_path / "head.csv", index=False)
    read, _ = series_of(tmp_path / "head.csv", HEAD)
    assert read["p_kw"].tolist() == pytest.approx([*kwh[:48], *kwh[48:].reshape(-1, 4).sum(axis=1)])


def test_energy_is_summed_only_where_all_of_it_was_read(tmp_path):
    path = hourly(tmp_path, [1, 2, 3, 4, "", 6, 9, 8, 7], "kwh", 5)
    read, findings = series_of(path, READINGS, minutes=15)
    assert (read["kwh"].tolist(), set(read["id"])) == ([6, 24], {"data"})
    assert "series_gaps" in findings.codes()


def test_a_mean_needs_half_of_its_readings(tmp_path):
    read, findings = series_of(hourly(tmp_path, [1, 2, 3, "Bad", 4, "", "s/d", "-", 5, 5, 6, 6], minutes=15), HEAD)
    assert read["p_kw"].tolist() == [2, 5.5]
    assert findings.codes() == {"series_partial", "series_gaps", "word_as_empty"}
    assert "2024-01-01 01:00" in message(findings, "series_gaps")


def test_repeats_count_once_and_contradictions_not_at_all(tmp_path):
    path = hourly(tmp_path, [1, 2, 3, 4])
    path.write_text(path.read_text() + "2024-01-01 00:00,1\n2024-01-01 02:00,9\n")
    read, findings = series_of(path, HEAD)
    assert read["p_kw"].tolist() == [1, 2, 4]
    assert findings.codes() == {"series_repeats", "series_conflicts", "series_gaps"}


def test_stuck_values_and_spikes_are_kept_unless_the_study_drops_them(tmp_path):
    values = np.random.default_rng(0).uniform(900, 1100, 200).round(1)
    values[20:35], values[100] = 1000, 99_999
    read, findings = series_of(hourly(tmp_path, values), HEAD)
    assert (read["p_kw"].tolist(), findings.codes()) == (values.tolist(), {"series_stuck", "series_spikes"})
    read, _ = series_of(hourly(tmp_path, values), HEAD, suspect="drop")
    assert read["p_kw"].tolist() == np.delete(values, [*range(20, 35), 100]).tolist()


def test_one_impossible_reading_is_a_gap_and_many_are_an_error(tmp_path):
    rows = [f"{100 + hour % 7},1.0" for hour in range(100)]
    read, findings = series_of(hourly(tmp_path, [*rows, "100,7"], "p_kw,v_pu"), HEAD)
    assert (read["v_pu"].isna().sum(), findings.codes()) == (1, {"reading_impossible"})
    assert set(errors(series_of(hourly(tmp_path, ["100,7", "101,7"], "p_kw,v_pu"), HEAD)[1])) == {"value_out_of_range"}


@pytest.mark.parametrize(
    ("values", "header", "minutes", "code"),
    [
        ([5, 6, 4, 7], "kWh", 1440, "series_step"),
        ([5, 6, 4, 7], "kWh", 45, "series_step"),
        (range(1000, 1300, 10), "kWh", 60, "series_cumulative"),
        (["a,1", ",2", "a,3"], "feeder,p_kw", 60, "meter_missing"),
        ([], "p_kw", 60, "series_empty"),
        (["a,1"], "feeder,zzz", 60, "column_missing"),
    ],
)
def test_a_series_that_cannot_give_hourly_power_is_refused(tmp_path, values, header, minutes, code):
    assert errors(series_of(hourly(tmp_path, values, header, minutes), HEAD)[1]) == [code]


def test_several_meters_under_an_unknown_header_are_refused(tmp_path):
    made_up("2024-01-01", 1).rename(columns={"feeder": "xyz"}).to_csv(tmp_path / "head.csv", index=False)
    assert errors(series_of(tmp_path / "head.csv", HEAD)[1]) == ["series_mixed"]


def test_files_that_follow_one_another_or_hold_different_quantities_are_one_meter(tmp_path):
    expected = made_up("2024-01-30", 4, names=["x"]).drop(columns="feeder")
    expected[:48].drop(columns="q_kvar").to_csv(tmp_path / "january.csv", index=False)
    expected[48:].drop(columns="q_kvar").to_csv(tmp_path / "february.csv", index=False)
    expected.drop(columns="p_kw").to_csv(tmp_path / "reactive.csv", index=False)
    read, findings = series_of(tmp_path / "*.csv", HEAD)
    assert (read["feeder"].isna().all(), errors(findings)) == (True, [])
    assert_same(read, expected)


def test_real_households_in_one_column_each(shared, tmp_path):
    wide = pd.read_csv(shared / "data/households/kwh_15min.csv.gz", usecols=range(40))
    wide.set_axis(pd.date_range("2018-10-29", periods=len(wide), freq="15min", name="time")).to_csv(
        tmp_path / "all.csv"
    )
    read, findings = series_of(tmp_path / "all.csv", READINGS, minutes=15)
    assert errors(findings) == []
    assert read.groupby("id")["kwh"].sum().to_dict() == pytest.approx(wide.sum().to_dict())


@pytest.mark.parametrize(("first", "pointed_out"), [("00:00", False), ("01:00", True)])
def test_stamps_are_judged_on_the_clock_that_the_file_keeps(tmp_path, first, pointed_out):
    times = pd.date_range(f"2024-01-01 {first}", periods=48, freq="h")
    path = saved(tmp_path, "time (UTC-4),p_kw\n" + "".join(f"{time},{900 + time.hour}\n" for time in times))
    assert ("stamps_look_like_ends" in series_of(path, HEAD, CHILE)[1].codes()) == pointed_out


@pytest.mark.parametrize(("starts", "value", "stuck"), [(3, 800, False), (1, 800, True), (3, 500, True)])
def test_a_plant_that_returns_to_its_full_power_is_not_stuck(tmp_path, starts, value, stuck):
    values = np.random.default_rng(0).uniform(300, 790, 200).round(1)
    for start in range(0, 50 * starts, 50):
        values[start : start + 20] = value
    path = hourly(tmp_path, [f"Hidro,{kw}" for kw in values], "generator,p_kw")
    assert ("series_stuck" in series_of(path, GENERATION)[1].codes()) == stuck
