"""A whole load characterisation study of a synthetic utility: the draw, the field work and the factors.

python examples/load_research.py [FOLDER]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import gridloss

folder = Path(sys.argv[1] if len(sys.argv) > 1 else tempfile.mkdtemp())
folder.mkdir(parents=True, exist_ok=True)
rng = np.random.default_rng(1)

# A year of synthetic bills: households, shops billed by demand, and street lights.
category = np.repeat(["BTS", "BTDP", "AP"], [6000, 120, 400])
watts = np.where(category == "AP", rng.choice([40, 60, 100, 150, 250], len(category)), np.nan)
usual = np.where(category == "BTS", 110, 2500) * rng.lognormal(0, 0.6, len(category))
bills = pd.DataFrame({"id": [f"U{number:05}" for number in range(len(category))], "category": category})
bills["nameplate_w"] = watts
bills["technology"] = np.where(category == "AP", np.where(watts < 100, "LED", "sodium"), None)
bills["municipality"] = rng.choice(["Alto", "Bajo"], len(bills))
bills["longitude"] = rng.normal(np.where(bills["municipality"] == "Alto", -91.46, -91.41), 0.01).round(6)
bills["latitude"] = rng.normal(15.73, 0.008, len(bills)).round(6)
bills["arrears"] = rng.random(len(bills)) < 0.02
for month in range(1, 13):
    kwh = np.where(category == "AP", watts * 0.36, usual * rng.lognormal(0, 0.1, len(bills)))
    bills[f"kwh_{month:02}"] = kwh.round()
    bills[f"kw_{month:02}"] = np.where(category == "BTDP", (kwh / 240).round(1), np.nan)
bills.to_csv(folder / "billing.csv", index=False)

serials = [f"SN{number:04}" for number in range(14)]
pd.DataFrame({"serial": serials, "accuracy_class": 0.2}).to_csv(folder / "recorders.csv", index=False)
earlier = {"category": ["BTS", "BTDP"], "FC": [0.41, 0.52], "FCIP": [0.48, 0.90], "measurements": [120, 40]}
pd.DataFrame(earlier).to_csv(folder / "earlier.csv", index=False)

# First the sample.
study = folder / "study.toml"
SAMPLE = """name = "Synthetic load research"
country = "GT"

[sample]
frame = "billing.csv"
seed = 2025
recorders = "recorders.csv"
earlier = "earlier.csv"
start = 2025-11-01
categories.BTS = { blocks = [100, 300], min_size = 150 }
"""
study.write_text(SAMPLE, encoding="utf-8")
sample = gridloss.run(gridloss.load_study(study)).tables["sample"]


def shape(category, time):
    hour = (time.hour + time.minute / 60).to_numpy()
    if category == "AP":
        return 1.0 * ((hour < 6) | (hour >= 18))
    if category == "BTS":
        return 0.5 + 0.4 * np.exp(-((hour - 7) ** 2) / 3) + 1.6 * np.exp(-((hour - 19.5) ** 2) / 5)
    return 0.4 + 1.5 * np.exp(-((hour - 13) ** 2) / 24) * (time.dayofweek < 6)


def field_work(customer):
    """Nine days of synthetic readings, under the unique code. One meter in thirty stops for a day."""
    time = pd.date_range(customer.install, periods=9 * 96, freq="15min")
    kw = shape(customer.category, time)
    if customer.category == "AP":
        kw *= customer.nameplate_w / 1000 * (1.03 if customer.technology == "LED" else 1.15)
    else:
        kw *= rng.gamma(3 if customer.category == "BTS" else 40, size=len(time))
        kw *= customer.mean_kwh * rng.lognormal(0, 0.1) / 720 / kw.mean()
    week = pd.DataFrame({"id": customer.code, "time": time, "kwh": kw / 4, "kvarh": kw / 4 * rng.uniform(0.2, 0.5)})
    return week.drop(range(300, 396)) if rng.random() < 1 / 30 else week


# Then the campaign, in the same study: it takes its customers and strata from the sample.
readings = pd.concat(map(field_work, sample[sample["role"] == "titular"].itertuples()))
readings.round({"kwh": 5, "kvarh": 5}).to_csv(folder / "readings.csv", index=False)
# The synthetic input is all the customers and 12 % more.
time = pd.date_range("2025-11-01", "2026-07-15", freq="h")
mean_kw = bills.filter(like="kwh_").sum(axis=1).groupby(category).sum() / 8760
total_kw = sum(kw * shape(name, time) / shape(name, time).mean() for name, kw in mean_kw.items())
input_kw = total_kw * rng.normal(1.12, 0.01, len(time))
pd.DataFrame({"time": time, "p_kw": input_kw.round(1)}).to_csv(folder / "input.csv", index=False)
CAMPAIGN = """
[campaign]
readings = "readings.csv"
input = "input.csv"
technical_loss = { mv = 0.02, lv = 0.05 }
"""
study.write_text(SAMPLE + CAMPAIGN, encoding="utf-8")
result = gridloss.run(gridloss.load_study(study))
result.write(folder / "results")

print(result.tables["factors"].pivot(index="factor", columns="category", values="value").round(3))
print(f"The report is {folder / 'results' / 'report.html'}")
