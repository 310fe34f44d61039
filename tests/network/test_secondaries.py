"""A `kv_lv` that is a winding's, a leg's or the lines' voltage."""

import pytest

from gridloss.countries import COUNTRIES
from gridloss.findings import Findings
from gridloss.network.build import Modelling, build_net
from tests.read.helpers import layers_of, saved

BANK = ("AB", "BC", "CA")


@pytest.mark.parametrize(
    ("country", "units", "connection", "kv_lv", "volts_to_neutral", "doubtful"),
    [
        ("BR", ["ABC"], "", "0.127", 127, False),
        ("CO", ["ABC"], "", "120", 120, False),
        ("MX", ["ABC"], "", "277", 277, False),
        ("MX", ["ABC"], "", "220", 127, False),
        ("PE", ["ABC"], "", "220", 127, False),
        ("CL", ["ABC"], "", "220", 127, True),
        ("HN", ["A"], "", "0.12", 120, False),
        ("HN", ["A"], "single", "0.12", 120, False),
        ("HN", ["A"], "", "0.208", 104, True),
        ("CL", ["AB"], "", "380/220", 220, False),
        ("CL", BANK, "", "380/220", 220, False),
        ("CL", BANK, "", "220", 220, False),
        ("CO", BANK, "", "208/120", 120, False),
        ("CO", BANK, "", "120", 120, False),
        ("CO", BANK, "", "120/240", 120, False),
        ("EC", BANK, "", "220/127", 127, False),
        ("EC", BANK, "single", "220", 220, True),
        ("BR", BANK, "", "220", 127, True),
        ("BR", BANK, "single", "220", 220, False),
    ],
)
def test_the_voltage_that_a_nameplate_means(tmp_path, country, units, connection, kv_lv, volts_to_neutral, doubtful):
    rows = "".join(f"T{phases},a,b,50,{phases},{connection},{kv_lv}\n" for phases in units)
    layers, _ = layers_of(
        sources=saved(tmp_path, "id,kv,node\nF,13.2,a\n", "sources.csv"),
        transformers=saved(tmp_path, "id,from_node,to_node,kva,phases,connection,kv_lv\n" + rows, "transformers.csv"),
    )
    findings = Findings()
    net = build_net(layers, Modelling(country=COUNTRIES[country]), findings)
    assert net["bus"].set_index("name")["v_base_v"]["b"] == pytest.approx(volts_to_neutral, rel=0.004)
    assert ("secondary_doubtful" in findings.codes()) == doubtful
