"""A study file as people save and type it, made into valid TOML."""

import codecs
import re
import tomllib
from typing import Any

from gridloss.study.limits import MOST_LEVELS

_NOT_QUOTED = r"""(?s:"{3}.*?"{3,5}|'{3}.*?'{3,5})|'[^'\n]*'|#[^\n]*"""
# What may follow a quoted key or value. If the quote of "datos\" is followed by it, and no later one is, it closes.
_THEN = r"(?=[ \t\xa0]*(?:[,\]}=.#\n]|\Z))"
_QUOTED = rf'"(?:\\.|[^"\\\n])*"{_THEN}|"[^"\n]*"'
_TOKEN = re.compile(rf"{_NOT_QUOTED}|(?P<quoted>{_QUOTED})|(?P<space>\xa0)")
_DOTTED_TOO_DEEP = re.compile(rf"(?:\.[\w \t-]++){{{MOST_LEVELS}}}")


def parse_toml(content: bytes) -> tuple[dict[str, Any], dict[str, str]]:
    """The file's keys, and what `valid_toml` says was typed. Raises `RecursionError` if they are nested very deep."""
    text, as_typed = valid_toml(content)
    # The parser's memory grows with the square of a dotted key's parts.
    if _DOTTED_TOO_DEEP.search(_TOKEN.sub("text", text)):
        raise RecursionError
    return tomllib.loads(text), as_typed


def comments_in(text: str) -> list[str]:
    return [token[0] for token in _TOKEN.finditer(text) if token[0].startswith("#")]


def valid_toml(content: bytes) -> tuple[str, dict[str, str]]:
    """The file's text, and what was typed for each text in which TOML takes a backslash for an escape.

    A backslash that is no escape, as in "C:\\Users", stands for itself. A web page's no-break spaces are spaces.
    """
    as_typed: dict[str, str] = {}

    def mended(token: re.Match[str]) -> str:
        if token["space"]:
            return " "
        if "\\" not in (token["quoted"] or ""):
            return token[0]
        try:
            as_typed[tomllib.loads(f"text = {token[0]}")["text"]] = token[0][1:-1]
        except tomllib.TOMLDecodeError:
            return token[0].replace("\\", "\\\\")
        return token[0]

    return _TOKEN.sub(mended, _decoded(content)), as_typed


def _decoded(content: bytes) -> str:
    """TOML is UTF-8, but Windows editors also save with a byte-order mark, as UTF-16 or as ANSI.

    A line pasted from elsewhere may be the only ANSI in the file.
    """
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16") if is_utf16 else content.decode("utf-8-sig", "surrogateescape")
    text = re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) & 255]).decode("cp1252"), text)
    return re.sub(r"\r\n?", "\n", text)
