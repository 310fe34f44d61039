"""The losses of HV/MV transformers, from their ratings or from the flow."""

import numpy as np
import pandas as pd

from gridloss.network.schema import Net
from gridloss.network.voltages import substation_transformers

SUBSTATION = "substation_transformers"
# Of the rating, where a nameplate is not at hand: round figures for an oil-filled unit of some 10 to 30 MVA.
NO_LOAD_SHARE, LOAD_LOSS_SHARE = 0.001, 0.005


def named_feeders(transformers: pd.DataFrame) -> list[list[str]]:
    return [[name.strip() for name in cell.split("+") if name.strip()] for cell in transformers["feeders"].fillna("")]


def feeder_shares(transformers: pd.DataFrame, feeders: list[str]) -> np.ndarray:
    """[transformer, feeder]: the share of each feeder that each carries. Units in parallel share by rating."""
    named = named_feeders(transformers)
    supplies = np.array([[feeder in names for feeder in feeders] for names in named]).reshape(len(named), -1)
    supplies[[not names for names in named]] = ~supplies.any(axis=0)
    rating = supplies * transformers[["mva"]].to_numpy()
    return rating / np.maximum(rating.sum(axis=0), 1e-9)


def loss_mw(transformers: pd.DataFrame, load_mva: np.ndarray) -> np.ndarray:
    """The loss of all the transformers in each hour [MW]::

        loss = Σ P₀ + Pk · (S / rating)²

    Parameters
    ----------
    transformers : DataFrame
        The rating ``mva`` [MVA], P₀ as ``no_load_kw`` and Pk as ``load_loss_kw`` [kW].
    load_mva : ndarray
        S, by transformer and hour [MVA].

    References
    ----------
    "Estimación de curvas de demanda de consumidores, transformadores de distribución y alimentadores primarios en
    sistemas de distribución", section 2.4, equation 10, which has active power in place of S.
    """
    mva = transformers["mva"]
    no_load = (transformers["no_load_kw"] / 1000).fillna(NO_LOAD_SHARE * mva).sum()
    at_rating = (transformers["load_loss_kw"] / 1000).fillna(LOAD_LOSS_SHARE * mva)
    per_mva_squared = (at_rating / mva**2).to_numpy()
    return no_load + per_mva_squared @ load_mva**2


def with_substation_apart(losses: dict[str, np.ndarray], net: Net, kwh: float) -> dict[str, np.ndarray]:
    """A feeder's hourly losses, with the `kwh` of a substation's transformer in its flow taken out of the MV's.

    It has the same share of the transformers' no-load loss in every hour, and likewise of their load loss.
    """
    if not kwh > 0:
        return losses
    trafo = net["trafo"]
    is_own = substation_transformers(net)
    counts = ((trafo["kind"] == "transformer") & trafo["in_service"]).to_numpy(bool)
    no_load, load = losses["transformers_no_load"], losses["transformers_load"]
    if not (counts & ~is_own).any():
        own_no_load, own_load = no_load, load
    else:
        own_no_load = no_load * trafo["pfe_kw"][is_own].sum() / (trafo["pfe_kw"][counts].sum() or 1)
        own_load = load * (kwh - own_no_load.sum()) / (load.sum() or 1)
    rest = {"transformers_no_load": no_load - own_no_load, "transformers_load": load - own_load}
    return {SUBSTATION: own_no_load + own_load} | losses | rest
