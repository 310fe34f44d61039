"""Loops and voltage-dependent loads, through the analyses that read a flow."""

import numpy as np
import pandas as pd
import pytest

from tests.studies import codes, energy, random_feeders, run, two_bus_loss_kw, two_buses

KEEP = 'loops = "keep"'
IMPEDANCE = "load_model = { z = 1 }"


def ring(kw):
    """From the source to the load by 2 Ω twice, each way through a bus: 2 Ω in all."""
    lines = {"id": ["am", "mb", "an", "nb"], "from_node": list("aman"), "to_node": list("mbnb")}
    return two_buses(kw) | {"lines": lines | {"conductor": "wire", "length_m": 2000}}


def test_each_side_of_a_ring_has_its_loss_and_its_overload(tmp_path):
    tables = ring(3000)
    tables["lines"]["conductor"] = ["wire", "thin", "wire", "thin"]
    tables["conductors"] = pd.concat([pd.DataFrame(tables["conductors"])] * 2).assign(
        id=["wire", "thin"], max_a=[400, 50]
    )
    result = run(tmp_path, tables, network=KEEP)
    assert result.layers["lines"]["loss_kwh"].to_numpy() == pytest.approx(24 * two_bus_loss_kw(3000) / 4, rel=1e-5)
    findings = result.tables["findings"]
    assert set(findings["id"][findings["code"] == "line_overloaded"]) == {"mb", "nb"}


def test_a_ring_that_collapses_is_named(tmp_path):
    result = run(tmp_path, ring(20_000), network=KEEP)
    assert "hours_not_converged" in codes(result) and not result.tables["hourly"]["converged"].any()


def test_a_constant_impedance_draws_what_the_divider_gives(tmp_path):
    hourly = run(tmp_path, ring(5000), network=KEEP, demand=IMPEDANCE).tables["hourly"]
    # 20 Ω behind 2 Ω, at 10 kV.
    assert hourly[["load_kw", "loss_kw"]].to_numpy() / (1e5 / 22**2) == pytest.approx(
        np.tile([20, 2], (24, 1)), rel=1e-5
    )


def test_an_unbalanced_mesh_meets_its_monthly_energy(tmp_path):
    tables = random_feeders(4, poles=9)
    tie = {"id": "tie", "from_node": "F1", "to_node": "F8", "conductor": "1/0 ACSR", "length_m": 700, "level": "mv"}
    tables["lines"] = pd.concat([tables["lines"], pd.DataFrame([tie])])
    tables["head_energy"] = {"feeder": ["F"], "month": 2, "kwh": 9000}
    text = "[period]\nstart = 2023-02-01\nend = 2023-02-28\n[losses]\nranges = true\n[balance]\n"
    result = run(tmp_path, tables, text, network=KEEP, demand=IMPEDANCE)
    hourly = result.tables["hourly"]
    assert not result.failures and "solved_by_pandapower" not in codes(result)
    assert hourly["head_kw"].sum() == pytest.approx(9000, rel=1e-4)
    supplied = hourly["head_kw"] + hourly["generation_kw"]
    assert supplied.to_numpy() == pytest.approx(hourly["load_kw"] + hourly["loss_kw"], abs=1e-2)
    assert result.layers["lines"].set_index("id")["loss_kwh"]["tie"] > 0
    assert result.layers["lines"]["loss_kwh"].sum() == pytest.approx(energy(result).filter(regex="lines|drops").sum())
