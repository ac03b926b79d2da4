"""Which encoding some bytes are in, where the file does not say."""

import codecs
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice

from ...core.errors import InputError, listing
from ...core.notes import Level, Note

_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_WESTERN = re.compile(r"[À-ÖØ-öø-ÿŠšŽžŒœ‘’‚“”„–—…•€£§°ºªµ²¿¡«»±½´·®©™\xa0]")
# The first bytes of each encoding's everyday characters and punctuation.
_EVERYDAY = {
    "GB18030": ("gb2312", {*range(0xA1, 0xA4), *range(0xB0, 0xD8)}),
    "CP950": ("big5", {0xA1, *range(0xA4, 0xC7)}),
    "CP932": ("shift_jis", {*range(0x81, 0x84), *range(0x88, 0x99)}),
}


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a text's byte-order mark or its zero bytes show."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if 4 * start.count(0) > len(start):
        return "UTF-16-LE" if start[1::2].count(0) > start[::2].count(0) else "UTF-16-BE"
    return None


def guess_encoding(pieces: Iterable[bytes]) -> str:
    """The likeliest encoding of some lines or names.

    A file of digits has too little text for a general detector, so the likely cases come first.
    """
    sample = b"\n".join(islice((piece for piece in pieces if not piece.isascii()), 200))
    if _foreign(sample, "utf-8") or not sample:
        return "UTF-8"
    if _is_korean(_foreign(sample, "cp949")):
        return "CP949"
    shares = {name: _everyday_share(sample, name) for name in _EVERYDAY}
    best = max(shares, key=shares.__getitem__)
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    western = _foreign(sample, "cp1252") if sum(runs) < 2 * len(runs) or max(runs) < 3 else ""
    lettered = western and len(_WESTERN.findall(western)) >= 0.9 * len(western)
    if shares[best] >= 0.7 and (best == "GB18030" or not lettered):
        return best
    if western:
        return "Windows-1252"
    from charset_normalizer import from_bytes

    detected = from_bytes(sample).best()
    return detected.encoding if detected else "Latin-1"


def _foreign(sample: bytes, encoding: str) -> str:
    """The characters beyond ASCII; empty if the bytes are not in this encoding."""
    with suppress(UnicodeError):
        return re.sub(r"[\x00-\x7f]", "", sample.decode(encoding))
    return ""


def _everyday_share(sample: bytes, encoding: str) -> float:
    """Two accented letters in a row also decode, but seldom as an everyday character."""
    foreign, (core, leads) = _foreign(sample, encoding), _EVERYDAY[encoding]
    codes = (letter.encode(core, "ignore") for letter in foreign)
    everyday = sum(len(code) == 2 and code[0] in leads for code in codes)
    return everyday / len(foreign) if len(foreign) > 1 else 0


def _is_korean(foreign: str) -> bool:
    """Chinese bytes decode as Korean too, but as Chinese characters and outlandish syllables."""

    def ordinary(letter: str) -> bool:
        if not "가" <= letter <= "힣" or len(letter.encode("euc_kr")) > 2:
            return False
        rest, final = divmod(ord(letter) - ord("가"), 28)
        initial, vowel = divmod(rest, 21)
        tense, rare = initial in (1, 4, 8, 10, 13), vowel in (3, 10, 15)
        return not tense and not rare and final in (0, 1, 4, 8, 16, 17, 19, 20, 21)

    letters = {letter for letter in foreign if letter.isalpha()}
    return len(letters) > 3 and sum(map(ordinary, letters)) >= 0.8 * len(letters)


def decoder(
    pieces: list[bytes], name: str, stated: str | None, notes: list[Note]
) -> Callable[[bytes], str]:
    """Decodes the names, labels and cells of a binary file. A bad byte spoils only itself."""
    encoding = stated or guess_encoding(pieces)
    try:
        codecs.lookup(encoding)
    except LookupError:
        raise InputError(
            f"encoding (--encoding) is {encoding!r}, which is not known. Give a name such as "
            "utf-8, cp1252, gbk, big5 or cp949."
        ) from None

    def decode(piece: bytes) -> str:
        return piece.decode(encoding, "replace")

    if not stated and encoding != "UTF-8":
        foreign = islice((piece for piece in pieces if not piece.isascii()), 20)
        notes.append(guess_note(name, encoding, " ".join(map(decode, foreign))))
    return decode


def guess_note(name: str, encoding: str, content: str) -> Note:
    """Show what a guessed encoding made of the text, since only its reader can judge that."""
    found = islice(re.finditer(r"[A-Za-z]{0,12}[^\x00-\x7f]{1,12}[A-Za-z]{0,12}", content), 20)
    words = list(dict.fromkeys(word[0] for word in found))[:3]
    return Note(
        f"{name} is not UTF-8 and was read as {encoding}, which gives {listing(words)}. If that "
        "looks wrong, give the encoding (--encoding), such as cp1252, gbk, big5, cp949 or cp932.",
        Level.INFO,
        "encoding",
    )
