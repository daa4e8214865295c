"""A sheet as rows of text, whatever file it came from."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

# A workbook of a few bytes can claim billions.
MOST_CELLS = 10_000_000
TOO_MANY_CELLS = (
    f"its sheets are too large (the limit is {MOST_CELLS:,} cells, empty ones included)"
)
STRUCK = "has text that is struck through, and is read all the same; delete what does not hold"
VOLATILE = "has a formula for today or now, so it shows when the workbook was last saved"
UNCALCULATED = "has a formula with no saved value; open the workbook and save it again"

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff]")
_NARROW = {0xA0: " ", 0x202F: " "} | {0xFF10 + digit: str(digit) for digit in range(10)}
# How spreadsheets and exports keep text from being taken for a number or a formula.
_GUARDED = re.compile(r"""="([^"]*)"|'(\s*[-=+@＝＋－＠].*|0\d+)""", re.DOTALL)


class Repeated(str):
    """The text of the cell above, for a ditto mark or in a merged cell."""

    __slots__ = ()


class Line(NamedTuple):
    number: int
    cells: list[str]


@dataclass
class Sheet:
    name: str | None
    """None for a text file, which is one sheet."""
    lines: list[Line]
    """Those that are not empty."""
    hidden: bool = False
    above: list[Line] = field(default_factory=list)
    """For one of several lists on a sheet, the head that they share."""
    turned: bool = False
    """Whether the lines were columns."""
    remarks: dict[int, str] = field(default_factory=dict)
    """By line, what its text does not show."""

    def where(self, number: int) -> str:
        line = "line" if self.name is None else "row"
        place = f"column {column_letters(number - 1)}" if self.turned else f"{line} {number}"
        return place if self.name is None else f"sheet {self.name}, {place}"


def tidy(cell: str) -> str:
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
        cell = cell.translate(_NARROW)
    cell = cell.strip()
    if cell.startswith(("=", "'")) and (guarded := _GUARDED.fullmatch(cell)):
        return (guarded[1] or guarded[2] or "").strip()
    return cell


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def column_index(letters: str) -> int:
    index = 0
    for letter in letters[:8].upper():
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1
