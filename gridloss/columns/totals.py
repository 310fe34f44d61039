"""What people call a row that adds up others, in Spanish, Portuguese and English."""

_WORD = r"(?:(?:sub|gran|grand)[\s-]*)?(?:total(?:es|s)?|totais|suma|soma|sum)"
IS_TOTAL = rf"(?i)\s*{_WORD}(?: general| geral)?\s*:?\s*"
SAYS_TOTAL = rf"(?i)\b{_WORD}\b"
# Published sums are made before their terms are rounded.
ROUNDING = 1e-3
