import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import gridloss
from tests.fr.cases import TwoBus, codes, counts, loss_kva, real_records

WINDOW = ["generation_interval", "demand_interval"]


def closed_form(feeder, demand_kw, saving_kw, generation_kw):
    hours = pd.DataFrame({"g": generation_kw, "d": demand_kw, "saving": saving_kw}).query("g > 0")
    numbers = [np.minimum((10 * (x - x.min()) / (x.max() - x.min())).astype(int), 9) + 1 for x in (hours.g, hours.d)]
    sums = hours.groupby(numbers).sum()
    return 1 + sums["saving"] / sums["g"]


@pytest.mark.parametrize("definition", ["head_plus_generation", "flow_without_pmgd"])
def test_on_two_buses_every_window_equals_the_closed_form(feeder, definition):
    windows = feeder.run(demand=definition).tables["fr_windows"].set_index(WINDOW)
    generation = feeder.output["Sol"].real
    demand = feeder.load.real + feeder.loss_kw(*(["Sol"] if definition == "head_plus_generation" else []))
    expected = closed_form(feeder, demand, feeder.loss_kw() - feeder.loss_kw("Sol"), generation)
    assert list(windows.index[windows["records"] > 0]) == list(expected.index)
    assert windows.loc[expected.index, "fr"].to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-8)

    load, v_pu = feeder.load[generation > 0].sum(), feeder.v_pu[generation > 0].mean()
    per_kw, with_plant = load / load.real, definition == "head_plus_generation"
    empty = windows[windows["records"] == 0]
    assert len(empty) > 20
    for window in empty.itertuples():
        middle, saving = (window.demand_from_kw + window.demand_to_kw) / 2, 0
        levels = (
            window.generation_from_kw + (window.generation_to_kw - window.generation_from_kw) * np.array([1, 3, 5]) / 6
        )
        for g in levels:
            p = brentq(lambda p, g=g, d=middle: p + loss_kva(p * per_kw - g * with_plant, v_pu).real - d, 0, 4000)
            saving += (loss_kva(p * per_kw, v_pu) - loss_kva(p * per_kw - g, v_pu)).real
        assert (window.created, window.fr) == (3, pytest.approx(1 + saving / levels.sum(), abs=1e-8))


def test_anyone_can_recompute_the_matrix_and_the_plants_add_up(feeder):
    feeder.add("Río", 500, np.linspace(100, 500, 480))
    feeder.add("Viento", 900, np.random.default_rng(2).uniform(0, 900, 480), node="head")
    tables = feeder.run().tables
    sums = tables["fr_records"].groupby(WINDOW)[["generation_kw", "loss_without_kw", "loss_with_kw"]].sum()
    recomputed = 1 + (sums["loss_without_kw"] - sums["loss_with_kw"]) / sums["generation_kw"]
    assert tables["fr_windows"]["fr"].to_numpy() == pytest.approx(recomputed.to_numpy(), abs=1e-12)
    base, plants = tables["fr_feeders"].iloc[0], tables["fr_plants"].set_index("plant")
    saved = base["loss_without_kwh"] - base["loss_with_kwh"]
    assert plants["loss_saving_kwh"].sum() == pytest.approx(saved)
    assert plants["referred_kwh"].sum() == pytest.approx(base["injected_kwh"] + saved)
    # At the substation's own bus, a plant changes no loss.
    assert plants.loc["Viento", "own_fr"] == pytest.approx(1, abs=1e-6)


def test_two_plants_share_the_losses_by_their_shapley_values(feeder):
    feeder.add("Río", 500, np.linspace(100, 500, 480))
    shares = feeder.run().tables["fr_plants"].set_index("plant")["loss_saving_kwh"]
    first, last = feeder.loss_kw() - feeder.loss_kw("Río"), feeder.loss_kw("Sol") - feeder.loss_kw("Sol", "Río")
    assert shares["Río"] == pytest.approx((first + last).sum() / 2)


def test_each_hour_is_a_record_or_is_left_out_for_one_reason(feeder):
    feeder.v_pu[12] = 0.89
    feeder.edit_head = lambda head: head.drop(index=36).assign(
        q_kvar=lambda rows: rows["q_kvar"].mask(rows.index == 37)
    )
    feeder.edit_generation = lambda series: series.drop(index=60)
    spans = {"start": ["2025-03-05 10:30"], "end": ["2025-03-05 13:00"], "reason": ["falla"]}
    feeder.measurements["exclusions"] = feeder.write("exclusions", spans)
    result = feeder.run()
    left_out = {"excluded": 3, "low_voltage": 1, "missing_head": 2, "missing_generation": 1, "no_generation": 11 * 20}
    assert {name: count for name, count in counts(result).items() if name != "created"} == {
        "real": 480 - sum(left_out.values()),
        **left_out,
    }
    assert sorted([*real_records(result)["time"], *result.tables["fr_excluded"]["time"]]) == list(feeder.time)
    assert "fr_hours_missing" in codes(result)


def test_row_order_changes_nothing(feeder):
    feeder.add("Río", 500, np.linspace(100, 500, 480))
    before = feeder.run().tables["fr_windows"]
    feeder.generators = dict(reversed(feeder.generators.items()))
    feeder.edit_head = feeder.edit_generation = lambda table: table.sample(frac=1, random_state=1)
    pd.testing.assert_frame_equal(feeder.run().tables["fr_windows"], before)


def test_other_generators_and_plants_left_out_by_rule_stay_in_both_flows(feeder):
    rarely = np.where(np.arange(480) % 48 == 12, 800, 0)
    feeder.add("Techo", 200, 150, pmgd=False)
    feeder.add("Respaldo", 800, rarely, technology="Diésel")
    feeder.add("Camión", 300, 300)
    feeder.add("Biogás", 800, rarely / 2, technology="biogás")
    result = feeder.run(
        plants={"Camión": {"mobile": True}}
        | {name: {"last_year_plant_factor": 0.02} for name in ("Respaldo", "Biogás")}
    )
    statuses = result.tables["fr_plants"].set_index("plant")["status"].to_dict()
    assert statuses == {"Biogás": "operating", "Sol": "operating", "Camión": "mobile", "Respaldo": "low_plant_factor"}
    expected = feeder.loss_kw("Techo", "Respaldo", "Camión")[feeder.output["Sol"].real > 0]
    assert real_records(result)["loss_without_kw"].to_numpy() == pytest.approx(expected)
    assert {"fr_plant_mobile", "fr_plant_low_factor"} <= codes(result)


def test_a_loss_agreement_settles_at_one_and_leaves_the_matrix_alone(feeder):
    plain, agreed = feeder.run().tables, feeder.run(plants={"Sol": {"loss_agreement": True}}).tables
    assert plain["fr_plants"]["fr"][0] > 1.01
    assert agreed["fr_plants"]["fr"][0] == 1
    assert agreed["fr_windows"].equals(plain["fr_windows"])


def test_a_projected_plant_gives_the_matrix_that_it_will_have_when_it_runs(feeder):
    feeder.add("Nuevo", 1000, feeder.output["Sol"] / 2)
    running = feeder.run().tables["fr_windows"]
    del feeder.output["Nuevo"]
    projected = feeder.run(plants={"Nuevo": {"projected": True, "like": "Sol"}}).tables["fr_windows"]
    pd.testing.assert_frame_equal(projected, running, atol=1e-5)


def test_a_plants_reactive_power_is_measured_or_follows_its_power_factor(feeder):
    feeder.output["Sol"] *= 1 - 0.75j
    expected = feeder.loss_kw()[feeder.output["Sol"].real > 0]
    measured = feeder.run()
    feeder.edit_generation = lambda series: series.drop(columns="q_kvar")
    stated = feeder.run(plants={"Sol": {"power_factor": -0.8}})
    assert real_records(measured)["loss_without_kw"].to_numpy() == pytest.approx(expected)
    pd.testing.assert_frame_equal(stated.tables["fr_windows"], measured.tables["fr_windows"])


def test_gmax_can_be_the_authorised_power(feeder):
    feeder.generators["Sol"]["kw"] = 3000
    windows = feeder.run(generation_max="authorised").tables["fr_windows"]
    assert windows["generation_to_kw"].max() == 3000
    assert (windows.query("generation_interval > 7")["created"] == 3).all()


def test_with_few_records_the_limits_come_from_design_capacity(feeder):
    assert "fr_few_records" in codes(feeder.run(min_days=60))
    result = feeder.run(min_days=60, design_kw=5000)
    limits = result.tables["fr_feeders"].iloc[0][
        ["demand_min_kw", "demand_max_kw", "generation_min_kw", "generation_max_kw"]
    ]
    assert list(limits) == [1500, 5000, 0, 2000]
    demand, generation = feeder.head.real + feeder.output["Sol"].real, feeder.output["Sol"].real
    assert counts(result)["outside_limits"] == ((demand < 1500) & (generation > 0)).sum() > 0
    assert result.tables["fr_windows"]["fr"].notna().all()
    assert feeder.run(design_kw=5000).tables["fr_feeders"]["limits"][0] == "records"


def test_a_plant_that_has_not_injected_yet_gets_a_matrix_of_created_records(feeder):
    feeder.output["Sol"] *= 0
    assert "fr_no_records" in feeder.refusal()
    windows = feeder.run(design_kw=5000).tables["fr_windows"]
    assert (windows["created"] == 3).all()
    assert windows["fr"].between(0.9, 1.3).all()


def test_created_records_can_respect_technology(feeder):
    feeder.add("Río", 1000, np.where(feeder.output["Sol"].real > 0, 0, np.linspace(100, 1000, 480)), technology="hidro")

    def hydro_share(**keys):
        output = (
            feeder.run(**keys)
            .tables["fr_created"]
            .pivot(index=[*WINDOW, "number"], columns="plant", values="output_kw")
        )
        assert (output <= [1000 + 1e-9, 2000 + 1e-9]).all(axis=None)
        return output.sum(axis=1), output["Río"] / output.sum(axis=1)

    (total, by_capacity), (same_total, by_technology) = hydro_share(), hydro_share(created="technology")
    assert by_capacity.to_numpy() == pytest.approx(1 / 3)
    assert same_total.to_numpy() == pytest.approx(total.to_numpy())
    # Demand is highest at night, and lowest at noon.
    assert by_technology.loc[6, 10].min() > 0.8
    assert by_technology.loc[:, 1].max() < 0.01


def test_suspect_hours_are_suggested_and_still_count_until_they_are_confirmed(tmp_path):
    feeder = TwoBus(tmp_path, hours=1200)
    feeder.load[250:262] *= 2
    result = feeder.run()
    suspects = result.tables["fr_suspects"]
    assert suspects[["start", "end", "records"]].to_numpy().tolist() == [[feeder.time[250], feeder.time[262], 9]]
    assert feeder.time[252] in set(real_records(result)["time"])
    assert "fr_suspect_hours" in codes(result)
    feeder.measurements["exclusions"] = feeder.write("confirmed", suspects)
    confirmed = feeder.run()
    assert (counts(confirmed)["excluded"], len(confirmed.tables["fr_suspects"])) == (12, 0)


def test_a_created_record_with_no_solution_leaves_its_window_blank_and_named(feeder):
    result = feeder.run(min_days=60, design_kw=14_000)
    windows = result.tables["fr_windows"].set_index(WINDOW)
    assert np.isnan(windows.loc[(10, 10), "fr"])
    assert np.isfinite(windows.loc[(1, 1), "fr"])
    assert "fr_created_not_converged" in codes(result)
    assert "ID10" in result.failures[0]


def test_an_hour_with_no_solution_is_named_and_does_not_stretch_the_intervals(feeder):
    feeder.edit_head = lambda head: head.assign(p_kw=head["p_kw"].mask(head.index == 12, 40_000))
    result = feeder.run()
    assert counts(result)["not_converged"] == 1
    assert result.tables["fr_feeders"]["demand_max_kw"][0] < 3000
    assert result.failures == ["F: FR, 2025-03-01 12:00"]


def test_a_metered_customer_keeps_its_mean_in_created_records(feeder):
    # At the head, it adds to the demand and nothing to the losses.
    metered = 400 + 300j
    feeder.layers["customers"] = [{"id": "Viña", "level": "mv", "node": "head", "kwh": 1}]
    feeder.edit_head = lambda head: head.assign(p_kw=head["p_kw"] + metered.real, q_kvar=head["q_kvar"] + metered.imag)
    own = pd.DataFrame({"time": feeder.time, "customer": "Viña", "p_kw": metered.real, "q_kvar": metered.imag})
    feeder.edit_generation = lambda table: pd.concat([table, own])
    tables = gridloss.run(feeder.study(demand={"allocate": "kva"})).tables

    sunny = feeder.output["Sol"].real > 0
    total, v_pu = (feeder.load + metered)[sunny].sum(), feeder.v_pu[sunny].mean()

    def far_loss(all_kw, generation_kw):
        return loss_kva(all_kw * total / total.real - metered - generation_kw, v_pu).real

    created = tables["fr_records"].query("record == 'created'")
    assert len(created) > 60
    for record in created.itertuples():
        p = brentq(lambda p, it=record: p + far_loss(p, it.generation_kw) - it.demand_kw, 0, 5000)
        expected = far_loss(p, 0), far_loss(p, record.generation_kw)
        assert (record.loss_without_kw, record.loss_with_kw) == pytest.approx(expected, abs=1e-6)

    low = gridloss.run(feeder.study({"design_kw": 600, "min_days": 60}, demand={"allocate": "kva"}))
    assert low.tables["fr_records"].query("generation_kw < 300")["demand_kw"].min() < metered.real
    assert low.tables["fr_windows"]["fr"].notna().all()


def test_a_plant_that_joins_no_feeder_is_named(feeder):
    feeder.generators["Isla"] = {"kw": 900, "pmgd": True, "node": "nowhere"}
    assert list(feeder.run().tables["findings"].query("code == 'fr_plant_not_connected'")["id"]) == ["Isla"]


def test_a_head_that_has_lost_its_sign_is_remarked(feeder):
    feeder.add("Sol", 4000, 2 * feeder.output["Sol"])
    assert "fr_head_unsigned" not in codes(feeder.run())
    feeder.edit_head = lambda head: head.assign(p_kw=head["p_kw"].abs())
    assert "fr_head_unsigned" in codes(feeder.run())
