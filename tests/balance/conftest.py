import shutil
from pathlib import Path

import pytest

from gridloss.analyses.balance import step
from gridloss.running.context import Context
from gridloss.running.data import StudyData
from gridloss.study.load import study_from_dict

HONDURAS = Path(__file__).resolve().parents[2] / "scenarios" / "honduras"
PUBLISHED = {
    "hours": 24,
    "input_mwh": 32497.11,
    "input_mw": 1649.60,
    "non_technical_mwh": 7396.00,
    "categories": "categories.csv",
    "technical_losses": "technical_losses.csv",
}


@pytest.fixture
def honduras(tmp_path):
    """Runs the published balance with some keys changed (None removes one) and some files written anew."""

    def run(files=(), base=PUBLISHED, earlier=(), **changes):
        shutil.copytree(HONDURAS, tmp_path, dirs_exist_ok=True)
        for name, text in dict(files).items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        keys = {key: value for key, value in (base | changes).items() if value is not None}
        context = Context(StudyData(study_from_dict({"balance": keys}, tmp_path)), dict(earlier))
        return step.run(context).tables | {"findings": context.findings.to_frame()}

    return run
