import pytest

import gridloss


@pytest.mark.parametrize("first", ['columns.kva = "KVA"', 'columns = { kva = "KVA" }'])
def test_a_line_that_a_finding_proposes_and_that_clashes_with_another_is_explained(tmp_path, first):
    study = tmp_path / "study.toml"
    study.write_text(f'[network.transformers]\n{first}\ncolumns = {{ kv_lv = "BT" }}\n')
    with pytest.raises(gridloss.InputError, match=r"there twice.*line 3.*Join the two"):
        gridloss.load_study(study)
