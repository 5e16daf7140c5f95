"""Read users' text files, whichever encoding they were saved in."""

import codecs
import re
from itertools import islice, pairwise
from pathlib import Path

from roadvrp._wording import quoted
from roadvrp.errors import InputError, option, warn

MAX_BYTES = 500 * 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SAMPLE = 2**18
# How Python's "surrogateescape" marks the bytes that are no UTF-8.
_STRAY = re.compile("[\udc80-\udcff]")
_STRAYS_AS_CP1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}

# For each code page, the letters beyond ASCII of each language. Ties go to the earlier page.
_LATIN = {
    "cp1252": "àâæçéèêëîïôœùûüÿ äöüßé áéíñóúüºª àáâãçéêíóôõúºª àèéìòù åäöæøé áðéíóúýþæö äöõüšž",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ",
    "cp1254": "çğıöşüâîû",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž",
}
# Scripts whose words hold no ASCII letter, each with its commonest letters.
_OTHER = {
    "cp1251": "оеаинтсрвлкмі",
    "cp1253": "αοιετσνηρπκάς",
    "cp1255": "יוהלארתבמשנ",
    "cp1256": "اليمونرتبةعد",
}
_DOUBLE_BYTE = ["cp932", "gbk", "cp949", "cp950"]
_WORDS = 2000
_PUNCTUATION = "\xa0€°–—‘’“”„«»…·•×´½"


def read_text(path: Path) -> str:
    """Read a file whose meaning lies in ASCII words and numbers. Lines end in a bare line feed."""
    text = decode(path, read_bytes(path, MAX_BYTES), quiet=True)
    if not text or text.isspace():
        raise InputError(f"{path} is empty.")
    # DOS programs end a file with Ctrl-Z.
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def read_bytes(path: Path, limit: int) -> bytes:
    """Read a file of at most `limit` bytes."""
    data = _read(path, limit + 1)
    if len(data) > limit:
        raise InputError(
            f"{path} is larger than the limit of {limit >> 20} MB. Remove what you do not need."
        )
    return data


def first_bytes(path: Path) -> bytes:
    """Read enough to tell a file's kind. A pipe can be read only once, so it shows nothing."""
    return _read(path, 256) if path.is_file() else b""


def _read(path: Path, size: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(min(size, path.stat().st_size or size))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error


def decode(path: Path, data: bytes, encoding: str | None = None, *, quiet: bool = False) -> str:
    """Return the text of the file at `path`. A guessed encoding is told, unless `quiet`."""
    encoding = marked_encoding(data) or encoding or unmarked_utf16(data[:200])
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError as error:
        raise InputError(
            f"{option('encoding', encoding)} is unknown. Try utf-8 or cp1252."
        ) from error
    except ValueError as error:
        if encoding:
            raise InputError(
                f"{path} is not valid {encoding} text: it is cut short, or in another encoding. "
                "Save it again as UTF-8."
            ) from error
        _refuse_binary(path, data[:_SAMPLE].decode("latin-1"))
        if quiet:
            return data.decode(errors="surrogateescape").translate(_STRAYS_AS_CP1252)
        return _decode_mixed(path, data) or _decode_code_page(path, data)
    _refuse_binary(path, text[:_SAMPLE])
    return text


def marked_encoding(start: bytes) -> str | None:
    """Return the encoding that a byte-order mark names, if the bytes start with one."""
    return next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)


def unmarked_utf16(start: bytes) -> str | None:
    """Recognise UTF-16 by the zeros in every other byte."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) <= len(start) / 4:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _refuse_binary(path: Path, sample: str) -> None:
    """A few control characters are dirt in a text. Archives and pictures are full of them."""
    zeros, controls = sample.count("\0"), len(re.findall(r"[\x00-\x08\x0e-\x1f]", sample))
    if zeros > max(2, len(sample) / 500) or controls > max(2, len(sample) / 12):
        raise InputError(
            f"{path} is neither text nor a workbook. If it is an archive, unpack it first."
        )


def _decode_mixed(path: Path, data: bytes) -> str | None:
    """Read UTF-8 with a few bytes of a code page in it. Return None if it is not mostly UTF-8."""
    text = data.decode(errors="surrogateescape")
    strays = len(_STRAY.findall(text))
    beyond_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    if 2 * strays > beyond_ascii:
        return None
    line = text.count("\n", 0, next(_STRAY.finditer(text)).start()) + 1
    warn(f"{path} is UTF-8 but for some letters, the first on line {line}, read as cp1252.")
    return text.translate(_STRAYS_AS_CP1252)


def _decode_code_page(path: Path, data: bytes) -> str:
    page, example = _likeliest_code_page(data[:_SAMPLE] if not data[:_SAMPLE].isascii() else data)
    warn(
        f"{path} is not UTF-8, so it was read as {page}. If {quoted(example)} is misspelt, "
        f"save it as CSV UTF-8 or name its code page with {option('encoding')}."
    )
    return data.decode(page, errors="replace")


def _likeliest_code_page(data: bytes) -> tuple[str, str]:
    """Return the code page, and a word by which a reader can tell whether it is the right one.

    Words are held against alphabets. General detectors go by letter frequencies, and are often
    wrong on a few names among numbers.
    """
    tokens = (found[0] for found in re.finditer(rb"[A-Za-z\x80-\xff]+", data))
    words = list(dict.fromkeys(islice((word for word in tokens if not word.isascii()), _WORDS)))
    unlike_latin = sum(bool(re.search(rb"^[\x80-\xff]{4}", word)) for word in words)
    if 2 * unlike_latin > len(words):
        page = _other_script(data, words)
    else:
        page = min(_LATIN, key=lambda page: _misfits(words, page))
    return page, max(words, key=len).decode(page, errors="replace")


def _misfits(words: list[bytes], page: str) -> float:
    """Count the words that no one language can spell. Western lists may mix languages."""
    alphabets = [set(alphabet) for alphabet in _LATIN[page].split()]
    total = 0.0
    spellings = []
    for word in words:
        text = word.decode(page, errors="replace").replace("İ", "I")
        letters = {c for c in text.lower() if not c.isascii() and c not in _PUNCTUATION}
        total += not any(letters <= alphabet for alphabet in alphabets)
        total += any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(text))
        spellings.append(letters)
    foreign = min(sum(not letters <= alphabet for letters in spellings) for alphabet in alphabets)
    return total + (0.0 if page == "cp1252" else 0.1 + foreign / 2)


def _other_script(data: bytes, words: list[bytes]) -> str:
    def share_of_common_letters(page: str) -> float:
        text = b"".join(words).decode(page, errors="replace").lower()
        return sum(letter in _OTHER[page] for letter in text) / len(text)

    page = max(_OTHER, key=share_of_common_letters)
    if share_of_common_letters(page) > 0.5:
        return page
    from charset_normalizer import from_bytes

    match = from_bytes(data[: data.rfind(b"\n") + 1], cp_isolation=_DOUBLE_BYTE).best()
    return match.encoding if match else page
