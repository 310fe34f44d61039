from pathlib import Path, PureWindowsPath

import pytest

import gridloss


def load(folder, text, encoding="utf-8"):
    (folder / "study.toml").write_bytes(text.encode(encoding))
    return gridloss.load_study(folder / "study.toml")


def test_every_mistake_is_listed_with_the_nearest_key(tmp_path):
    with pytest.raises(gridloss.InputError) as refusal:
        load(tmp_path, 'lenguage = "es"\n[network]\ndepht = "mv"\n[demand]\npower_factor = 9\n[losses]\ncell_m = 5\n')
    found = {finding.id: finding.message for finding in refusal.value.findings}
    assert "`language`" in found["lenguage"] and "`depth`" in found["network.depht"]
    assert "`zones.cell_m`" in found["losses.cell_m"] and "at most 1" in found["demand.power_factor"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_on_windows_reads_the_same(tmp_path, encoding):
    study = load(tmp_path, "name = \"Ñuñoa\"\r\n[network]\r\npath = 'capas\\red.gpkg'\r\n", encoding)
    assert (study.name, study.network.path) == ("Ñuñoa", tmp_path / "capas" / "red.gpkg")


def test_a_scenario_replaces_only_its_own_keys(tmp_path):
    study = load(tmp_path, '[zones]\nclasses = 4\n[[scenario]]\nname = "200 m"\nzones.cell_m = 200\n')
    zones = study.scenarios["200 m"].zones
    assert (study.zones.cell_m, zones.cell_m, zones.classes) == (400, 200, 4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format = 99", "newer gridloss"),
        ('country = "Chile"', "CL"),
        ("[period]\nstart = 2024-02-01\nend = 2024-01-01", "on or after start"),
        ('[period]\ntimezone = "Santiago"', "America/Santiago"),
        ("name = “x”", "straight quotes"),
        ("[[scenario]]\nlosses.meter_w = 1", "name of its own"),
    ],
)
def test_a_bad_value_is_refused_with_the_way_out(tmp_path, text, words):
    with pytest.raises(gridloss.InputError, match=words):
        load(tmp_path, text)


def test_pasted_lines_read_the_same(tmp_path):
    pasted = 'name\xa0=\xa0"Ñ\xa01"\r[network]\rpath = "cañete.gpkg"\r'.encode() + "# año".encode("cp1252")
    (tmp_path / "study.toml").write_bytes(pasted)
    study = gridloss.load_study(tmp_path / "study.toml")
    assert (study.name, study.network.path.name) == ("Ñ\xa01", "cañete.gpkg")


def test_the_reason_is_given_in_spanish_too(tmp_path):
    with pytest.raises(gridloss.InputError) as refusal:
        load(tmp_path, '[period]\ntimezone = "Santiago"\nend = "31/12/2024"\n[demand]\npower_factor = "0,92"\n')
    said = " ".join(finding.message_es for finding in refusal.value.findings)
    assert all(words in said for words in ("no es una zona horaria", "escriba una fecha", "escriba un número"))


@pytest.mark.parametrize(
    "typed",
    [
        r"datos\transformadores.csv",
        r"datos\nuevos\red\bt\fases.csv",
        r"datos\Users\ubicación\x.csv",
        r"..\datos 2024\tramos.csv",
        r"datos\\lineas.csv",
        "datos\\red\\",
    ],
)
@pytest.mark.parametrize(
    "form", ['lines = "{}" # "a"', 'lines = ["{0}", "{0}"]', 'lines = {{ path = "{}", sheet = "a" }}']
)
def test_a_backslash_in_a_path_separates_folders(tmp_path, typed, form):
    study = load(tmp_path, "[network]\n" + form.format(typed))
    assert set(study.network.lines.path) == {tmp_path.joinpath(*PureWindowsPath(typed).parts)}


def test_the_disk_tells_an_escape_from_a_folder(tmp_path):
    text = '[network]\nlines = "red\\u2024.csv"\npath = "Pe\\u00f1a.gpkg"'
    (tmp_path / "red").mkdir()
    (tmp_path / "red" / "u2024.csv").touch()
    network = load(tmp_path, text).network
    assert (network.lines.path[0], network.path) == (tmp_path / "red" / "u2024.csv", tmp_path / "Peña.gpkg")


def test_escapes_in_other_text_are_still_escapes(tmp_path):
    text = r"""name = "a\tb, \"c\", d"  # it's "C:\x
        [network.lines]
        columns = { id = "N\u00ba\nid", length_m = "m\km" }"""
    study = load(tmp_path, text)
    assert study.name == 'a\tb, "c", d'
    assert study.network.lines.columns == {"id": "Nº\nid", "length_m": "m\\km"}


def test_a_path_typed_in_python_with_backslashes_reads_the_same():
    study = gridloss.load_study({"network": {"lines": "datos\nuevos\tramos\antiguos.csv"}})
    assert study.network.lines.path == (Path.cwd() / "datos" / "nuevos" / "tramos" / "antiguos.csv",)
