"""Gives the transformers of a whole model their `connection`, from their windings or their vector group."""

from gridloss.network.connections import listed_centre_tap, nearest_connection, read_vector_group
from gridloss.network.schema import Net


def name_connections(net: Net) -> None:
    """What says neither is left as it is. `shift_degree` prevails over the vector group's number, as in pandapower."""
    trafo = net["trafo"]
    stated = trafo.reindex(columns=["connection", "centre_tap", "windings", "vector_group"]).astype(object)
    connection = stated["connection"].copy()
    for text, rows in stated[connection.isna()].groupby("vector_group", sort=False).groups.items():
        connection.loc[rows] = read_vector_group(str(text))[0]
    for windings, rows in stated.groupby("windings", sort=False).groups.items():
        connection.loc[rows] = nearest_connection(str(windings))
        stated.loc[rows, "centre_tap"] = listed_centre_tap(str(windings))
    trafo["connection"] = connection
    trafo["centre_tap"] = stated["centre_tap"]
