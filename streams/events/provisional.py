"""Numbers for people who have none yet."""

from hashlib import sha256

import orjson

ISSUER = "provisional"

# No letter that passes for a digit, since the number is read out and written on a hand.
_SIGNS = "0123456789ACDEFHJKMNPRTUVWXY"
_LENGTH = 8


def provisional_number(*seed: str | int | None) -> str:
    """The same for the same `seed`. Never change it: links name these numbers."""
    number, signs = int.from_bytes(sha256(orjson.dumps(seed)).digest()), ""
    for _ in range(_LENGTH):
        number, digit = divmod(number, len(_SIGNS))
        signs += _SIGNS[digit]
    return f"{ISSUER}|{signs[:4]}-{signs[4:]}"


def is_provisional(identifier: str) -> bool:
    return identifier[: len(ISSUER) + 1].lower() == ISSUER + "|"
