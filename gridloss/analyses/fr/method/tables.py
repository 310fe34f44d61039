"""A filing as tables."""

import numpy as np
import pandas as pd

from gridloss.analyses.fr.method.database import database_tables
from gridloss.analyses.fr.method.filing import Filing, Matched
from gridloss.analyses.fr.method.hours import REASONS
from gridloss.analyses.fr.method.plants import total_kw
from gridloss.analyses.fr.method.shares import loss_shares
from gridloss.analyses.fr.method.suspects import suspect_spans
from gridloss.analyses.fr.method.windows import interval_numbers, intervals_table, window_sums
from gridloss.analyses.fr.settings import FrSettings

_RECORD_COLUMNS = [
    "generation_kw",
    "demand_kw",
    "loss_without_kw",
    "loss_with_kw",
    "head_kw",
    "v_pu",
    "regulator_kw",
    "load_kw",
    "load_kvar",
]


def filing_tables(matched: Matched, filing: Filing, settings: FrSettings) -> dict[str, pd.DataFrame]:
    records, excluded = records_table(matched, filing), _excluded(matched, filing)
    plants = _plants(matched, filing, settings.regulators == "held")
    tables = {
        "fr_feeders": _summary(matched, filing, plants),
        "fr_plants": plants,
        "fr_intervals": intervals_table(filing.matrix),
        "fr_windows": windows_table(filing),
        "fr_counts": _counts(records, excluded),
        "fr_records": records,
        "fr_created": _created_output(filing),
        "fr_excluded": excluded,
        "fr_suspects": _suspects(matched, filing),
        **database_tables(matched, filing),
    }
    return {name: of_feeder(table, matched.case.name) for name, table in tables.items()}


def of_feeder(table: pd.DataFrame, feeder: str) -> pd.DataFrame:
    return table.assign(feeder=feeder)[["feeder", *table.columns.drop("feeder", errors="ignore")]].reset_index(
        drop=True
    )


def windows_table(filing: Filing) -> pd.DataFrame:
    def summed(records: pd.DataFrame, column: str | None = None) -> np.ndarray:
        return window_sums(records["window"].to_numpy(), records[column] if column else np.ones(len(records)))

    real, made = filing.real[filing.counts], filing.created
    energy = summed(real, "generation_kw")
    regulated = summed(real, "regulator_kw") + summed(made, "regulator_kw")
    return filing.matrix.to_table(
        records=summed(real).astype(int),
        created=summed(made).astype(int),
        injected_kwh=energy,
        regulator_effect=regulated / (energy + summed(made, "generation_kw")),
    )


def records_table(matched: Matched, filing: Filing) -> pd.DataFrame:
    time = matched.case.time[matched.hours][filing.counts]
    rows = pd.concat([part for part in (filing.real[filing.counts], filing.created) if len(part)], ignore_index=True)
    rows.loc[~rows["converged"], ["loss_without_kw", "loss_with_kw", "head_kw", "regulator_kw"]] = np.nan
    return pd.DataFrame(
        {
            "record": np.where(rows.index < len(time), "real", "created"),
            "time": pd.Series(time).reindex(rows.index),
            **interval_numbers(rows["window"].to_numpy()),
            **rows[_RECORD_COLUMNS],
            "record_id": rows.index + 1,
        }
    )


def _created_output(filing: Filing) -> pd.DataFrame:
    window, count = filing.created["window"].to_numpy(), len(filing.plants)
    return pd.DataFrame(
        {
            **interval_numbers(np.repeat(window, count)),
            "number": np.repeat(np.arange(len(window)) % (count + 2) + 1, count),
            "plant": np.tile([plant.name for plant in filing.plants], len(window)).astype(object),
            "output_kw": np.transpose([plant.p_kw for plant in filing.created_plants]).ravel(),
            "output_kvar": np.transpose([plant.q_kvar for plant in filing.created_plants]).ravel(),
            "record_id": np.repeat(filing.counts.sum() + 1 + np.arange(len(window)), count),
        }
    )


def _excluded(matched: Matched, filing: Filing) -> pd.DataFrame:
    case = matched.case
    table = pd.DataFrame(
        {
            "time": case.time,
            "reason": filing.reasons,
            "note": pd.Series(case.notes).fillna(""),
            "head_kw": case.feeder.head.p_kw,
            "generation_kw": total_kw(case.plants, len(case.time)),
            "v_pu": case.feeder.head.v_pu,
        }
    )
    return table[table["reason"] != ""]


def _counts(records: pd.DataFrame, excluded: pd.DataFrame) -> pd.DataFrame:
    rows = [(kind, "", int((records["record"] == kind).sum())) for kind in ("real", "created")]
    hours = excluded.groupby(["reason", "note"]).size()
    rows += sorted(((*key, count) for key, count in hours.items()), key=lambda row: REASONS.index(row[0]))
    return pd.DataFrame(rows, columns=["record", "note", "records"])


def _plants(matched: Matched, filing: Filing, hold_regulators: bool) -> pd.DataFrame:
    """Energies are those of the real records."""
    case, steps = matched.case, np.flatnonzero(filing.counts)
    real, plants = filing.real.iloc[steps], [plant.take(steps) for plant in filing.plants]
    operation = matched.operation.take(steps)
    taps = filing.flows.taps[:, steps] if hold_regulators else None
    without, with_all = real["loss_without_kw"].to_numpy(), real["loss_with_kw"].to_numpy()
    savings = loss_shares(lambda some: operation.solve(some, taps).loss_kw, plants, without, with_all).sum(axis=1)
    factor = filing.matrix.fr[real["window"].to_numpy()]
    energies = {}
    for plant, saving in zip(plants, savings, strict=True):
        energies[plant.name] = (np.maximum(plant.p_kw, 0).sum(), plant.referred_kw(factor).sum(), saving)

    rows = []
    for plant in (*case.plants, *case.left_out):
        injected, referred, saving = energies.get(plant.name, (np.nan,) * 3)
        rows.append(
            {
                "plant": plant.name,
                "node": plant.node,
                "technology": plant.technology,
                "kw": plant.kw,
                "status": plant.status,
                "loss_agreement": case.settings.plant(plant.name).has_agreement,
                "congestion_kw": plant.congestion_kw if plant.congestion_kw < np.inf else np.nan,
                "plant_factor": plant.plant_factor,
                "last_year_plant_factor": plant.last_year_factor,
                "injected_kwh": injected,
                "referred_kwh": referred,
                "fr": referred / (injected or np.nan),
                "loss_saving_kwh": saving,
                "own_fr": 1 + saving / (injected or np.nan),
            }
        )
    return pd.DataFrame(rows)


def _summary(matched: Matched, filing: Filing, plants: pd.DataFrame) -> pd.DataFrame:
    real, grid = filing.real[filing.counts], filing.matrix.grid
    injected, without, with_all = real[["generation_kw", "loss_without_kw", "loss_with_kw"]].sum()
    row = {
        "rules": matched.case.settings.rules,
        "first_hour": matched.case.time[0],
        "last_hour": matched.case.time[-1],
        "plant_count": len(filing.plants),
        "authorised_kw": sum(plant.kw for plant in filing.plants),
        "demand_min_kw": grid.demand.low_kw,
        "demand_max_kw": grid.demand.high_kw,
        "generation_min_kw": grid.generation.low_kw,
        "generation_max_kw": grid.generation.high_kw,
        "limits": filing.limits.basis,
        "records": len(real),
        "created": len(filing.created),
        "excluded": int((filing.reasons != "").sum()),
        "injected_kwh": injected,
        "referred_kwh": plants["referred_kwh"].sum(),
        "loss_without_kwh": without,
        "loss_with_kwh": with_all,
        "fr": 1 + (without - with_all) / (injected or np.nan),
        "fr_min": pd.Series(filing.matrix.fr).min(),
        "fr_max": pd.Series(filing.matrix.fr).max(),
    }
    return pd.DataFrame([row])


def _suspects(matched: Matched, filing: Filing) -> pd.DataFrame:
    """Those that the exclusions do not already cover."""
    case = matched.case
    spans = suspect_spans(case.feeder.calendar, np.where(pd.isna(case.notes), case.gross_demand_kw, np.nan))
    in_matrix = ["", "no_generation"] if case.settings.limits == "all_hours" else [""]
    counted = np.concatenate([[0], np.cumsum(np.isin(filing.reasons, in_matrix))])
    first = case.time.get_indexer(spans["start"])
    return spans.assign(records=counted[first + spans["hours"].to_numpy()] - counted[first])
