"""The pages on input files agree with the code."""

import re
import tomllib
from pathlib import Path

from gridloss.read.formats.limits import LIMITS
from gridloss.settings.source import Source
from gridloss.study.load import study_from_dict

DOCS = Path(__file__).resolve().parents[2] / "docs"


def test_the_examples_are_valid_studies():
    for name in ("inputs.md", "bdgd.md"):
        examples = re.findall(r"```toml\n(.*?)```", (DOCS / name).read_text("utf-8"), re.DOTALL)
        assert examples
        for example in examples:
            study_from_dict(tomllib.loads(example))


def test_every_option_and_limit_is_stated():
    text = (DOCS / "inputs.md").read_text("utf-8")
    assert [option for option in Source.model_fields if f"`{option}`" not in text] == []
    for name, limit in LIMITS.items():
        assert (f"{limit // 10**9} GB" if name.endswith("bytes") else f"{limit:,}") in text
