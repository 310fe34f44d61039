"""How often the 90 % intervals cover the true factors, in repeated samples from a population measured in full.

    python benchmarks/coverage_of_factors.py [kwh_15min.csv.gz] [--draws 150]

The data are 537 Swiss households over seven weeks (R package ResidentialEnergyConsumption, CC BY-SA 4.0): the columns
`week` and `slot`, then kWh by quarter hour from a Monday, one column each. Each week is a population of its own: the
households that pass the validation in it, stratified by their mean over the seven weeks.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from gridloss.analyses.campaign.columns import WEEK_KW
from gridloss.analyses.campaign.method.category import groups_of
from gridloss.analyses.campaign.method.expansion import reassign
from gridloss.analyses.campaign.method.factors import estimate_factors
from gridloss.analyses.campaign.method.intervals import resampled_interval
from gridloss.analyses.campaign.method.peaks import powers_of
from gridloss.analyses.campaign.method.process import analyse_campaign
from gridloss.analyses.campaign.method.validation import WeekLimits, check_week, problems_of
from gridloss.analyses.campaign.settings import Bands, CampaignRules
from gridloss.analyses.sample import design_sample
from gridloss.analyses.sample.method.draw import draw_stratum
from gridloss.findings import Findings

DATA = Path(__file__).resolve().parents[2] / "shared/data/households/kwh_15min.csv.gz"
HOUR = np.arange(672) % 96 / 4
PEAK, VALLEY = (HOUR >= 18) & (HOUR < 22), (HOUR >= 22) | (HOUR < 6)
Z = 1.644854


def read_households(path):
    """kW as households × weeks × 672, from Monday."""
    kw = 4 * pd.read_csv(path).drop(columns=["week", "slot"]).to_numpy().T
    return kw.reshape(len(kw), -1, 672)


def true_factors(own, everyone):
    """Straight from their definitions, with none of gridloss's code."""
    curve, network = own.sum(axis=0), everyone.sum(axis=0)
    factors = {"FC": curve.mean() / curve.max(), "FCTotalMT": curve[network.argmax()] / own.max(axis=1).sum()}
    for suffix, hours in {"P": PEAK, "FP": ~PEAK}.items():
        factors[f"FCI{suffix}"] = curve[hours].max() / own[:, hours].max(axis=1).sum()
        if len(own) < len(everyone):
            factors[f"FCRedMT{suffix}"] = curve[hours][network[hours].argmax()] / curve[hours].max()
    bands = {"peak": PEAK, "intermediate": ~PEAK & ~VALLEY, "valley": VALLEY}
    return factors | {f"E_{band}": curve[hours].sum() / curve.sum() for band, hours in bands.items()}


def population(households, week, categories):
    """With two categories, the households that use most at night are one of them."""
    valid = households[[not problems_of(check_week(kw), WeekLimits()) for kw in households[:, week]]]
    night = valid[:, :, VALLEY].sum(axis=(1, 2)) / valid.sum(axis=(1, 2))
    kw = np.roll(valid[:, week], 96, axis=1)
    columns = {
        "id": np.arange(len(kw)).astype(str),
        "category": np.where(night > np.median(night), "night", "day") if categories == 2 else "all",
        "bill": valid.mean(axis=(1, 2)) * 720,
        "monthly_kwh": kw.mean(axis=1) * 720,
    }
    same = {"level": "lv", "valid": True, "weeks": 1, "mean_kvar": np.nan, "nameplate_w": np.nan, "stratum": 0}
    return pd.concat([pd.DataFrame(columns | same), pd.DataFrame(kw, columns=WEEK_KW)], axis=1)


def estimates(sample, strata, resamples=0):
    return [
        one for own in powers_of(groups_of(sample, strata, resamples), Bands(), {}) for one in estimate_factors(own)
    ]


def trials(households, week, draws, precision=0.05, categories=1, resamples=300):
    """A row for each draw, category and factor."""
    rows, strata, truth = population(households, week, categories), [], {}
    for name, own in rows.groupby("category"):
        design = design_sample(own["bill"].to_numpy(), precision=precision)
        rows.loc[own.index, "stratum"] = design.stratum_of(own["bill"].to_numpy())
        strata.append(design.strata.assign(category=name, variable="energy", billed_kwh=np.nan))
        truth[name] = true_factors(own[list(WEEK_KW)].to_numpy(), rows[list(WEEK_KW)].to_numpy())
    strata, rows["drawn_stratum"] = pd.concat(strata, ignore_index=True), rows["stratum"]
    members, results = rows.groupby(["category", "stratum"])["id"], []
    for seed in range(week * draws, (week + 1) * draws):
        drawn = [
            draw_stratum(members.get_group((one.category, one.stratum)).to_numpy(), one.size, seed, 0)["id"]
            for one in strata.itertuples()
        ]
        sample = rows[rows["id"].isin(pd.concat(drawn))].copy()
        as_drawn = {one[:2]: one.value for one in estimates(sample, strata)}
        sample["stratum"] = reassign(sample, strata, Findings())
        for one in estimates(sample, strata, resamples):
            if true := truth[one.category].get(one.factor):
                bias, low, high = resampled_interval(one.value, one.std_error, one.resamples, Z)
                figures = {
                    "bias": one.value / true - 1,
                    "bias_as_drawn": as_drawn[one[:2]] / true - 1,
                    "bias_resampled": bias / true,
                    "regulator_covers": abs(one.value - true) <= Z * one.std_error + 1e-12,
                    "resampled_covers": low - 1e-12 <= true <= high + 1e-12,
                    "regulator_width": 2 * Z * one.std_error / true,
                    "resampled_width": (high - low) / true,
                }
                percents = {name: 100 * value for name, value in figures.items()}
                results.append({"factor": one.factor, "size": one.measurements} | percents)
    return pd.DataFrame(results)


def peak_variation(households, week):
    """The deviation of FC's residuals over the mean power: what sets the sample size that FC needs."""
    kw = population(households, week, 1)[list(WEEK_KW)].to_numpy()
    at_peak = kw[:, kw.sum(axis=0).argmax()]
    return (kw.mean(axis=1) - kw.mean() / at_peak.mean() * at_peak).std() / kw.mean()


def as_hourly_tariff(households):
    """gridloss's factors with every household on an hourly tariff, beside those of each week's valid households."""
    ids = np.arange(len(households)).astype(str)
    time = pd.date_range("2018-10-29", periods=households[0].size, freq="15min")
    cells = {"id": np.repeat(ids.astype(object), len(time)), "time": np.tile(time, len(ids)), "kw": households.ravel()}
    customers = pd.DataFrame({"id": ids, "category": "BTH", "stratum": 1})
    strata = customers[["category", "stratum"]][:1].assign(population=len(ids))
    tables = analyse_campaign(pd.DataFrame(cells), customers, strata, CampaignRules(resamples=100), Findings())
    valid = tables["base_madre"].pivot(index="id", columns="week", values="valid").loc[customers["id"]].to_numpy()
    weeks = (households[valid[:, week], week] for week in range(households.shape[1]))
    single = pd.DataFrame(true_factors(kw, kw) for kw in weeks)
    ours = tables["factors"].set_index("factor")["value"][single.columns]
    return pd.DataFrame({"value": ours, "lowest": single.min(), "highest": single.max()})


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", nargs="?", default=DATA)
    parser.add_argument("--draws", type=int, default=150, help="for each week")
    options = parser.parse_args()
    households = read_households(options.data)
    weeks = range(households.shape[1])
    print("Variation at the peak, by week:", *(f"{peak_variation(households, week):.2f}" for week in weeks))
    for count in (40, len(households)):
        print(f"\nThe first {count} households as an hourly tariff, and the range of their single weeks")
        print(as_hourly_tariff(households[:count]).round(3).to_string(), flush=True)
    for precision, categories in ((0.05, 1), (0.10, 1), (0.05, 2)):
        results = pd.concat(trials(households, week, options.draws, precision, categories) for week in weeks)
        print(
            f"\nDesigned for ±{precision:.0%}, in {categories} categories; {options.draws * len(weeks)} samples; in %"
        )
        print(results.groupby("factor", sort=False).mean().round(1).to_string(), flush=True)


if __name__ == "__main__":
    main()
