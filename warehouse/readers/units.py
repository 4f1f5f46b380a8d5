"""Units of rand in titles and headings."""

import re
from functools import lru_cache

_IN_A_BILLION = {
    r"billions?|bn": 1.0,
    r"millions?|mill|mn|m": 1e3,
    r"thousands?|['’]?000s?": 1e6,
}
_UNITS = {
    re.compile(
        rf"(?<![\w'’])(?:(?:r|zar|rands?)[ '’]?(?:{words})|{words.partition('|')[0]})(?!\w)", re.IGNORECASE
    ): count
    for words, count in _IN_A_BILLION.items()
}


@lru_cache(maxsize=4096)
def units_in_a_billion(label: str) -> float | None:
    """1,000 for a label that says R million, and None for one that names no unit of rand."""
    return next((count for pattern, count in _UNITS.items() if pattern.search(label)), None)


def without_unit(label: str) -> str:
    for pattern in _UNITS:
        label = pattern.sub("", label)
    return label
