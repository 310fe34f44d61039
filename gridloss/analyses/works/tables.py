"""A plan as result tables and map layers."""

from collections.abc import Mapping, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from gridloss.analyses.works.method.planner import Plan
from gridloss.analyses.works.method.work import Saving, Site, Terms, Work
from gridloss.analyses.works.results import LAYERS, TABLES, UNIT_OF
from gridloss.analyses.works.scenario import as_toml


def plan_tables(plan: Plan, terms: Terms, assumptions: Sequence[Sequence[str]]) -> dict[str, pd.DataFrame]:
    """`assumptions` has those of each work."""
    feeders = [
        {
            "feeder": name,
            "loss_kwh": np.nansum(plan.before[name].loss_kw),
            "loss_after_kwh": np.nansum(plan.after[name].loss_kw[plan.before[name].period.converged]),
            "works": sum(name in work.feeders for work, _ in plan.works),
            "flows": 1 + plan.flows[name],
        }
        for name in plan.before
    ]
    ranked = list(enumerate(plan.works, start=1))
    rows = {
        "works": [{"rank": rank, **_described(*chosen), **_money(*chosen, terms)} for rank, chosen in ranked],
        "works_feeders": feeders,
        "works_refused": [
            {**_described(each.work, each.saving), "reason": each.reason, "at": each.at} for each in plan.refusals
        ],
        "works_edits": [{"rank": rank, "edit": as_toml(edit)} for rank, chosen in ranked for edit in chosen.work.edits],
    }
    tables = {name: pd.DataFrame(rows[name], columns=list(TABLES[name].columns)) for name in TABLES}
    works = tables["works"].astype(dict.fromkeys(["saved_kwh", "saved_kw", "cost", "net_present_value"], float))
    tables["works"] = works.assign(
        spent=works["cost"].cumsum(),
        loss_after_kwh=tables["works_feeders"]["loss_kwh"].sum() - works["saved_kwh"].cumsum(),
        assumptions=[", ".join(own) for own in assumptions],
    )
    return tables


def _described(work: Work, saving: Saving) -> dict[str, object]:
    return {
        "kind": work.kind,
        "feeder": work.feeders[0],
        "element": work.element,
        "action": work.action.en,
        "action_es": work.action.es,
        "saved_kwh": saving.kwh,
        "saved_kw": saving.kw,
        "quantity": float(work.quantity),
        "unit": UNIT_OF[work.kind],
    }


def _money(work: Work, saving: Saving, terms: Terms) -> dict[str, float]:
    if terms.settings.prices is None:
        return {}
    return {
        "cost": work.cost,
        "net_present_value": terms.net_worth(saving, work.cost),
        "payback_years": work.cost / terms.yearly_benefit(saving),
    }


def plan_layers(
    plan: Plan, works: pd.DataFrame, layers: Mapping[str, gpd.GeoDataFrame], places: gpd.GeoSeries
) -> dict[str, gpd.GeoDataFrame]:
    """`works` is the plan's table. A layer in which nothing has a place is left out."""
    shapes = {"nodes": places} | {
        name: layers[name].set_index("id").geometry
        for name in {site.layer for work, _ in plan.works for site in work.sites} - {"nodes"}
    }

    def shape_of(site: Site) -> object:
        shape = shapes[site.layer].get(site.id)
        if shape is None and site.layer != "nodes":  # a table with no geometry still names a node
            nodes = layers[site.layer][layers[site.layer]["id"] == site.id].filter(["node", "from_node"])
            return places.get(nodes.iat[0, 0]) if nodes.size else None
        return shape

    points, lines = [], []
    for row, (work, _) in enumerate(plan.works):
        placed = [(row, site.id, shape) for site in work.sites if (shape := shape_of(site)) is not None]
        if work.kind == "conductors":
            lines += placed
            placed = placed[len(placed) // 2 :][:1]
        points += placed

    made = {}
    for name, placed in (("works", points), ("works_lines", lines)):
        if placed:
            rows, ids, own = zip(*placed, strict=True)
            geometry = gpd.GeoSeries(own, crs=places.crs)
            frame = works.iloc[list(rows)].assign(id=ids).reset_index(drop=True)[list(LAYERS[name].columns)]
            made[name] = gpd.GeoDataFrame(frame, geometry=geometry.centroid if name == "works" else geometry)
    nets = [plan.before[name].feeder.net["line"] for name in {name for work, _ in plan.works for name in work.feeders}]
    main = [line["name"][line["level"] == ("mv" if (line["level"] == "mv").any() else "lv")] for line in nets]
    if made and len(drawn := layers["lines"][layers["lines"]["id"].isin(pd.concat(main))].dropna(subset="geometry")):
        made["works_network"] = drawn[["id", "geometry"]].reset_index(drop=True)
    return made


def with_places(works: pd.DataFrame, points: gpd.GeoDataFrame) -> pd.DataFrame:
    """The table with the x and y of each work's first point: a node that only the drawing gives has no known name."""
    first = points.drop_duplicates("rank").set_index("rank").geometry
    return works.assign(x=works["rank"].map(first.x), y=works["rank"].map(first.y))
