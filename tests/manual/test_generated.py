import ast
import re

import pytest

from tools.pages import DOCS, PAGES, finding_codes, markdown, python_names, text_of


@pytest.mark.parametrize("name", PAGES)
def test_a_generated_page_is_current(name):
    is_current = (DOCS / name).read_text("utf-8") == text_of(name)
    assert is_current, "run `python -m tools.pages`"


def test_every_code_written_in_the_source_is_listed():
    trees = (ast.parse(path.read_text("utf-8")) for path in finding_codes.PACKAGE.rglob("*.py"))
    calls = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call)]
    codes = [call.args[0] for call in calls if getattr(call.func, "id", "") == "Kind" and call.args]
    written = {code.value for code in codes if isinstance(code, ast.Constant)}
    assert len(written) > 400
    assert written - {kind.code for kind in finding_codes.kinds()} == set()


def test_every_code_of_the_usual_ranges_is_listed():
    named = set(re.findall(r"`(\w+_(?:unusual|implausible))`", text_of("usual-ranges.md")))
    assert "lengths_implausible" in named
    assert named - {kind.code for kind in finding_codes.kinds()} == set()


def test_a_message_cannot_break_its_table():
    assert markdown.escaped("a | b <c> *d* `[e] <f>`\n_g") == r"a \| b &lt;c> \*d\* `[e] <f>` \_g"


def test_a_numpydoc_docstring_becomes_markdown():
    def loss():
        """The loss.

        Parameters
        ----------
        kw : float
            Power,
            in kW.
        ohm
            Resistance.

        Notes
        -----
        By Joule's law::

            P = I² · R
        """

    assert python_names.docstring(loss) == (
        "The loss.\n\n**Parameters**\n\n- `kw` (float): Power, in kW.\n- `ohm`: Resistance.\n\n"
        "**Notes**\n\nBy Joule's law:\n\n    P = I² · R"
    )
