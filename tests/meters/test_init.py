"""`init` knows the meters' file by its ids, whatever its name and form."""

import tomllib

import pandas as pd
import pytest

from gridloss.init import guess_study
from tests.meters.town import bills_by_transformer, monthly_rows, town

HOURS = pd.date_range("2023-01-01", periods=48, freq="h")
MONTHLY = monthly_rows(bills_by_transformer(town()))


@pytest.mark.parametrize(
    "readings",
    [
        MONTHLY.assign(year=2023),
        MONTHLY.set_axis(["Código", "Mes", "Energía (kWh)"], axis=1),
        bills_by_transformer(town()).rename_axis("trafo").reset_index(),
        pd.DataFrame({"meter": "R", "time": HOURS, "p_kw": range(100, 148)}),
        pd.DataFrame({"Fecha": HOURS, "R": range(100, 148), "T1": range(48)}),
    ],
)
def test_the_meters_file_is_recognised(tmp_path, readings):
    tables = town()
    tables["customers"]["transformer"] = "T" + tables["customers"].pop("node").str[1]
    head = pd.DataFrame({"feeder": "F", "time": HOURS, "p_kw": range(200, 248)})
    for name, table in (tables | {"datos": readings, "scada": head}).items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    study = tomllib.loads(guess_study([tmp_path], tmp_path / "study.toml"))
    named = {key: source["path"] for key, source in study["measurements"].items()}
    assert named == {"head": "scada.csv", "network_meters": "datos.csv"}
    assert study["network"]["customers"]["path"] == "customers.csv"
