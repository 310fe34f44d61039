"""The columns of the customers whose readings make demand curves."""

from gridloss.columns.layers import ENERGY
from gridloss.columns.readings import ID
from gridloss.columns.spec import Column, InputTable, words

CLASSES = InputTable(
    "classes",
    "The class and bills of each metered customer; without bills, its readings choose its block",
    (
        ID,
        Column("class", "text", "Tariff class", required=True, aliases=words("clase classe category categoria tarifa")),
        *ENERGY,
    ),
)
