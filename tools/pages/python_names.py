"""python-reference.md: the stable Python names, from each `__all__` and the docstrings."""

import importlib
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

from pydantic import BaseModel

import gridloss
from gridloss.registry import ANALYSES
from tools.pages import markdown

OPENING = """# Python reference

These are the [stable names](study.md#what-stays-stable), with their docstrings. `help(name)` shows the same text."""
# numpydoc's sections that list names, each with an indented description.
LISTS = ("Parameters", "Returns", "Yields", "Raises", "Warns", "Attributes")
WIDTH = 88


def page() -> str:
    modules = [gridloss, *(importlib.import_module(f"gridloss.analyses.{name}") for name in ANALYSES)]
    return markdown.paragraphs([OPENING, *(part for module in modules for part in _module(module))])


def _module(module: ModuleType) -> Iterator[str]:
    names = [name for name in getattr(module, "__all__", ()) if callable(getattr(module, name))]
    if not names:
        return
    yield f"## `{module.__name__}`"
    yield docstring(module)
    for name in names:
        value = getattr(module, name)
        yield f"### `{name}`"
        yield from _class(name, value) if inspect.isclass(value) else _function(name, value)


def _function(name: str, function: Callable) -> Iterator[str]:
    yield _call(name, function)
    yield docstring(function)


def _class(name: str, class_: type) -> Iterator[str]:
    if issubclass(class_, BaseModel):
        yield docstring(class_)
        yield f"Keys: {', '.join(f'`{field.alias or key}`' for key, field in class_.model_fields.items())}."
        return
    yield from _function(name, class_)
    for member, value in vars(class_).items():
        if member.startswith("_"):
            continue
        if isinstance(value, property):
            yield f"#### `{name}.{member}`"
            yield docstring(value)
        elif inspect.isfunction(value) or isinstance(value, classmethod):
            yield f"#### `{name}.{member}`"
            yield from _function(member, getattr(class_, member))


def _call(name: str, function: Callable) -> str:
    """The signature without annotations, whose text differs between versions of Python and the libraries."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    call = f"{name}{inspect.Signature(parameters)}".replace("<factory>", "...")
    return f"```python\n{textwrap.fill(call, WIDTH, subsequent_indent='    ', break_long_words=False)}\n```"


def docstring(value: Any) -> str:
    """A numpydoc docstring as Markdown."""
    text = inspect.cleandoc(value.__doc__ or "")
    text = re.sub(r"\s::$", "", text, flags=re.MULTILINE)
    text = re.sub(r"::$", ":", text, flags=re.MULTILINE)
    summary, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", text, flags=re.MULTILINE)
    parts = [summary.strip()]
    for title, body in zip(rest[::2], rest[1::2], strict=True):
        parts.append(f"**{title}**")
        if title in LISTS:
            parts.append(_items(body))
        elif body.lstrip().startswith(">>>"):
            parts.append(f"```pycon\n{body.strip()}\n```")
        else:
            parts.append(body.strip("\n"))
    return "\n\n".join(parts)


def _items(body: str) -> str:
    items = []
    for item in re.split(r"\n(?=\S)", body.strip()):
        head, _, description = item.partition("\n")
        name, _, kind = head.partition(" : ")
        named = f"`{name}` ({kind})" if kind else f"`{name}`"
        items.append(f"- {named}: {' '.join(description.split())}".removesuffix(": "))
    return "\n".join(items)
