"""How each load follows its voltage: by its own columns, or else by the study's `load_model`."""

import numpy as np
import pandas as pd

from gridloss.columns.controls import LOAD_MODEL, names_of
from gridloss.findings import Findings, Kind
from gridloss.network.schema import Net
from gridloss.settings.demand import LoadModel

_PERCENT_OF = {
    "z_share": "const_z_p_percent",
    "i_share": "const_i_p_percent",
    "z_q_share": "const_z_q_percent",
    "i_q_share": "const_i_q_percent",
}
_EXPONENTS = ["p_exponent", "q_exponent"]

TWO_MODELS = Kind(
    "load_model_twice",
    "error",
    "It has both shares of constant impedance or current, and exponents. Empty one of the two.",
    "Tiene a la vez fracciones de impedancia o corriente constante, y exponentes. Vacíe unas u otros.",
)
SHARES_OVER_ONE = Kind(
    "load_shares_over_one",
    "error",
    "Its shares of constant impedance and current add up to {total:g}. They may add up to 1 at most: the rest is "
    "constant power.",
    "Sus fracciones de impedancia y corriente constante suman {total:g}. Pueden sumar 1 como máximo: el resto es "
    "potencia constante.",
)


def set_own_load_models(net: Net, study: LoadModel, findings: Findings) -> None:
    """The customers' columns become pandapower's. `own_model` marks those that gave any, be it 0."""
    load = net["load"]
    given = load.reindex(columns=names_of(*LOAD_MODEL)).astype(float)
    if given.isna().all(axis=None):
        return
    shares, exponents = given[list(_PERCENT_OF)], given[_EXPONENTS]
    is_twice = (shares > 0).any(axis=1) & (exponents > 0).any(axis=1)
    findings.add_each(TWO_MODELS, "customers", load["name"][is_twice])
    of_p = _completed(shares[["z_share", "i_share"]], np.array([study.z, study.i]))
    of_q = _completed(shares[["z_q_share", "i_q_share"]], of_p)
    total = np.maximum(of_p.sum(axis=1), of_q.sum(axis=1))
    is_over = total > 1 + 1e-9
    findings.add_each(SHARES_OVER_ONE, "customers", load["name"][is_over], total=total[is_over])

    # An exponent of 0 beside shares is a GIS's way to leave it empty.
    by_exponent = exponents.notna().any(axis=1) & ~(shares > 0).any(axis=1)
    percent = 100 * np.hstack([of_p, of_q]) * ~by_exponent.to_numpy()[:, None]
    load = load.drop(columns=given.columns, errors="ignore")
    load[list(_PERCENT_OF.values())] = percent
    if by_exponent.any():
        load["p_exponent"] = exponents["p_exponent"].fillna(0).where(by_exponent)
        load["q_exponent"] = exponents["q_exponent"].fillna(load["p_exponent"]).where(by_exponent)
    net["load"] = load.assign(own_model=given.notna().any(axis=1))


def with_load_model(net: Net, study: LoadModel) -> Net:
    """The net with the study's model on each load that has none of its own."""
    if study == LoadModel():
        return net
    load = net["load"].copy()
    columns = list(_PERCENT_OF.values())
    percent = load.reindex(columns=columns).astype(float).fillna(0)
    has_own = percent.any(axis=1) | load.reindex(columns=_EXPONENTS).notna().any(axis=1)
    if "own_model" in load:
        has_own |= load["own_model"].eq(True)
    percent.loc[~has_own] = 100 * np.array([study.z, study.i] * 2)
    load[columns] = percent
    return {**net, "load": load}


def _completed(pair: pd.DataFrame, otherwise: np.ndarray) -> np.ndarray:
    """Where one share of the pair is given, the other is 0. Where neither is, `otherwise` holds."""
    return np.where(pair.notna().any(axis=1).to_numpy()[:, None], pair.fillna(0), otherwise)
