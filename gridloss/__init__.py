"""Loss studies for distribution utilities. The names in `__all__` are the stable interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gridloss.version import __version__

if TYPE_CHECKING:
    from gridloss.findings import Finding, InputError
    from gridloss.pipeline import build_network, check, run
    from gridloss.result import Result
    from gridloss.study import Study, load_study

__all__ = ["Finding", "InputError", "Result", "Study", "__version__", "build_network", "check", "load_study", "run"]

# Imported on first use, so that `gridloss --help` does not wait for the numerical libraries.
_HOMES = {
    "Finding": "findings",
    "InputError": "findings",
    "Result": "result",
    "Study": "study",
    "build_network": "pipeline",
    "check": "pipeline",
    "load_study": "study",
    "run": "pipeline",
}


def __getattr__(name: str) -> Any:
    if name == "analyses":
        return import_module("gridloss.analyses")
    if name not in _HOMES:
        raise AttributeError(f"module 'gridloss' has no attribute {name!r}")
    return getattr(import_module(f"gridloss.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "analyses"]
