"""Hands the model that a study's steps have built to `gridloss.quality`."""

from contextlib import suppress
from typing import TypeVar, get_args

import pandas as pd

from gridloss.findings import InputError
from gridloss.network.split import split_by_feeder
from gridloss.quality.assessment import Assessment
from gridloss.quality.model import FeederModel
from gridloss.read.models.readers import is_model
from gridloss.running.data import StudyData
from gridloss.running.demand import feeders_of
from gridloss.running.memo import Call, Memo
from gridloss.running.network import layers_of, net_of
from gridloss.settings.network import Depth

T = TypeVar("T")


def assess(data: StudyData, memo: Memo, made_curves: pd.DataFrame | None) -> Assessment:
    """Judge what has been built. Nothing is built for the purpose, so nothing new can be refused."""
    network = data.study.network
    if network is None:
        return Assessment([], data.findings)
    depth, models = _built_models(data, memo, made_curves, network.depth)
    assessment = Assessment(models, data.findings)
    if models:
        if not network.feeders:
            assessment.count_unassigned(data.layers()["customers"])
        assessment.judge_model(data.layers(), data.study.country, depth == "lv", is_model(network.path))
    elif (layers := _made(layers_of(data.study), data, memo)) is not None:
        assessment.judge_layers(layers, data.study.country)
    return assessment


def _built_models(
    data: StudyData, memo: Memo, made_curves: pd.DataFrame | None, own_depth: Depth
) -> tuple[Depth, list[FeederModel]]:
    """The feeders with their demand or, failing that, the network alone. An analysis may have chosen another depth."""
    depths: list[Depth] = [own_depth, *reversed(get_args(Depth))]
    for depth in depths:
        if feeders := _made(feeders_of(data.study, made_curves, depth), data, memo):
            feeders = data.feeders(depth) if data.study.base else feeders
            return depth, [FeederModel.of_feeder(feeder) for feeder in feeders]
    for depth in depths:
        if net := _made(net_of(data.study, depth), data, memo):
            return depth, [FeederModel.of_net(name, part) for name, part in split_by_feeder(net)]
    return own_depth, []


def _made(wanted: Call[T], data: StudyData, memo: Memo) -> T | None:
    """None if no step has asked for it, or it was refused."""
    with suppress(InputError):
        return data.value(wanted) if wanted in memo else None
    return None
