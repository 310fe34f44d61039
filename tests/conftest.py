import gc
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"

# As the command does. With the default, searching the libraries' many objects for garbage takes much of the time.
gc.set_threshold(200_000, 20, 20)


@pytest.fixture(scope="session")
def shared():
    """The folder of real data beside the checkout, which is not distributed with it."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real data in ../shared, which is not distributed with gridloss")
    return SHARED
