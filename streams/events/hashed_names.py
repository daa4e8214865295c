"""The forms in which identifiers and places enter an event's id.

Never change them: a re-sent event would get a new id, and what was retracted would come back.
They are apart from `names`, so that the fold's comparisons are free to improve.
"""

import unicodedata
from functools import lru_cache

_AS_TYPED = str.maketrans("’‘´`ʼ–—‐‑", "'''''----")


def hashed_identifier(text: str) -> str:
    return text.lower() if text.isascii() else unicodedata.normalize("NFC", text.casefold())


@lru_cache(maxsize=4096)
def hashed_place(name: str) -> str:
    return hashed_identifier("".join(name.split()).translate(_AS_TYPED))
