"""Bytes to text."""

import codecs
import re

from inventory.core.errors import InputError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_COMMON_CHINESE_SHARE = 0.8
_GUESS_BYTES = 100_000


def decode(data: bytes, file: str, encoding: str | None = None) -> str:
    encoding = encoding or detect_encoding(data, file)
    try:
        return data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    except LookupError:
        raise InputError(f'{file}: "{encoding}" is no known encoding. Try "utf-8", "gb18030" or "cp1252".') from None
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(
            f"{file}, line {line}: the text is cut short or is not {encoding}. Set encoding, or save it as UTF-8."
        ) from None


def detect_encoding(data: bytes, file: str) -> str:
    """Only what the bytes show beyond doubt. Statistical guessing merely suggests a setting."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    if b"\0" in data:
        return _unmarked_utf16(data, file)
    if _is_utf8(data):
        return "utf-8"
    if _is_chinese(data):
        return "gb18030"
    if _is_western(data):
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(data[:_GUESS_BYTES]).best()
    hint = f'Set encoding = "{guess.encoding}" if that is right, or save' if guess else "Set encoding, or save"
    raise InputError(f"{file}: its encoding is unclear. {hint} it as UTF-8.")


def _unmarked_utf16(data: bytes, file: str) -> str:
    """In UTF-16, one of the two bytes of each Latin letter or digit is zero."""
    odd_zeros = data[1::2].count(0)
    even_zeros = data[::2].count(0)
    if max(odd_zeros, even_zeros) < len(data) / 10 or b"\0\0\0" in data:
        raise InputError(f"{file} is not a text file, or it is damaged. Save it again as CSV or xlsx.")
    return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"


def _is_utf8(data: bytes) -> bool:
    """Also with a damaged spot, which decoding will point to."""
    if _decoded(data, "utf-8") is not None:
        return True
    readable = data.decode("utf-8", "replace")
    sound = len(re.findall("[^\x00-\x7f\ufffd]", readable))
    damaged = readable.count("\ufffd")
    return sound > 3 * damaged


def _is_chinese(data: bytes) -> bool:
    """Western accents pair up into rare Chinese characters; real Chinese is mostly the common set, GB 2312."""
    text = _decoded(data, "gb18030")
    if not text:
        return False
    wide = "".join(re.findall(r"[^\x00-\x7f]", text))
    common = len(wide.encode("gb2312", "ignore")) / 2  # each takes two bytes
    return common >= _COMMON_CHINESE_SHARE * len(wide)


def _is_western(data: bytes) -> bool:
    """Western words do not have three accented letters in a row."""
    return _decoded(data, "cp1252") is not None and not re.search(rb"[\x80-\xff]{3}", data)


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None
