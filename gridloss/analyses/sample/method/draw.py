"""The draw. It rests on SHA-256 alone, so anyone can repeat it with any tool, whatever the order of the rows."""

import unicodedata
from collections.abc import Sequence
from hashlib import sha256

import numpy as np
import pandas as pd


def ticket(seed: int, customer: str) -> str:
    """A customer's ticket in the draw. In each stratum, the lowest tickets are drawn.

    Parameters
    ----------
    seed : int
        The seed of the draw.
    customer : str
        The customer's id.

    Returns
    -------
    str
        64 hexadecimal digits.

    Notes
    -----
    The regulator asks for a draw that it can repeat, and leaves the method open. gridloss's needs only a checksum, of
    the text in UTF-8 with its accents composed (NFC)::

        ticket = SHA-256("seed:customer")

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, annex A2.2, item b.
    """
    return _digest(seed, customer).hex()


def draw_stratum(ids: Sequence[str] | np.ndarray, size: int, seed: int, substitutes: int = 1) -> pd.DataFrame:
    """The `size` lowest tickets are titular, and the next ones their substitutes, dealt out in turn.

    The columns are `id`, `role`, `rank`, `replaces` and `ticket`; the index is the position in `ids`.
    """
    tickets = np.fromiter((_digest(seed, customer) for customer in ids), "S32", len(ids))
    count = min(size * (1 + substitutes), len(ids))
    lowest = np.argpartition(tickets, count - 1)[:count]
    places = lowest[np.argsort(tickets[lowest])]
    drawn = [ids[place] for place in places]
    return pd.DataFrame(
        {
            "id": drawn,
            "role": ["titular" if rank < size else "substitute" for rank in range(count)],
            "rank": np.arange(1, count + 1),
            "replaces": [None if rank < size else drawn[rank % size] for rank in range(count)],
            "ticket": [ticket(seed, customer) for customer in drawn],
        },
        index=places,
    )


def _digest(seed: int, customer: str) -> bytes:
    return sha256(unicodedata.normalize("NFC", f"{seed}:{customer}").encode()).digest()
