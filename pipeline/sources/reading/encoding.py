"""From bytes to text: the one place where encodings are detected and pasted characters are made plain."""

import codecs
import re
import unicodedata

from tiebout.pipeline.engine.errors import InputError
from tiebout.pipeline.engine.source import RawFile

# Bytes that are not UTF-8 arrive as the surrogates U+DC80 to U+DCFF.
STRAY_BYTE = re.compile("[\udc80-\udcff]")
# Western words never have this many special letters in a row. The second form is Shift JIS.
OTHER_SCRIPT = re.compile(rb"[\xa1-\xff]{4}|(?:[\x81-\x84\x88-\x90][\x40-\xfc]){3}")
WIDE = re.compile("[\u00a0\u202f\uff0e\uff10-\uff19\uff21-\uff3a\uff41-\uff5a]")
INVISIBLE = re.compile("[\u200b\ufeff]")
CODE_FENCE = re.compile(r"^```\w*[ \t]*(?=\r|$)", re.MULTILINE)


def decode(file: RawFile) -> str:
    """Text in UTF-8, UTF-16 or the Western code page of Windows, which agencies and spreadsheets use."""
    text = _decoded(file, file.read())
    if not text.isascii():
        # One accented county name should not send a whole table through the slow substitutions.
        text = "\n".join(map(plain_text, text.split("\n")))
    return CODE_FENCE.sub("", text) if text.startswith("```") else text


def plain_text(text: str) -> str:
    """With accents composed, and without the wide and invisible characters that come with pasting."""
    if text.isascii():
        return text
    narrow = WIDE.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)
    return unicodedata.normalize("NFC", INVISIBLE.sub("", narrow))


def _decoded(file: RawFile, data: bytes) -> str:
    try:
        if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            return data.decode("utf-32")
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return data.decode("utf-16")
        if b"\0" in data[:2] and len(data) > 1:
            return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    except UnicodeDecodeError:
        raise InputError(file, None, "is not whole UTF-16 text") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(file, None, "is not a text file but a workbook or a zip; give it that extension")
    if b"\0" in data[:4096]:
        raise InputError(file, None, "is not a text file")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return _western(file, data)


def _western(file: RawFile, data: bytes) -> str:
    """Windows-1252, or UTF-8 into which some of it was pasted."""
    lines = data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
    return "".join(
        line.decode() if line.isascii() else _western_line(file, at, line) for at, line in enumerate(lines, 1)
    )


def _western_line(file: RawFile, number: int, line: bytes) -> str:
    text = line.decode("utf-8", "surrogateescape")
    if OTHER_SCRIPT.search(line) and len(STRAY_BYTE.findall(text)) > 1:
        cause = "is in a code page that cannot be told from others; save it as UTF-8"
        raise InputError(file, f"line {number}", cause)
    return STRAY_BYTE.sub(lambda found: bytes([ord(found[0]) & 0xFF]).decode("cp1252", "replace"), text)
