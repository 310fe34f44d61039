"""The `[map]` section: the user's own background for the maps."""

from urllib.parse import urlsplit

from pydantic import field_validator

from gridloss.settings.base import BadValue, Section


class MapSettings(Section):
    """Offered beside each map, with its `attribution`. Nothing is loaded until the reader turns it on."""

    tiles: str = ""
    attribution: str = ""

    @field_validator("tiles")
    @classmethod
    def _is_a_tile_address(cls, address: str) -> str:
        address = address.strip()
        has_places = all(place in address.replace("{-y}", "{y}") for place in ("{x}", "{y}", "{z}"))
        if address and not (_is_on_the_web(address) and (has_places or "{q}" in address)):
            raise BadValue(
                "give a web address with the tile's zoom, column and row, as in https://example.org/{z}/{x}/{y}.png",
                "indique una dirección web con el zoom, la columna y la fila de la tesela, como en "
                "https://example.org/{z}/{x}/{y}.png",
            )
        return address


def _is_on_the_web(address: str) -> bool:
    try:
        parts = urlsplit(address)
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and bool(parts.hostname)
