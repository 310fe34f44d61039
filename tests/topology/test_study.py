"""Whole studies whose layers have no node ids."""

import pandas as pd
import pytest

import gridloss
from benchmarks.undrawn import errors_pct
from gridloss.study.load import study_from_dict
from tests.topology.drawn import customer, layers_of, line, lv, regulator, source, transformer

FAULTY = (
    source("F", (0, -30)),
    line("trunk", (0, 0), (1000, 0)),
    line("spur", (200, 0), (200, 300)),
    customer("mill", (200, 300), level="mv"),
    line("ring", (200, 300), (400, 300), (400, 0)),
    line("beyond", (1004, 0), (1500, 0)),
    regulator("r", (1000, 0), (1004, 0)),
    line("bypass", (1000, 0), (1002, 3), (1004, 0)),
    line("single", (600, 0), (600, 200), phases="A"),
    line("three", (600, 200), (600, 400), phases="ABC"),
    line("adrift", (1507, 0), (1900, 0)),
    customer("cut off", (1900, 0), level="mv", kwh=12_345),
    customer("plant", (1500, 0), level="mv", kwh=1e6),
    transformer("small", (700, 0), kva=10),
    transformer("large", (900, 0)),
    lv("street", (700, 0), (900, 0)),
    *(customer(f"c{x}", (x, 8), kwh=40_000, transformer="small" if x < 850 else "large") for x in (720, 780, 840, 880)),
)


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faulty")
    for name, layer in layers_of(*FAULTY).items():
        if len(layer):
            moved = layer.set_geometry(layer.translate(340_000, 6_000_000))
            moved.dropna(axis=1, how="all").to_file(folder / "layers.gpkg", layer=name)
    period = {"start": "2025-03-01", "end": "2025-03-07"}
    keys = {"country": "CL", "period": period, "network": {"path": "layers.gpkg"}, "losses": {}}
    return gridloss.run(study_from_dict(keys, folder))


@pytest.mark.parametrize(
    ("code", "id", "near", "within_m"),
    [
        ("loop_opened", "ring", (400, 250), 1),
        ("transformer_tie_opened", "street#4", (860, 0), 1),
        ("regulator_bypass", "bypass", (1002, 3), 3),
        ("phase_not_supplied", "three", (600, 300), 1),
        ("island", "adrift", (1503.5, 0), 0.01),
        ("transformer_overloaded", "small", (700, 0), 0.01),
        ("point_attached", "F", (0, -30), 0.01),
    ],
)
def test_each_fault_is_reported_and_placed_on_the_map(faulty, code, id, near, within_m):
    table, layer = faulty.tables["findings"], faulty.layers["findings"]
    assert table.id[table.code == code].tolist() == [id]
    place = layer.geometry[layer.code == code].item()
    assert (place.x - 340_000, place.y - 6_000_000) == pytest.approx(near, abs=within_m)


def test_an_island_says_what_it_leaves_out_and_how_wide_its_gap_is(faulty):
    message = faulty.tables["findings"].set_index("code").message["island"]
    assert "12,345 kWh" in message
    assert "7.0 m" in message


@pytest.mark.parametrize(("without", "switches"), [((), False), (("transformer",), True)])
@pytest.mark.long
def test_tapejara_from_shapefiles_with_no_node_ids_or_drops(shared, tmp_path, without, switches):
    errors, findings = errors_pct(shared / "data" / "tapejara", tmp_path, without, switches)
    assert (errors.abs() < pd.Series({"mv_lines": 5, "transformers": 10, "lv_lines": 15})).all(axis=None), errors
    assert "unserved_energy" not in set(findings.code)
