"""A meter's two directions, and the quantities beside its energy."""

import numpy as np
import pytest

from gridloss.columns.measurements import CUSTOMER_SERIES, GENERATION, HEAD
from gridloss.columns.readings import READINGS
from tests.read.helpers import errors, message, saved, series_of


def read(folder, table, header, *rows, **options):
    rows = rows * 3 if len(rows) == 1 else rows
    lines = [f"2024-03-13 {hour:02}:00;{row}" for hour, row in enumerate(rows)]
    return series_of(saved(folder, "\n".join([f"Fecha;{header}", *lines]), "meter.csv"), table, **options)


@pytest.mark.parametrize(
    ("table", "header", "rows"),
    [
        (GENERATION, "Cliente;Consumo (kWh);Inyeccion (kWh)", ["C1;5;0", "C1;1;3"]),
        (CUSTOMER_SERIES, "Inyección kWh;Retiro kWh", ["0;5", "3;1"]),
        (CUSTOMER_SERIES, "Import (MWh);Export (kWh)", ["0,005;", ";2"]),
        (CUSTOMER_SERIES, "Energia consumida;Energia injetada", ["5;0", "1;-3"]),
        (CUSTOMER_SERIES, "Activa - importada (kW);Activa - exportada (kW)", ["5;0", "1;3"]),
        (CUSTOMER_SERIES, "C1 Consumo (kWh);C1 Inyección (kWh)", ["5;0", "1;3"]),
    ],
)
def test_a_customers_demand_is_what_it_draws_less_what_it_feeds_in(tmp_path, table, header, rows):
    series, findings = read(tmp_path, table, header, *rows)
    assert (series["p_kw"].tolist(), errors(findings)) == ([5, -2], [])
    assert "directions_netted" in findings.codes()


def test_what_a_customer_feeds_in_is_never_its_demand(tmp_path):
    assert errors(read(tmp_path, CUSTOMER_SERIES, "Inyección (kWh)", "2")[1]) == ["series_wrong_direction"]


@pytest.mark.parametrize(
    ("table", "negative", "positive"),
    [
        (CUSTOMER_SERIES, "Inyección (kWh)", "kWh"),
        (CUSTOMER_SERIES, "Generación (kWh)", "Consumo (kWh)"),
        (CUSTOMER_SERIES, "kWh rec", "kWh del"),
        (READINGS, "Exportada (kWh)", "Importada (kWh)"),
        (GENERATION, "Consumo (kWh)", "Inyección (kWh)"),
        (GENERATION, "Import kWh", "Export kWh"),
        (GENERATION, "kWh del", "kWh rec"),
        (HEAD, "Retirada (MWh)", "Inyectada (MWh)"),
        (HEAD, "Inyectada (MWh)", "Retirada (MWh)"),
    ],
)
def test_the_line_that_is_proposed_has_the_right_sign_and_works(tmp_path, table, negative, positive):
    _, findings = read(tmp_path, table, f"{negative};{positive}", "2;5")
    net = f"{positive} - {negative}"
    assert f'"{net}"' in message(findings, "column_other_direction")
    name = "kwh" if table is READINGS else "p_kw"
    series, findings = read(tmp_path, table, f"{negative};{positive}", "2;5", columns={name: net})
    assert series[name].tolist() == [3000 if table is HEAD else 3] * 3
    assert "column_other_direction" not in findings.codes()


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Active_energy;Reactive_energy;Voltaje_FA;Voltaje_FC", "5;2;440;438"),
        ("EA;ER;V1;V2;I1;I2;FP", "5;2;220;221;3;4;0,9"),
        ("Wh_Tot;Va;Vb;Ia;PF", "5000;220;221;3;0,9"),
        ("Energia ativa consumida (kWh);Tensão (V);Corrente (A);Fator de potência", "5;220;3;0,9"),
    ],
)
def test_one_meters_other_quantities_are_not_meters(tmp_path, header, row):
    series, _ = read(tmp_path, READINGS, header, row)
    assert series[["id", "kwh"]].to_numpy().tolist() == [["meter", 5]] * 3


@pytest.mark.parametrize(
    ("table", "header", "meters"),
    [
        (GENERATION, "Planta A;Planta V;Factor de potencia;Irradiancia", {"Planta A", "Planta V"}),
        (HEAD, "Retiro;Corrientes;Media Tensión 2;Frecuencia", {"Retiro", "Corrientes", "Media Tensión 2"}),
        (HEAD, "A 13,2 kV (MW);B 23 kV (MW);Total (MW);Barra (kV)", {"A 13,2 kV", "B 23 kV"}),
        (READINGS, "V1;V2;V3;Voltaje V1", {"V1", "V2", "V3"}),
        (READINGS, "Voltaje;Corriente;Energía fase A;Energía fase B", set()),
    ],
)
def test_a_column_for_each_meter_keeps_only_the_meters(tmp_path, table, header, meters):
    series, findings = read(tmp_path, table, header, "1;2;3;4")
    assert set(series.select_dtypes(object).iloc[:, 0]) == meters
    assert errors(findings) == ([] if meters else ["column_missing"])


def test_volts_under_a_bare_name_are_told_by_their_values(tmp_path):
    rows = [f"{1 + hour % 5};{220 + round(4 * np.sin(hour))};{150 + 10 * hour}" for hour in range(24)]
    _, findings = read(tmp_path, READINGS, "Canal 1;Canal 2;Canal 3", *rows)
    assert "Columns 'Canal 2' were" in message(findings, "columns_like_volts")


def test_a_column_for_each_hour_may_give_its_unit(tmp_path):
    text = "Fecha;" + ";".join(f"H{hour} (MW)" for hour in range(1, 25)) + "\n2024-03-13;"
    series, findings = series_of(saved(tmp_path, text + ";".join(map(str, range(1, 25)))), HEAD)
    assert series["p_kw"].tolist() == list(range(1000, 25_000, 1000))
    assert "unit_assumed" not in findings.codes()
