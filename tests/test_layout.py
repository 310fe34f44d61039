"""What the architecture page and the README promise about the code itself."""

import ast
import graphlib
import re
from pathlib import Path

import gridloss
from gridloss.registry import ANALYSES, FOLLOWERS
from gridloss.running.step import every_step

ROOT = Path(__file__).parents[1]


PACKAGE = ROOT / "gridloss"
# A package imports only those before it. Modules at the top that are not listed import none of these.
ORDER = [
    "columns",
    "settings",
    "catalogue",
    "network",
    "read",
    "demand",
    "flow",
    "tasks",
    "quality",
    "study",
    "output",
    "running",
    "write",
    "analyses",
    "result",
    "checked",
    "init",
    "synthetic",
    "pipeline",
    "app",
    "cli",
    "__main__",
]


def imports():
    """Each module's imports of gridloss's others, those inside functions and for type checking included."""
    paths = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
        if path != PACKAGE / "__init__.py"
    }
    found = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("gridloss"):
                for alias in node.names:
                    whole = f"{node.module}.{alias.name}".removeprefix("gridloss.")
                    found[name].add(whole if whole in paths else whole.rpartition(".")[0])
    return found


def layer_of(module):
    top = module.partition(".")[0]
    return ORDER.index(top) if top in ORDER else -1


def test_imports_point_one_way():
    assert [
        (name, other) for name, used in imports().items() for other in used if layer_of(other) > layer_of(name)
    ] == []


def test_there_is_no_import_circle():
    order = list(graphlib.TopologicalSorter(imports()).static_order())  # raises, and names the circle
    assert order.index("running.context") < order.index("pipeline")


def test_a_method_knows_no_study_and_no_file():
    methods = {name: used for name, used in imports().items() if re.match(r"analyses\.\w+\.method", name)}
    outside = r"(running|study|write|read\.(?!names))"
    assert methods
    assert [(name, other) for name, used in methods.items() for other in used if re.match(outside, other)] == []


def test_each_analysis_is_in_the_registry_and_on_the_architecture_page():
    assert {path.parent.name for path in PACKAGE.glob("analyses/*/__init__.py")} == set(ANALYSES)
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").partition("\n## ")[0]
    rows = re.findall(r"^\| ((?:`\w+`(?:, )?)+) \|", page, re.MULTILINE)
    assert re.findall(r"\w+", " ".join(rows)) == ORDER[:-1]


def test_the_registry_names_the_analyses_that_follow_another():
    assert {step.analysis for step in every_step() if step.follows} == set(FOLLOWERS)


def test_the_public_names_resolve():
    assert all(getattr(gridloss, name) for name in gridloss.__all__)


def test_links_lead_somewhere_and_the_manual_s_index_has_every_page():
    """`mkdocs build` checks the links and anchors within docs/."""
    linked = {}
    for name in ("README.md", "CONTRIBUTING.md", "docs/index.md"):
        links = re.findall(r"\]\((?!https?:)([^)#]+)", (ROOT / name).read_text(encoding="utf-8"))
        linked[name] = {(ROOT / name).parent / link for link in links}
        assert [path for path in linked[name] if not path.exists()] == []
    assert set((ROOT / "docs").rglob("*.md")) - linked["docs/index.md"] == {ROOT / "docs/index.md"}
