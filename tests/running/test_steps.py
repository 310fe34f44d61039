import pandas as pd
import pytest

from gridloss.findings import Findings, InputError, Kind
from gridloss.running.context import DeclaredTables
from gridloss.running.memo import Memo, call
from gridloss.running.step import Step, choose_steps
from gridloss.settings.demand import DemandSettings
from gridloss.text import Text

ODD = Kind("odd", "warning", "{what}", "{what}")
BAD = Kind("bad", "error", "{what}", "{what}")
CALLS = []


def noted(what, *others, findings):
    CALLS.append(what)
    findings.add(ODD, what=str(what))
    return [what, *others]


def refused(what, findings):
    findings.add(BAD, what=what)
    findings.refuse_if_errors()


@pytest.fixture(autouse=True)
def no_calls_yet():
    CALLS.clear()


def test_a_call_is_made_once_and_everyone_who_asks_gets_its_findings():
    memo, first, second = Memo(), Findings(), Findings()
    assert memo.value(call(noted, "outer", call(noted, "inner")), first) == ["outer", ["inner"]]
    memo.drop(call(noted, "inner"))
    assert memo.value(call(noted, "outer", call(noted, "inner")), second) == ["outer", ["inner"]]
    assert CALLS == ["inner", "outer"]
    assert [found.message for found in second] == ["inner", "outer"]


def test_any_change_in_an_argument_is_another_call():
    arguments = [
        DemandSettings(),
        DemandSettings(power_factor=0.92),
        DemandSettings(power_factor=0.9),
        pd.DataFrame({"kw": [1.0] * 500}),
        pd.DataFrame({"kw": [1.0] * 250 + [2.0] + [1.0] * 249}),
    ]
    assert len({call(noted, call(noted, argument)).key for argument in arguments}) == len(arguments)


def test_a_function_that_could_see_more_than_its_arguments_is_refused():
    with pytest.raises(TypeError):
        Memo().value(call(lambda findings: CALLS), Findings())


def test_every_argument_is_read_before_any_is_refused():
    with pytest.raises(InputError) as refusal:
        Memo().value(call(noted, call(refused, "a"), call(refused, "b")), Findings())
    assert [found.message for found in refusal.value.findings] == ["a", "b"]
    assert CALLS == []


def step(name, **declared):
    return Step(analysis=name, title=Text(name, name), run=print, **declared)


def test_the_order_follows_from_what_steps_declare():
    steps = [
        step("last", reads=("b",)),
        step("follower", reads=("a",), follows="a"),
        step("middle", reads=("a",), gives=("b",)),
        step("first", gives=("a",)),
        step("unasked", gives=("c",)),
    ]
    required = {"last": {"b"}, "middle": {"a"}}
    chosen = choose_steps(steps, ["last"], lambda each: required.get(each.analysis, set()))
    assert [each.analysis for each in chosen] == ["first", "middle", "last", "follower"]
    assert choose_steps(steps, ["last", "follower"], lambda each: set()) == steps[:1]


def test_steps_that_wait_for_one_another_are_named():
    steps = [step("one", reads=("a",), gives=("b",)), step("two", reads=("b",), gives=("a",))]
    with pytest.raises(RuntimeError, match=r"one.*two"):
        choose_steps(steps, ["one", "two"], lambda each: set())


def test_a_step_cannot_look_for_a_table_that_it_did_not_declare():
    earlier = DeclaredTables({"hourly": pd.DataFrame()}, ["curves"])
    assert earlier.get("curves") is None
    with pytest.raises(RuntimeError, match="hourly"):
        earlier.get("hourly")
