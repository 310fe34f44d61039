"""Each kind of work against OpenDSS trying every choice, on feeders small enough for that."""

from itertools import combinations, product

import pytest

from tests.works.small import NIGHT, changed, day_loss_kwh, line, load, peak_loss_kw, plan, solve, unit

PRICES = "prices = { energy_per_kwh = 0.1, peak_per_kw_year = 80, rate_pct = 10, life_years = 20 }\n"
# The present value of 1 a year for 20 years at 10 %, from any table of annuities.
ANNUITY = 8.513564

BRANCHED = {
    "lines": [line("s", "a", 2), line("a", "b", 2), line("b", "c", 3), line("a", "d", 3), line("d", "e", 1)],
    "customers": [load("b", 300, 260), load("c", 420, 380), load("d", 150, 100), load("e", 450, 420)],
}


def with_banks(banks, feeder=BRANCHED):
    return feeder | {"capacitors": [{"node": node, "kvar": kvar} for node, kvar in banks]}


def present_value(before, after):
    saved_kwh, saved_kw = day_loss_kwh(before) - day_loss_kwh(after), peak_loss_kw(before) - peak_loss_kw(after)
    return ANNUITY * (365 * 0.1 * saved_kwh + 80 * saved_kw)


def test_fixed_banks_are_the_best_set(tmp_path):
    sizes = (150, 300, 600)
    pairs = [
        tuple(zip(nodes, kvar, strict=True)) for nodes in combinations("abcde", 2) for kvar in product(sizes, sizes)
    ]
    loss = {banks: day_loss_kwh(with_banks(banks)) for banks in pairs}
    best = min(loss, key=loss.get)
    keys = 'kinds = ["capacitors"]\ncapacitors = { sizes_kvar = [150, 300, 600], max_banks = 2, switched = false }'
    works = plan(tmp_path, BRANCHED, keys).tables["works"]
    assert sorted(zip(works["element"], works["quantity"], strict=True)) == list(best)
    assert works["saved_kwh"].sum() == pytest.approx(day_loss_kwh(BRANCHED) - loss[best], rel=1e-4)
    first = with_banks([(works["element"][0], works["quantity"][0])])
    assert works["saved_kwh"][0] == pytest.approx(day_loss_kwh(BRANCHED) - day_loss_kwh(first), rel=1e-4)
    assert works[["cost", "net_present_value"]].isna().all(axis=None)


@pytest.mark.parametrize("clock_cost", [500, 90_000])
def test_a_bank_gets_a_clock_if_that_pays(tmp_path, clock_cost):
    value = {}
    for node, kvar, has_clock in product("abcde", (300, 600, 900), (False, True)):
        banked = with_banks([(node, kvar)])
        saved_kwh = day_loss_kwh(BRANCHED) - day_loss_kwh(banked, BRANCHED if has_clock else None)
        yearly = 365 * 0.1 * saved_kwh + 80 * (peak_loss_kw(BRANCHED) - peak_loss_kw(banked))
        value[node, kvar, has_clock] = ANNUITY * yearly - (2000 + 10 * kvar + clock_cost * has_clock)
    node, kvar, has_clock = max(value, key=value.get)
    assert has_clock == (clock_cost == 500)
    keys = f"""kinds = ["capacitors"]\n{PRICES}[works.capacitors]
    sizes_kvar = [300, 600, 900]\nmax_banks = 1
    cost_per_bank = 2000\ncost_per_kvar = 10\ncost_of_switching = {clock_cost}"""
    [work] = plan(tmp_path, BRANCHED, keys).tables["works"].itertuples()
    assert (work.element, work.quantity, "from 08:00 to 22:00" in work.action) == (node, kvar, has_clock)
    assert work.net_present_value == pytest.approx(max(value.values()), rel=1e-4)
    assert work.payback_years == pytest.approx(work.cost * ANNUITY / (work.net_present_value + work.cost))


def test_a_bank_keeps_the_voltage_within_its_limit(tmp_path):
    feeder = {
        "lines": [line(start, end, 3, conductor="thick") for start, end in ("sa", "ab", "bc")],
        "customers": [load("c", 100, 900)],
    }

    def is_within(bank):
        return max(solve(with_banks([bank], feeder), NIGHT).Circuit.AllBusMagPu()) <= 1.001

    banks = sorted(product("abc", (300, 600, 900)), key=lambda bank: day_loss_kwh(with_banks([bank], feeder)))
    assert not is_within(banks[0])
    keys = 'kinds = ["capacitors"]\ncapacitors = { sizes_kvar = [300, 600, 900], max_banks = 1, switched = false }'
    [work] = plan(tmp_path, feeder, f"{keys}\nlimits.v_max_pu = 1.001").tables["works"].itertuples()
    assert (work.element, work.quantity) == next(filter(is_within, banks))


UNBALANCED = {
    "lines": [
        *(line("s", "a", 4), line("a", "b", 3)),
        *(line("a", "p", 1, "A"), line("p", "q", 1, "A"), line("b", "r", 1, "A"), line("b", "u", 0.5, "B")),
    ],
    "transformers": [unit("b", 100, 200, 1100, "A")],
    "customers": [load("q", 210, 60, "A"), load("r", 150, 40, "A"), load("u", 60, 20, "B"), load("bx", 80, 20, "A")],
}
# What moves together, and the phase that it starts on.
MOVABLE = {("lp", "lq", "cq"): "A", ("lr", "cr"): "A", ("lu", "cu"): "B", ("tb", "cbx"): "A"}


@pytest.fixture(scope="module")
def arrangements():
    """By the number of moves, the least loss."""
    least = {}
    for phases in product("ABC", repeat=len(MOVABLE)):
        moves = sum(new != old for new, old in zip(phases, MOVABLE.values(), strict=True))
        values = {name: {"phases": phase} for names, phase in zip(MOVABLE, phases, strict=True) for name in names}
        least[moves] = min(least.get(moves, 1e9), day_loss_kwh(changed(UNBALANCED, **values)))
    return least


def test_phase_moves_reach_the_best_arrangement_with_the_fewest(tmp_path, arrangements):
    least = min(arrangements.values())
    fewest = min(moves for moves, loss in arrangements.items() if loss < least * (1 + 5e-4))
    works = plan(tmp_path, UNBALANCED, 'kinds = ["phases"]\nphases.max_moves = 4').tables["works"]
    assert works["quantity"].sum() == fewest
    assert works["saved_kwh"].sum() == pytest.approx(arrangements[0] - arrangements[fewest], rel=1e-4)


def test_moves_that_only_pay_together_are_one_work(tmp_path):
    """A has 300 kW, B 200 and C 250. No single move evens that, and exchanging 150 for 100 does."""
    drawn = {"p": (150, "A"), "q": (150, "A"), "r": (100, "B"), "u": (100, "B"), "v": (250, "C")}
    feeder = {
        "lines": [line("s", "a", 6), *(line("a", node, 0.1, phase) for node, (_, phase) in drawn.items())],
        "customers": [load(node, kw, 0, phase) for node, (kw, phase) in drawn.items()],
    }
    even = changed(feeder, lp={"phases": "B"}, cp={"phases": "B"}, lr={"phases": "A"}, cr={"phases": "A"})
    [work] = plan(tmp_path, feeder, 'kinds = ["phases"]').tables["works"].itertuples()
    assert work.quantity == 2
    assert work.saved_kwh == pytest.approx(day_loss_kwh(feeder) - day_loss_kwh(even), rel=1e-3)


def test_a_lateral_moves_only_to_a_phase_that_reaches_its_pole(tmp_path):
    feeder = {
        "lines": [line("s", "a", 3, "AB"), line("a", "p", 1, "A"), line("a", "q", 1, "A"), line("a", "r", 1, "B")],
        "customers": [load("p", 200, 0, "A"), load("q", 100, 0, "A"), load("r", 90, 0, "B")],
    }
    moved = changed(feeder, lq={"phases": "B"}, cq={"phases": "B"})
    [work] = plan(tmp_path, feeder, 'kinds = ["phases"]').tables["works"].itertuples()
    assert work.action == "At node a, move the lateral that starts with line lq from phase A to B"
    assert work.saved_kwh == pytest.approx(day_loss_kwh(feeder) - day_loss_kwh(moved), rel=1e-4)


RUNS = {
    "lines": [line("s", "a", 1), line("a", "b", 1), line("b", "c", 1.5), line("b", "d", 1), line("b", "e", 2)],
    "customers": [load("c", 900, 200), load("d", 800, 200), load("e", 60, 10)],
}
COST_PER_KM = {"thin": 0, "middle": 9000, "thick": 16_000}


@pytest.fixture(scope="module")
def reconductorings():
    """The cost and the net present value of each. The first two spans are one run, which may be done in part."""
    found = []
    for wires in product(COST_PER_KM, repeat=4):
        if len(set(wires[:2]) - {"thin"}) < 2:
            rows = list(zip(RUNS["lines"], wires, strict=False))
            cost = sum(COST_PER_KM[wire] * row["length_m"] / 1000 for row, wire in rows)
            after = changed(RUNS, **{row["id"]: {"conductor": wire} for row, wire in rows})
            found.append((cost, present_value(RUNS, after) - cost))
    return found


@pytest.mark.parametrize("budget", [30_000, 1e6])
def test_conductors_are_the_best_set_for_the_budget(tmp_path, reconductorings, budget):
    cost, value = max((each for each in reconductorings if each[0] <= budget), key=lambda each: each[1])
    options = '[{ conductor = "middle", cost_per_km = 9000 }, { conductor = "thick", cost_per_km = 16000 }]'
    keys = f'kinds = ["conductors"]\nbudget = {budget}\n{PRICES}conductors.options = {options}'
    works = plan(tmp_path, RUNS, keys).tables["works"]
    assert works["spent"].iloc[-1] == pytest.approx(cost)
    assert works["net_present_value"].sum() == pytest.approx(value, rel=1e-4)
    assert (works["net_present_value"] / works["cost"]).is_monotonic_decreasing


def test_without_prices_a_conductor_grows_a_few_sizes_and_only_where_it_saves(tmp_path):
    feeder = RUNS | {
        "lines": [*RUNS["lines"], line("c", "f", 0.1, conductor="middle"), line("f", "g", 1, "ABC", "thick")]
    }
    works = plan(tmp_path, feeder, 'kinds = ["conductors"]').tables["works"]
    assert list(works["element"]) == ["la", "lc", "ld"]
    after = changed(feeder, **{name: {"conductor": "middle"} for name in ("la", "lb", "lc", "ld")})
    assert works["saved_kwh"].sum() == pytest.approx(day_loss_kwh(feeder) - day_loss_kwh(after), rel=1e-4)


PLATES = [(45, 170, 700), (300, 800, 3200), (75, 260, 1050), (150, 450, 1800)]
SITES = {
    "lines": [line(start, end, 0.5) for start, end in zip("sabc", "abcd", strict=True)],
    "transformers": [unit(node, *plate) for node, plate in zip("abcd", PLATES, strict=True)],
    "customers": [load("ax", 43, 8), load("bx", 20, 4), load("cx", 70, 15), load("dx", 30, 5)],
}


def with_units(plates):
    return SITES | {"transformers": [unit(node, *plate) for node, plate in zip("abcd", plates, strict=True)]}


def test_exchanges_are_the_best_pairing(tmp_path):
    value = {}
    for pairs in [*combinations(combinations(range(4), 2), 1), *combinations(combinations(range(4), 2), 2)]:
        if len({site for pair in pairs for site in pair}) == 2 * len(pairs):
            other = dict(pairs) | {second: first for first, second in pairs}
            plates = [PLATES[other.get(site, site)] for site in range(4)]
            if all(row["load_kw"] < plate[0] for row, plate in zip(SITES["customers"], plates, strict=True)):
                value[pairs] = present_value(SITES, with_units(plates)) - 200 * len(pairs)
    best = max(value, key=value.get)
    works = plan(tmp_path, SITES, f'kinds = ["transformers"]\n{PRICES}transformers.cost_per_site = 100').tables["works"]
    assert sorted(works["element"]) == [f"t{'abcd'[first]}, t{'abcd'[second]}" for first, second in best]
    assert works["net_present_value"].sum() == pytest.approx(value[best], rel=1e-3)


def test_each_site_gets_the_best_new_unit_that_it_does_not_overload(tmp_path):
    """At b the smallest would lose least, and be overloaded."""
    new = [(15, 40, 120), (45, 150, 650), (112.5, 300, 1300)]
    best = list(PLATES)
    for site, row in enumerate(SITES["customers"]):
        fitting = [plate for plate in [PLATES[site], *new] if plate[0] > row["load_kw"]]
        best[site] = min(fitting, key=lambda plate: day_loss_kwh(with_units([*best[:site], plate, *best[site + 1 :]])))
    assert day_loss_kwh(with_units([best[0], new[0], *best[2:]])) < day_loss_kwh(with_units(best))
    options = ", ".join(f"{{ kva = {kva}, no_load_w = {core}, load_loss_w = {full} }}" for kva, core, full in new)
    keys = f'kinds = ["transformers"]\ntransformers = {{ exchanges = false, options = [{options}] }}'
    works = plan(tmp_path, SITES, keys).tables["works"]
    bought = {name: float(action.split()[-2]) for name, action in zip(works["element"], works["action"], strict=True)}
    assert bought == {
        f"t{node}": plate[0] for node, plate, old in zip("abcd", best, PLATES, strict=True) if plate != old
    }
    assert works["saved_kwh"].sum() == pytest.approx(day_loss_kwh(SITES) - day_loss_kwh(with_units(best)), rel=5e-3)
    assert works["saved_kwh"].is_monotonic_decreasing
