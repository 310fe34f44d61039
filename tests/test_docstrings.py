"""The stable names document every parameter, and those of the analyses cite their source."""

import importlib
import inspect
import re

import pytest

import gridloss
from gridloss.registry import ANALYSES

# Users get these, and never make them.
RETURNED = ("Finding", "InputError", "Result", "Study")


def stable():
    for module in [gridloss, *(importlib.import_module(f"gridloss.analyses.{name}") for name in ANALYSES)]:
        for name in getattr(module, "__all__", ()):
            value = getattr(module, name)
            if callable(value) and name not in RETURNED:
                yield pytest.param(value, module is not gridloss, id=name)
            if inspect.isclass(value) and (module is not gridloss or name == "Result"):
                for member in vars(value):
                    if not member.startswith(("_", "model_")) and inspect.isroutine(getattr(value, member)):
                        yield pytest.param(getattr(value, member), False, id=f"{name}.{member}")


@pytest.mark.parametrize(("value", "cites"), list(stable()))
def test_a_docstring_lists_the_parameters_of_its_signature(value, cites):
    text = inspect.getdoc(value)
    _, *parts = re.split(r"^(\w+)\n-+\n", text, flags=re.MULTILINE)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    described = re.findall(r"^(\w[\w, ]*) : .+\n +\S", sections.get("Parameters", ""), flags=re.MULTILINE)
    taken = getattr(value, "model_fields", None) or inspect.signature(value).parameters
    parameters = [name for name in taken if name != "self"]
    assert [name for names in described for name in names.split(", ")] == parameters
    assert not cites or re.search(r"(section|annex|article)s? \w", sections["References"].replace("\n", " "))
