"""The field's reference feeders, read from their OpenDSS files: gridloss's head and losses against OpenDSS's.

python benchmarks/opendss_feeders.py [FOLDER]      FOLDER holds expected.csv; default ../shared/data/opendss
"""

import argparse
from datetime import date
from pathlib import Path

import pandas as pd

import gridloss


def solved(master, shapes, days):
    """The energy at the head and the technical loss, in kWh."""
    period = {"start": date(2025, 1, 1), "end": date(2025, 1, days)}
    result = gridloss.run({"network": {"path": master, "shapes": shapes}, "period": period, "losses": {}})
    return result.tables["hourly"]["head_kw"].sum(), result.tables["feeders"]["technical_kwh"].sum()


def row(name, ours, theirs):
    head, loss = (100 * (mine / other - 1) for mine, other in zip(ours, theirs, strict=True))
    print(f"| {name} | {theirs[1]:,.2f} | {ours[1]:,.2f} | {loss:+.2f} % | {head:+.3f} % |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parents[2] / "shared/data/opendss")
    folder = parser.parse_args().folder
    expected = pd.read_csv(folder / "expected.csv")
    print(
        "| Feeder | Loss by OpenDSS | Loss by gridloss | Difference | Difference at the head |\n|---|---|---|---|---|"
    )
    for each in expected.itertuples():
        kw = [kwh / 24 for kwh in solved(folder / each.master, shapes=False, days=1)]
        row(f"{each.feeder}, kW", kw, (each.head_kw, each.loss_kw))
    for each in expected.dropna().itertuples():
        kwh = solved(folder / each.master, shapes=True, days=7)
        row(f"{each.feeder}, kWh in 168 hours", kwh, (each.head_kwh_168, each.loss_kwh_168))


if __name__ == "__main__":
    main()
