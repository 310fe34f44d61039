"""The tutorials and examples, followed as a reader would: each command is run, and each study file is saved."""

import re
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from tests.write.results import command

DOCS = Path(__file__).resolve().parents[2] / "docs"
BLOCK = re.compile(r"```(\w+)\n(.*?)```", re.DOTALL)
FILE = re.compile(r"`([^`\n]+\.(?:toml|csv|html|xlsx|gpkg))`")
PERIOD = re.compile(r"^\[period\].*\n(?:\w.*\n)*", re.MULTILINE)
WEEK = "\n[period]\nstart = 2025-07-07\nend = 2025-07-13\n"
TRANSLATIONS = {"planner.md": "planificacion.md", "pmgd-applicant.md": "pmgd.md", "loss-engineer.md": "perdidas.md"}


@pytest.fixture
def follow(demo, tmp_path, monkeypatch):
    def run(line, for_a_week):
        words = line.split()
        if words[0] == "cd":
            monkeypatch.chdir(words[1])
        elif match := re.fullmatch(r"gridloss demo (\w+)(?: --language (es))?", line):
            shutil.copytree(demo(match[2] or "en"), match[1])
        else:
            assert words[0] == "gridloss"
            if for_a_week and words[1] in ("check", "run"):
                study = Path(words[2])
                study.write_text(PERIOD.sub("", study.read_text(encoding="utf-8")) + WEEK, encoding="utf-8")
            command(line)

    def follow_(page, section=None, for_a_week=False):
        text = (DOCS / page).read_text(encoding="utf-8")
        if section:
            text = text.split(f"\n## {section}\n")[1].split("\n## ")[0]
        monkeypatch.chdir(tmp_path)
        for block in BLOCK.finditer(text):
            if block[1] == "toml":
                with Path(FILE.findall(text[: block.start()])[-1]).open("a", encoding="utf-8") as study:
                    study.write(f"\n{block[2]}")
            elif block[1] == "sh":
                for line in block[2].splitlines():
                    run(line, for_a_week)
        assert [name for name in FILE.findall(text) if not Path(name).exists()] == []

    return follow_


def test_the_planner_finds_that_a_new_trunk_saves_energy(follow):
    follow("tutorials/planner.md")
    change = pd.read_csv("works/comparison.csv").set_index(["scenario", "quantity"])["change"]
    assert change["New trunk", "technical_kwh"] < 0
    assert change["Larger capacitor", "technical_kwh"] > 0


def test_the_applicant_gets_the_answer_that_the_page_tells_an_fr_and_places_to_compare(follow):
    follow("tutorials/pmgd-applicant.md")
    own = pd.read_csv("plant/connection.csv").iloc[0]
    assert (own["expedited"], own["needs_works"], round(own["max_kw_without_works"], -2)) == (False, False, 2900)
    assert round(pd.read_csv("results/hosting.csv")["kw"].min(), -1) == 650
    assert len(pd.read_csv("plant/fr_applicant.csv")) == 1
    assert len(pd.read_csv("plant/fr_siting.csv")) > 10


def test_the_loss_engineer_finds_the_unbilled_energy_of_the_demo(follow):
    follow("tutorials/loss-engineer.md")
    own, demos = (pd.read_csv(f"{folder}/feeders.csv")["non_technical_kwh"] for folder in ("year", "results"))
    assert own.tolist() == pytest.approx(demos.tolist(), rel=0.1)


@pytest.mark.long
def test_the_spanish_quick_start_ends_in_a_spanish_report(follow):
    follow("inicio-rapido.md", for_a_week=True)
    assert "Pérdidas técnicas por categoría" in Path("resultados/report.html").read_text(encoding="utf-8")


def studies_in(page):
    """A page's studies, without the names and the language."""
    blocks = BLOCK.findall((DOCS / page).read_text(encoding="utf-8"))
    texts = [re.sub(r"^(name|language) = .*", "", text, flags=re.MULTILINE) for kind, text in blocks if kind == "toml"]
    return [tomllib.loads(text) for text in texts]


@pytest.mark.parametrize(("english", "spanish"), TRANSLATIONS.items())
def test_a_spanish_tutorial_has_the_english_one_s_study(english, spanish):
    assert studies_in(f"tutoriales/{spanish}") == studies_in(f"tutorials/{english}")


@pytest.mark.long
@pytest.mark.parametrize("spanish", TRANSLATIONS.values())
def test_a_spanish_tutorial_s_commands_run(follow, spanish):
    """The English one's test checks the whole year's answer, so a week is enough here."""
    follow(f"tutoriales/{spanish}", for_a_week=True)
    (report,) = set(Path().glob("*/report.html")) - {Path("results/report.html")}
    assert '<html lang="es">' in report.read_text(encoding="utf-8")


def test_the_example_of_a_published_matrix_refers_each_plant_s_energy(follow):
    follow("fr.md", "Applying a matrix")
    referred = pd.read_csv("referred/fr_referred.csv").groupby("plant")["injected_kwh"].sum()
    assert referred.to_dict() == pytest.approx(
        pd.read_csv("generation.csv").groupby("generator")["p_kw"].sum().to_dict()
    )


def test_the_example_of_demand_curves_lists_the_most_loaded_transformer_first(follow):
    follow("demand-curves.md", "An example")
    assert pd.read_csv("peaks/transformer_peaks.csv")["loading_pct"].is_monotonic_decreasing


def test_the_example_of_load_research_gives_codes_and_dates(follow):
    follow("load-research.md", "An example")
    titulars = pd.read_csv("research/sample.csv").query("role == 'titular'")
    assert titulars["code"].is_unique
    # The campaign starts on Sunday 1 March, and crews work on weekdays.
    assert titulars["install"].min().startswith("2026-03-02")


def test_the_example_of_scenarios_compares_them(follow):
    follow("scenarios.md", "An example")
    assert set(pd.read_csv("grids/comparison.csv")["scenario"]) == {"base", "200 m", "Adopted limits"}
