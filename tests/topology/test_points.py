import pytest

from tests.topology.drawn import Joined, capacitor, customer, generator, line, lv, source, transformer

FEEDER = (source("F", (0, 0)), line("mv", (0, 0), (1000, 0)))
TWO_CIRCUITS = (
    *FEEDER,
    transformer("t1", (100, 0)),
    lv("one", (100, 0), (100, 200)),
    transformer("t2", (140, 0)),
    lv("two", (140, 0), (140, 200)),
)


def test_a_source_joins_its_own_feeder_from_a_distance():
    lines = line("f", (40, 0), (500, 0), feeder="F"), line("g", (5, 0), (5, 500), feeder="G")
    net = Joined(source("F", (0, 0)), *lines)
    assert net.nodes["F"] == net.nodes["f"][0]
    assert net.found("point_attached") == ["F"]
    net = Joined(source("F", (0, 0)), *lines, attach_m=30)
    assert net.nodes["F"] is None
    assert "40 m" in next(finding.message for finding in net.findings if finding.code == "source_too_far")


def test_customers_go_by_their_transformer_then_the_nearest_line_then_the_nearest_transformer():
    net = Joined(
        *TWO_CIRCUITS,
        transformer("bare", (900, 0)),
        transformer("private", (820, 0), private=True),
        customer("named", (105, 50), transformer="t2"),
        customer("nearest", (105, 80)),
        customer("misnamed", (105, 80), transformer="t9"),
        customer("remote", (830, 20)),
        customer("lost", (900, 700)),
        customer("unplaced", transformer="t1"),
    )
    assert net.path("F", "named")[-2:] == ["t2", "two#1"]
    assert net.path("F", "nearest")[-2:] == net.path("F", "misnamed")[-2:] == ["t1", "one#1"]
    assert net.lines.length_m[["two#1", "one#1"]].tolist() == pytest.approx([50, 80])
    assert [net.path("F", name)[-1] for name in ("remote", "lost", "unplaced")] == ["bare", "bare", "t1"]
    assert {
        "nearest_transformer_taken",
        "distant_transformer_taken",
        "far_from_own_transformer",
    } <= net.findings.codes()


def test_a_transformer_with_no_lines_does_not_take_its_neighbours():
    net = Joined(*TWO_CIRCUITS, transformer("bare", (170, 0)), customer("c", (170, 5), transformer="bare"))
    assert net.graph.degree(net.nodes["bare"][1]) == 1
    assert net.nodes["c"] == net.nodes["bare"][1]
    assert net.found("transformer_without_lv") == ["bare"]


def test_a_transformer_reaches_past_a_fed_line_to_the_one_that_has_no_other():
    net = Joined(
        *TWO_CIRCUITS, transformer("t3", (150, 0)), lv("three", (180, 10), (300, 10)), customer("c", (300, 10))
    )
    assert net.path("F", "c")[-2:] == ["t3", "three"]


@pytest.mark.parametrize("with_lv", [True, False])
def test_single_units_on_one_pole_share_both_nodes(with_lv):
    units = [transformer(phase, (500 + 1.2 * n, 1), phases=phase) for n, phase in enumerate("ABC")]
    wires = [lv("low", (400, 0), (600, 0))] * with_lv
    net = Joined(*FEEDER, *units, transformer("next", (540, 0), phases="B"), *wires)
    assert net.nodes["A"] == net.nodes["B"] == net.nodes["C"]
    assert not set(net.nodes["A"]) & set(net.nodes["next"])


def test_what_has_no_level_finds_one():
    net = Joined(
        *TWO_CIRCUITS,
        capacitor("bank", (101, 3)),
        capacitor("small", (100, 150)),
        generator("plant", (100, 40), kw=3000),
        generator("roof", (100, 10)),
        customer("factory", (100, 300), level="mv", transformer="t2"),
    )
    through = {name: "t1" in net.path("F", name) for name in ("bank", "small", "plant", "roof")}
    assert through == {"bank": False, "small": True, "plant": False, "roof": True}
    assert net.nodes["factory"] == net.nodes["t2"][0]


def test_a_customer_is_at_the_end_of_its_drop():
    net = Joined(*TWO_CIRCUITS, lv("drop", (100, 60), (80, 60), level="drop"), customer("c", (82, 61)))
    assert net.path("F", "c")[-2:] == ["one#1", "drop"]


def test_with_no_transformers_customers_join_the_mv():
    assert Joined(*FEEDER, customer("c", (1000, 20))).path("F", "c") == ["mv"]


def test_lv_circuits_join_without_any_mv():
    net = Joined(*TWO_CIRCUITS[2:], customer("c", (100, 200)))
    assert net.nodes["t1"] == (None, net.nodes["one"][0])
    assert net.nodes["c"] == net.nodes["one"][1]


def test_the_drops_of_one_building_are_dealt_to_its_customers_by_phase():
    drops = [lv(f"d{n}", (100, 60), (80, 60), level="drop", phases=phase) for n, phase in enumerate("BAA")]
    flats = [customer(f"c{n}", (80, 60), phases=phase) for n, phase in enumerate("AAB")]
    net = Joined(*TWO_CIRCUITS, *drops, *flats)
    assert [net.path("F", f"c{n}")[-1] for n in range(3)] == ["d1", "d2", "d0"]
    assert not net.findings.codes()


@pytest.mark.parametrize(("place", "shared"), [((101.5, 0), True), ((100, 1.5), True), ((100, 20), False)])
def test_two_units_of_one_pole_on_one_circuit_are_in_parallel(place, shared):
    net = Joined(*TWO_CIRCUITS, transformer("t3", place))
    assert (net.nodes["t1"] == net.nodes["t3"]) == shared


def test_two_units_of_one_pole_keep_their_own_circuits():
    net = Joined(*TWO_CIRCUITS, transformer("t3", (102, 0)), lv("three", (102, 0), (102, -200)))
    assert net.nodes["t1"][1] != net.nodes["t3"][1]
