import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas import GeoSeries

from gridloss.findings import Findings
from gridloss.network import geometry
from tests.topology.drawn import Joined, customer, layers_of, line, lv, source, switch, transformer

HEAD = source("F", (0, 0))


def load(id, xy, **columns):
    return customer(id, xy, level="mv", **columns)


@pytest.mark.parametrize(("gap", "path"), [(0, ["a", "b"]), (0.45, ["a", "b"]), (0.55, None)])
def test_ends_join_within_the_tolerance(gap, path):
    net = Joined(HEAD, line("a", (0, 0), (100, 0)), line("b", (200, 0), (100 + gap, 0)), load("c", (200, 0)))
    assert net.path("F", "c") == path


@pytest.mark.parametrize("miss", [0, 0.3, -0.3])
def test_a_line_is_split_where_another_ends_on_it_and_shares_its_stated_length(miss):
    trunk = line("a", (0, 0), (100, 0), (100, 300), length_m=800)
    net = Joined(HEAD, trunk, line("b", (100 + miss, 50), (300, 50)), load("c", (300, 50)))
    assert net.path("F", "c") == ["a#1", "b"]
    assert net.lines.length_m[["a#1", "a#2"]].tolist() == pytest.approx([300, 500])
    assert net.lines.geometry["a#1"].equals_exact(shapely.LineString([(0, 0), (100, 0), (100, 50)]), 1e-6)
    assert net.lines.drawn_id.tolist() == ["a", "a", "b"]


def test_lines_that_cross_stay_apart_even_at_a_vertex():
    across = line("b", (50, -200), (50, 0), (50, 200))
    net = Joined(HEAD, line("a", (0, 0), (50, 0), (100, 0)), across, load("c", (50, 200)))
    assert net.path("F", "c") is None
    assert list(net.lines.index) == ["a", "b"]


def test_feeders_and_levels_on_shared_poles_stay_apart():
    net = Joined(
        HEAD,
        source("G", (0, 0)),
        *(line(f"{name}{x}", (x, 0), (x + 50, 0), feeder=f" {name.lower()}") for name in "FG" for x in (0, 50)),
        lv("low", (50, 0), (100, 0), feeder="F"),
        load("f", (100, 0), feeder="F"),
        load("g", (100, 0), feeder="G"),
        customer("house", (100, 0)),
    )
    assert (net.path("F", "f"), net.path("G", "g")) == (["F0", "F50"], ["G0", "G50"])
    assert net.path("F", "G") is net.path("F", "house") is None
    assert not net.findings.codes()


def test_a_line_with_no_feeder_continues_one_feeder_and_does_not_join_two():
    net = Joined(
        HEAD,
        source("G", (0, 0)),
        line("f", (0, 0), (200, 0), feeder="F"),
        line("g", (0, 0), (100, 0), feeder="G"),
        line("x", (100, 0), (100, 300)),
        load("c", (100, 300)),
    )
    assert net.path("G", "c") == ["g", "x"]
    assert net.path("F", "G") is None


def test_a_wrong_feeder_name_that_cuts_a_line_is_pointed_out():
    net = Joined(HEAD, line("a", (0, 0), (50, 0), feeder="F"), line("b", (50, 0), (90, 0), feeder="G"))
    assert [(f.code, f.id, f.x, f.y) for f in net.findings] == [("feeder_name_cuts_line", "b", 50, 0)]


@pytest.mark.parametrize(
    ("named", "drawn", "known"), [("Maipú", "MAIPU", True), ("007", "7", True), ("A-1", "A1", False)]
)
def test_a_source_finds_its_feeder_however_it_is_spelled_or_says_that_it_cannot(named, drawn, known):
    lines = line("own", (0, 20), (100, 20), feeder=drawn), line("other", (0, 1), (100, 1), feeder="G")
    net = Joined(source(named, (0, 0)), *lines, load("c", (100, 20), feeder=drawn))
    assert net.path(named, "c") == (["own"] if known else None)
    assert ("feeder_not_on_lines" in net.findings.codes()) != known


def test_spans_shorter_than_the_tolerance_keep_their_length():
    spans = [line(f"s{n}", (2 * n, 0), (2 * n + 2, 0)) for n in range(10)]
    net = Joined(HEAD, *spans, line("z", (20, 0), (100, 0)), load("c", (100, 0)), snap_m=5)
    assert net.lines.length_m[net.path("F", "c")].sum() == pytest.approx(100)
    assert net.graph.number_of_edges() == net.graph.number_of_nodes() - 1


def test_zero_length_doubled_and_undrawn_lines_are_reported():
    net = Joined(
        HEAD,
        line("a", (0, 0), (100, 0)),
        line("copy", (100, 0.2), (0, 0)),
        line("other", (20, 0), (60, 0), conductor="4/0"),
        line("ring", (0, 0), (50, 40), (100, 0)),
        line("dot", (100, 0), (100, 0)),
        line("none", geometry=None, length_m=5),
    )
    assert set(net.lines.drawn_id) == {"a", "ring", "none"}
    assert net.lines.length_m[net.lines.drawn_id == "a"].sum() == pytest.approx(100)
    assert set(net.found("line_doubled")) == {"copy"}
    assert net.found("line_doubled_conductor") == ["other"]
    assert (net.found("line_zero_length"), net.found("element_unplaced")) == (["dot"], ["none"])


def test_phases_drawn_as_a_line_each_become_one_line():
    net = Joined(HEAD, *(line(phase, (0, 0), (100, 0), phases=phase) for phase in "CAB"))
    assert net.lines.phases.tolist() == ["ABC"]
    assert net.found("line_phases_merged") == ["B", "C"]


def test_multi_part_and_3d_lines():
    parts = shapely.MultiLineString([[(0, 0, 9), (60, 0, 9)], [(100, 0, 5), (60, 0, 9)], [(60, 0, 9), (60, 100, 7)]])
    net = Joined(HEAD, line("m", geometry=parts, length_m=400), load("c", (60, 100)))
    assert net.lines.length_m[net.path("F", "c")].sum() == pytest.approx(320)
    assert net.lines.length_m.sum() == pytest.approx(400)


def test_given_ids_stand_and_the_rest_join_them_whichever_way_they_are_drawn():
    net = Joined(
        source("F", node="1"),
        line("a", (0, 0), (100, 0), from_node="1", to_node="2"),
        line("b", (200, 0), (100, 0), from_node="2", to_node="~1"),
        line("apart", (200, 0), (300, 0), from_node="8", to_node="9"),
        line("c", (100, 0), (100, 300)),
        line("d", (180, 0), (180, -300)),
        load("on_c", (100, 300)),
        load("on_d", (180, -300)),
        load("far", (300, 0)),
        customer("by_id", node="~1", level="mv"),
    )
    assert net.path("F", "on_c") == ["a", "c"]
    assert net.lines.length_m[net.path("F", "on_d")].tolist() == pytest.approx([100, 80, 300])
    assert net.lines.length_m[net.path("F", "by_id")].sum() == pytest.approx(200)
    assert net.path("F", "far") is None


def test_ids_that_no_line_has_give_way_to_places():
    net = Joined(
        source("F", (0, 0), node="busbar"),
        line("a", (0, 0), (100, 0)),
        transformer("t", (100, 0), from_node="pole", to_node="low"),
        customer("c", node="low"),
    )
    assert net.path("F", "c") == ["a", "t"]
    assert "node_ids_set_aside" in net.findings.codes()


def test_layers_with_every_id_come_back_as_they_are():
    layers = layers_of(source("F", node="1"), line("a", (0, 0), (0, 0), from_node="1", to_node="2"))
    findings = Findings()
    assert geometry.join(layers, 0.5, 100, findings)["lines"] is layers["lines"]
    assert findings.codes() == {"line_zero_length"}


def test_nothing_drawn_at_all():
    net = Joined(source("F"), customer("c"), switch("s"), transformer("t"))
    assert net.found("element_unplaced") == ["F", "t", "s", "c"]


@pytest.mark.parametrize("seed", range(3))
def test_length_is_conserved_and_neither_row_order_nor_the_input_changes(seed):
    random = np.random.default_rng(seed)

    def place():
        return tuple(random.integers(0, 8, 2) * 50.0)

    elements = [HEAD]
    for n in range(40):
        make, feeder = (line, lv)[n % 2], random.choice(np.array(["F", "G", None]))
        elements.append(make(f"l{n}", place(), tuple(random.uniform(0, 350, 2)), place(), feeder=feeder))
    elements += [transformer(f"t{n}", place()) for n in range(6)]
    elements += [switch(f"s{n}", place(), closed=n % 2 == 0) for n in range(6)]
    elements += [customer(f"c{n}", tuple(random.uniform(0, 350, 2)), transformer=f"t{n % 9}") for n in range(60)]
    layers, before = layers_of(*elements), layers_of(*elements)
    joined = geometry.join(layers, 0.5, 100, Findings())
    again = Joined(*(elements[n] for n in random.permutation(len(elements)))).layers
    for name in ("sources", "lines", "transformers", "switches", "customers"):
        pd.testing.assert_frame_equal(layers[name], before[name])
        pd.testing.assert_frame_equal(*(each[name].set_index("id").sort_index() for each in (joined, again)))
    lengths = joined["lines"].groupby("drawn_id").length_m.sum()
    assert lengths[layers["lines"].id].tolist() == pytest.approx(layers["lines"].length_m.tolist())
    assert joined["lines"].length.tolist() == pytest.approx(joined["lines"].length_m.tolist())


def test_gaps_are_measured_from_each_island_at_its_closest():
    islands = GeoSeries(
        [shapely.Point(50, 30), shapely.LineString([(70, 4), (70, 50)]), shapely.Point(110, 0)], [7, 7, 2]
    )
    found = geometry.gaps(islands, GeoSeries([shapely.LineString([(0, 0), (100, 0)])]))
    assert found.loc[[7, 2]].to_numpy().tolist() == [[4, 70, 2], [10, 105, 0]]


def test_a_line_marked_in_parallel_counts_though_it_is_drawn_over_another():
    net = Joined(HEAD, line("a", (0, 0), (100, 0)), line("b", (0, 0), (100, 0), in_parallel=True))
    assert set(net.lines.drawn_id) == {"a", "b"}
    assert not net.found("line_doubled")
