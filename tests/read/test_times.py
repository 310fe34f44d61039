"""Time zones that a file names, and dates that a spreadsheet changed."""

import pandas as pd
import pytest

from gridloss.columns.measurements import EXCLUSIONS, HEAD
from tests.read.helpers import errors, message, saved, series_of, table_of
from tests.read.test_workbooks import book

HONDURAS = "America/Tegucigalpa"  # UTC-6 all year


def at_noon(tmp_path, header, zone=HONDURAS, **options):
    between = ";" if header.splitlines()[-1].count(";") == 2 else " "
    rows = "".join(f"2025-03-20{between}{hour}:00;5\n" for hour in (12, 13, 14))
    return series_of(saved(tmp_path, f"{header}\n{rows}"), HEAD, zone, **options)


@pytest.mark.parametrize(
    ("header", "hour"),
    [
        ("Fecha (UTC);p_kw", 6),
        ("timestamp_utc;p_kw", 6),
        ("TimeUTC;p_kw", 6),
        ("Fecha local (UTC + 1);p_kw", 5),
        ("Fecha;Hora GMT;p_kw", 6),
        ("Date Time, GMT-05:00;p_kw", 11),
        ("Fecha;Hora (UTC–3);p_kw", 9),
        ("Fecha;Hora (UTC+1);p_kw", 5),
        ("Hora fin (UTC);p_kw", 5),
        ("Fecha [America/Lima];p_kw", 11),
        ("Fecha (BRT);p_kw", 9),
        ("Fecha;Potencia\nUTC-4;kW", 10),
        ("Zona horaria: UTC\n\nFecha;p_kw", 6),
        ("Exportado el 21/03/2025 09:30 UTC\n\nFecha;p_kw", 12),
        ("Fecha;Hora local;p_kw", 12),
        ("Fecha (hora local);p_kw", 12),
    ],
)
def test_a_zone_that_the_file_names_is_applied(tmp_path, header, hour):
    frame, findings = at_noon(tmp_path, header)
    assert errors(findings) == []
    assert frame["time"][0] == pd.Timestamp(f"2025-03-20 {hour}:00-06:00")


def test_a_column_may_name_the_zone(tmp_path):
    path = saved(tmp_path, "time;Zona horaria;p_kw\n2025-03-20 12:00;UTC;1\n2025-03-20 13:00;UTC;1\n")
    assert series_of(path, HEAD, HONDURAS)[0]["time"][0].hour == 6


def test_the_study_overrides_a_zone_and_is_asked_where_it_is_unclear(tmp_path):
    assert at_noon(tmp_path, "Fecha (UTC);p_kw", timezone=HONDURAS)[0]["time"][0].hour == 12
    assert errors(at_noon(tmp_path, "fecha_utc_5;p_kw")[1]) == ["timezone_unclear"]
    assert "utc_read_as_local" in at_noon(tmp_path, "Fecha (UTC);p_kw", None)[1].codes()


@pytest.mark.parametrize("time", ["Fecha", "Timestamp"])
def test_of_a_time_in_two_zones_one_is_read(tmp_path, time):
    rows = "".join(f"2025-03-20 {hour + 6}:00;2025-03-20 {hour}:00;5\n" for hour in (12, 13))
    frame, findings = series_of(saved(tmp_path, f"{time} UTC;{time} local;p_kw\n{rows}"), HEAD, HONDURAS)
    assert (frame["time"][0].hour, errors(findings)) == (12, [])


def opened_month_first(times):
    """As Excel makes cells of day-first texts."""
    return [
        f"{time:%d/%m/%Y %H:%M}" if time.day > 12 else time.replace(month=time.day, day=time.month) for time in times
    ]


@pytest.mark.parametrize("form", ["workbook", "{:%Y-%m-%d %H:%M}", "{:%d/%m/%Y %H:%M}", "{:%d-%b-%y %H:%M}"])
@pytest.mark.parametrize(("start", "days"), [("2025-01-01", 45), ("2025-03-10", 7)])
def test_dates_that_excel_half_swapped_are_put_right(tmp_path, form, start, days):
    times = pd.date_range(start, periods=days * 24, freq="h")
    rows = list(zip(opened_month_first(times), range(len(times)), strict=True))
    if form == "workbook":
        path = book(tmp_path, Datos=[("time", "p_kw"), *rows])
    else:
        lines = [f"{cell if isinstance(cell, str) else form.format(cell)},{kw}" for cell, kw in rows]
        path = saved(tmp_path, "\n".join(["time,p_kw", *lines]))
    frame, findings = series_of(path, HEAD)
    assert frame["time"].tolist() == times.tolist()
    assert frame["p_kw"].tolist() == list(range(len(times)))
    assert "dates_swapped" in findings.codes()


def test_dates_that_may_be_swapped_stand_with_a_warning(tmp_path):
    week = pd.date_range("2025-03-03", periods=7 * 24, freq="h")
    _, findings = series_of(
        book(tmp_path, Datos=[("time", "p_kw"), *((time, 1) for time in opened_month_first(week))]), HEAD
    )
    assert "says 2025-04-03, and may mean 2025-03-04" in message(findings, "dates_perhaps_swapped")
    faults = opened_month_first(pd.to_datetime(["2025-02-07", "2025-06-20", "2025-09-03"]))
    _, findings = table_of(book(tmp_path, Datos=[("start", "end"), *zip(faults, faults, strict=True)]), EXCLUSIONS)
    assert "dates_perhaps_swapped" in findings.codes()


def test_true_dates_beside_texts_are_left_alone(tmp_path):
    times = pd.date_range("2025-03-10", periods=7 * 24, freq="h")
    rows = [(f"{time:%d/%m/%Y %H:%M}" if time.day > 12 else time, time.hour + 1) for time in times]
    frame, findings = series_of(book(tmp_path, Datos=[("time", "p_kw"), *rows]), HEAD)
    assert (frame["time"].tolist(), list(findings)) == (times.tolist(), [])
