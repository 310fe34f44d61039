from pathlib import Path

import pytest

import gridloss
from gridloss.analyses.balance.report import SECTION
from gridloss.write.report.blocks import Sankey

STUDY = Path(__file__).resolve().parents[2] / "scenarios" / "balance-honduras.toml"


@pytest.fixture(scope="module")
def result():
    return gridloss.run(gridloss.load_study(STUDY).model_copy(update={"language": "es"}))


def test_the_diagram_carries_all_that_enters(result):
    (diagram,) = (block for block in SECTION.blocks(result) if isinstance(block, Sankey))
    sources = {source for source, _, _ in diagram.flows}
    assert sum(mwh for _, to, mwh in diagram.flows if to not in sources) == pytest.approx(32497.11)


def test_the_page_prints_the_factors_and_the_audit(result, tmp_path):
    result.write(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(text in page for text in ("1,5215", "1,0784", "Alumbrado Público", "SRS338", "Inverosímil"))
