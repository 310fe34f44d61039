"""The sample study that `gridloss demo` writes and runs."""

from datetime import date
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd

from gridloss.demand.feeder import Feeder
from gridloss.running.data import StudyData
from gridloss.study.load import study_from_dict
from gridloss.synthetic import measurements, shapes
from gridloss.synthetic.chile import RURAL, TOWN, sample_layers
from gridloss.synthetic.files import append_csv, append_layers, replacing
from gridloss.synthetic.practice import CHILE
from gridloss.synthetic.truth import true_flow
from gridloss.text import Language, Text

SEED = 1
DATA_FILES = ("layers.gpkg", "curves.csv", "head.csv", "generation.csv", "exclusions.csv", "substation.csv")
# What LV customers take without a bill, as a share of what they are billed.
THEFT = {TOWN: 0.06, RURAL: 0.15}
LONGITUDE = -71.3
_SUBSTATION = {"id": "T1", "mva": 7.5, "no_load_kw": 8.0, "load_loss_kw": 45.0, "feeders": f"{TOWN} + {RURAL}"}
_EXCLUSIONS = (
    (RURAL, "2025-02-11 09:00", "2025-02-11 18:00", Text("meter test", "prueba del medidor")),
    (RURAL, "2025-06-17 00:00", "2025-06-19 00:00", Text("storm", "temporal")),
    (RURAL, "2025-10-22 08:00", "2025-10-22 16:00", Text("live-line work", "trabajos con línea viva")),
)


def write_demo(folder: Path, language: Language = "en") -> Path:
    """Write the synthetic sample and its commented study to `folder`, and return the study's path.

    Raises `InputError` rather than overwrite a file that it did not write, or one that was edited since.
    """
    folder = Path(folder)
    with replacing(folder, (*DATA_FILES, "study.toml")) as scratch:
        write_sample_data(scratch, language=language)
        (scratch / "study.toml").write_bytes((resources.files(__package__) / f"demo_{language}.toml").read_bytes())
    return folder / "study.toml"


def write_sample_data(
    folder: Path, seed: int = SEED, theft: dict[str, float] = THEFT, language: Language = "en"
) -> None:
    """Write `DATA_FILES` to a folder that does not hold them yet."""
    rng = np.random.default_rng(seed)
    layers = sample_layers(rng)
    append_layers(folder / "layers.gpkg", layers)
    append_csv(folder / "curves.csv", shapes.curve_table())
    exclusions = [(*span, reason(language)) for *span, reason in _EXCLUSIONS]
    append_csv(folder / "exclusions.csv", pd.DataFrame(exclusions, columns=["feeder", "start", "end", "reason"]))
    append_csv(folder / "substation.csv", pd.DataFrame([_SUBSTATION]))
    calendar = measurements.year_calendar("CL")
    time = measurements.stamps(calendar)
    sun = shapes.sunshine(calendar, CHILE.latitude, LONGITUDE) * shapes.clearness(calendar, rng)
    for plant in layers["generators"].itertuples():
        p_kw = np.round(plant.kw * np.clip(sun * (1 + 0.04 * shapes.wander(len(sun), 2, rng)), 0, 1)).astype(int)
        append_csv(folder / "generation.csv", pd.DataFrame({"time": time, "generator": plant.id, "p_kw": p_kw}))
    for feeder in unmeasured_feeders(folder):
        flow, v_pu = true_flow(feeder, theft[feeder.name], rng)
        head = {"p_kw": flow.head_kw.round(1), "q_kvar": flow.head_kvar.round(1), "v_pu": v_pu}
        append_csv(folder / "head.csv", pd.DataFrame({"time": time, "feeder": feeder.name, **head}))


def unmeasured_feeders(folder: Path) -> list[Feeder]:
    """The sample's feeders for its year, with their bills and plants but no head measurements."""
    keys = {
        "country": "CL",
        "period": {"start": date(measurements.YEAR, 1, 1), "end": date(measurements.YEAR, 12, 31)},
        "network": {"path": "layers.gpkg"},
        "demand": {"curves": "curves.csv", "power_factor": measurements.POWER_FACTOR},
        "measurements": {"generation": "generation.csv"},
    }
    return StudyData(study_from_dict(keys, folder)).feeders()
