"""A campaign that is under way keeps the list that its crews have."""

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.analyses.campaign import CampaignRules, analyse_campaign
from gridloss.findings import Findings
from tests.research.helpers import analyse, bills, readings_of
from tests.research.test_field_work import draw, lamps, titulars

BY_BILLS = {"AP": {"variable": "energy"}}


def read(visits):
    """Each visit's readings go by its code, and their power tells the customer."""
    visits = visits.assign(kw=np.arange(1.0, len(visits) + 1))
    days = visits.get("install", ["2025-11-03"] * len(visits))
    parts = [
        readings_of({row.code: np.full(672, row.kw)}, day) for row, day in zip(visits.itertuples(), days, strict=True)
    ]
    return pd.concat(parts), visits.set_index("id")["kw"].to_dict()


def measured(tables):
    return tables["base_madre"].set_index("id")["monthly_kw"].to_dict()


def run(frame, campaign, **plan):
    study = {"sample": {"frame": frame, "months": 2} | plan, "campaign": campaign | {"resamples": 100}}
    tables = gridloss.run(study).tables
    return tables, set(tables["findings"]["code"])


@pytest.mark.parametrize("start", ["2025-11-01", "2025-10-20"])
def test_codes_that_count_from_the_campaigns_first_month_find_their_customers(start):
    listed = draw(bills(7), start=start, months=2)[0]
    crews = titulars(listed).assign(code=titulars(draw(bills(7), months=2)[0])["code"])
    readings, expected = read(crews)
    findings = Findings()
    tables = analyse_campaign(readings, listed["sample"], listed["strata"], CampaignRules(resamples=100), findings)
    assert measured(tables) == expected
    assert "campaign_codes_recounted" in findings.codes()

    tables, _ = run(bills(7), {"readings": readings}, start=start)
    assert measured(tables) == expected
    assert titulars(tables)["code"].tolist() == crews["code"].tolist()


def test_codes_that_fit_either_count_of_months_are_named():
    listed = draw(bills(7), start="2025-10-20", months=2)[0]
    visit = titulars(listed).query("code == 'XCT12001'")
    late = visit.assign(install="2025-11-12")
    assert "campaign_codes_doubtful" not in analyse(read(visit)[0], listed["sample"], listed["strata"])[1].codes()
    assert "campaign_codes_doubtful" in analyse(read(late)[0], listed["sample"], listed["strata"])[1].codes()


@pytest.mark.parametrize("lamp_bills", [True, False])
@pytest.mark.parametrize("by_bills", [True, False])
def test_the_draw_of_lamps_that_the_readings_fit_is_kept(by_bills, lamp_bills):
    frame = pd.concat([bills(6), lamps(lamp_bills)], ignore_index=True)
    crews = draw(frame, months=2, categories=BY_BILLS if by_bills else {})[0]
    readings, expected = read(titulars(crews))
    tables, codes = run(frame, {"readings": readings})
    assert ("sample_lamps_by_bills" in codes) == by_bills
    assert measured(tables) == expected


def test_the_crews_list_keeps_the_strata_that_it_was_drawn_from():
    frame = lamps(billed=True)
    crews = draw(frame, categories=BY_BILLS)[0]
    tables, codes = run(frame, {"readings": read(titulars(crews))[0], "customers": crews["sample"]})
    assert tables["strata"]["population"].tolist() == crews["strata"]["population"].tolist()
    assert "sample_lamps_by_bills" in codes


def test_readings_that_fit_either_draw_are_named_until_the_study_chooses():
    frame = lamps(billed=True)
    readings, expected = read(titulars(draw(frame, months=2, categories=BY_BILLS)[0]))
    assert "sample_lamps_draw_doubtful" in run(frame, {"readings": readings})[1]
    tables, codes = run(frame, {"readings": readings}, categories=BY_BILLS)
    assert measured(tables) == expected
    assert not {"sample_lamps_draw_doubtful", "sample_lamps_by_bills"} & codes
