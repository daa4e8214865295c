"""Bytes to text, in the one place that decides on encodings."""

import codecs
import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from streams.errors import UnreadableInput

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BAD_BYTE = re.compile("[\udc80-\udcff]")
# Of two that fit equally well, the earlier is taken.
_CODE_PAGES = {
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "iso8859-2": "ISO 8859-2",
    "cp850": "DOS code page 850",
    "cp852": "DOS code page 852",
    "mac-roman": "Mac Roman",
    "cp1251": "Windows-1251",
}
# Each with its name and the bytes of its everyday characters. Korean would pass for Chinese too.
_EAST_ASIAN = {
    "cp949": ("Korean (code page 949)", b"\xb0\xa1", b"\xc8\xfe"),
    "gbk": ("Chinese (GBK)", b"\xb0\xa1", b"\xd7\xf9"),
    "cp932": ("Japanese (Shift JIS)", b"\x82\x9f", b"\x98\x72"),
    "cp950": ("Chinese (Big5)", b"\xa4\x40", b"\xc6\x7e"),
}
_EAST_ASIAN_LETTER = "[\u3041-\u30fa\u4e00-\u9fff\uac00-\ud7a3]"
_EAST_ASIAN_WORD = re.compile(f"(?<![A-Za-z]){_EAST_ASIAN_LETTER}{{2,}}(?![a-z])")
_ALPHABETS = (
    "äöüßé",
    "àâæçéèêëîïôœùûü",
    "áéíóúñüãõçâêô",
    "àèéìòù",
    "åæøäöé",
    "áčďéěíňóřšťúůýžäľĺôŕ",
    "ąćęłńóśźż",
    "áéíóöőúüű",
    "абвгдеёжзийклмнопрстуфхцчшщъыьэюяєіїґ",
)
_ACCENTED_WORD = re.compile(rb"[A-Za-z]{0,3}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_SIGN = re.compile(r"[°’]|(?<![^\W\d])[–—„“«€§µ\xa0]|[“”»…](?!\w)")
_VOWEL = "aeiouyáéíóúýůě"
# The western pages have vowels where the central ones have consonants: è and č, ø and ř.
_UNLIKELY = re.compile(
    "|".join(
        (
            r"(?i:[aeáéíýù][èø]|[oiu]ø|[èø][aeiouáéíýìù]|ì\w|(?<!o)ù\w|\bè\w|\w[aeuáéíý]ò)",
            rf"(?i:(?<![{_VOWEL}rl])č(?![{_VOWEL}])(?<=\w\w)|(?<![{_VOWEL}])ř(?![{_VOWEL}]))",
            r"(?i:ičr|élčn|[^\W\daeiouyá]ń|ŕ\b|\bŕ|ĺ|[a-z][а-я]|[а-я][a-z]|[à-ÿ]{4})",
            r"[a-z][À-ÞŒŸĄĆČĎĘĚĽŁŃŇŐŘŚŠŤŮŰŹŻŽ]",
        )
    )
)


class Decoded(NamedTuple):
    text: str
    """In a UTF-8 file with some bad bytes, these are lone surrogates: they cost only their line."""
    warning: str | None = None


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zeros of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 10:
        return "utf-16-be"
    return None


def opening(data: bytes, size: int = 65536) -> str:
    """The start of the text, well enough to tell its format."""
    return data[:size].decode(marked_encoding(data) or "utf-8", "replace")


def decode_text(data: bytes, encoding: str | None = None) -> Decoded:
    """`encoding` is the user's or the format's word; a byte-order mark overrules it."""
    encoding = marked_encoding(data) or encoding
    try:
        return Decoded(data.decode(encoding or "utf-8"))
    except UnicodeError as error:
        if encoding == "utf-8-sig" or (encoding is None and _is_mostly_utf8(data)):
            return Decoded(data.decode("utf-8-sig", "surrogateescape"))
        if encoding:
            raise UnreadableInput(f"the text is not valid {encoding}: {error}") from None
    except (LookupError, ValueError):
        raise UnreadableInput(f"{encoding!r} is not a known encoding") from None
    if found := _east_asian(data):
        return found
    page = _code_page(data)
    warning = f"not UTF-8; read as {_CODE_PAGES[page]} (if accents look wrong, give --encoding)"
    return Decoded(data.decode(page, "surrogateescape"), warning)


def check_encoding(name: str | None) -> None:
    """Refuse a name that is not an encoding's."""
    decode_text(b"    ", name)  # four bytes are whole characters also in UTF-32


def _is_mostly_utf8(data: bytes) -> bool:
    """A few Czech letters in a row can be valid UTF-8 by chance."""
    text = data.decode("utf-8", "surrogateescape")
    odd = "".join(re.findall("[^\0-\x7f]+", text))
    return len(_BAD_BYTE.findall(odd)) * 2 <= len(odd)


def _east_asian(data: bytes) -> Decoded | None:
    """If all of it is valid in one such page, and makes words of everyday characters."""
    for page, (name, first, last) in _EAST_ASIAN.items():
        try:
            text = data.decode(page)
        except UnicodeError:
            continue
        sample = text[:65536]
        pairs = [each.encode(page) for each in re.findall(_EAST_ASIAN_LETTER, sample)]
        # In these two, a low second byte marks a rare character, and is common in Big5.
        lowest = 0xA1 if page in ("cp949", "gbk") else 0
        usual = sum(first <= pair <= last and pair[1] >= lowest for pair in pairs)
        in_words = sum(map(len, _EAST_ASIAN_WORD.findall(sample)))
        odd = sum(not each.isascii() for each in sample)
        if usual > 3 and usual > 0.8 * odd and in_words > 0.5 * len(pairs):
            return Decoded(text, f"not UTF-8; read as {name} (if it looks wrong, give --encoding)")
    return None


def _code_page(data: bytes) -> str:
    """The one in which the words are most like those of one language."""
    words = b" ".join(match[0] for match in islice(_ACCENTED_WORD.finditer(data), 2000))

    def likeness(page: str) -> int:
        text = words.decode(page, "replace")
        seen = Counter(text.lower())
        letters = max(sum(seen[letter] for letter in alphabet) for alphabet in _ALPHABETS)
        # A list has names from many languages, so their letters count too, if less.
        foreign = sum(seen[letter] for letter in set("".join(_ALPHABETS)))
        signs = len(_SIGN.findall(text))
        odd = len(_UNLIKELY.findall(text))
        return letters + 2 * foreign + 3 * signs - 4 * odd + (page in ("cp1252", "cp1250"))

    return max(_CODE_PAGES, key=likeness)


def raw_bytes(text: str) -> bytes:
    """Text from `decode_text` as UTF-8, with its bad bytes as they were."""
    return text.encode("utf-8", "surrogateescape")


def printable(text: str) -> str:
    """Text with lone surrogates, which no store accepts, replaced."""
    return text if text.isascii() else text.encode("utf-8", "replace").decode()


def repaired(text: str) -> str:
    """Text from `decode_text`, with its bad bytes read as Windows-1252."""
    if text.isascii():
        return text
    return _BAD_BYTE.sub(lambda bad: raw_bytes(bad[0]).decode("cp1252", "replace"), text)
