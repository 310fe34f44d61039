"""What there is to decide about a feeder, before it becomes layers."""

from dataclasses import dataclass, field

import pandas as pd

from gridloss.synthetic.poles import PoleRoutes


@dataclass
class FeederPlan:
    """One feeder. Its ids start with `code`, and everything stands on one of its `poles`.

    sites         one row for each transformer: pole; phases; streets (its LV follows a street grid, not a road);
                  lv_spans; customers; kwh (of a mean home, a month); shops and lamps (shares of customers and poles)
    mv_customers  pole, class, kwh (a month)
    plants        pole, id, kw
    switches and regulators lie between their pole and all that it feeds.
    """

    name: str
    code: str
    kv: float
    poles: PoleRoutes
    sites: pd.DataFrame
    mv_customers: pd.DataFrame
    plants: pd.DataFrame = field(default_factory=lambda: pd.DataFrame({"pole": [], "id": [], "kw": []}))
    switches: tuple[int, ...] = ()
    regulators: tuple[int, ...] = ()
    capacitors: dict[int, float] = field(default_factory=dict)
    lv_span_m: float = 40.0
    v_pu: float = 1.03
