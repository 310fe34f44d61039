from gridloss.columns.layers import TRANSFORMERS
from tests.read.helpers import saved, table_of


def test_a_unit_that_is_in_the_header_and_again_in_the_row_under_it_counts_once(tmp_path):
    text = "id;kva;no_load_w (W);load_loss_w (W)\n;kVA;W;W\nT1;50;150;700\nT2;75;200;900\n"
    table, _ = table_of(saved(tmp_path, text), TRANSFORMERS)
    assert table["no_load_w"].tolist() == [150, 200]
