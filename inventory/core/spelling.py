"""The forms in which words are compared."""

import re
import unicodedata
from functools import lru_cache

# Windows' Western letters, by the bytes that stand for them.
_AS_LATIN_1 = {ord(letter): byte for byte in range(0x80, 0xA0) for letter in bytes([byte]).decode("cp1252", "ignore")}
# Latin letters and punctuation, or a word in another script. One strange letter alone may come about by chance.
_LIKELY_TEXT = re.compile("^[\x00-\u024f\u02bb\u1e00-\u1eff\u2000-\u20ac]+$|[^\x00-\x7f]{2}")
_SUPERSCRIPTS = re.compile("(?<=10)[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FOOTNOTE_MARKS = re.compile("[①-⑳]|(?<=\\d)[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\u00ad]")


def encoded_once(words: str) -> str:
    """UTF-8 that was read as Western text and saved again is mended: RegiÃ³n becomes Región. Sound text stays."""
    if words.isascii():
        return words
    try:
        mended = words.translate(_AS_LATIN_1).encode("latin-1").decode("utf-8")
    except UnicodeError:
        return words
    return encoded_once(mended) if _LIKELY_TEXT.search(mended) else words


def tidy(value: str) -> str:
    """Full-width forms made plain and spaces trimmed. Raised digits must not become ordinary ones: 10⁴ is not 104."""
    if not value.isascii():
        value = _SUPERSCRIPTS.sub(lambda power: f"^{power[0]}", _INVISIBLE.sub("", encoded_once(value)))
        value = unicodedata.normalize("NFKC", _FOOTNOTE_MARKS.sub("*", value)).replace("−", "-")
    value = " ".join(value.split())
    if value.startswith('="') and value.endswith('"'):  # the formula by which a CSV keeps a code's leading zeros
        return value[2:-1]
    return value


@lru_cache(maxsize=100_000)
def plain(words: str) -> str:
    """Letters and digits alone, without case or accents."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", words).casefold() if letter.isalnum())


def languages(words: str) -> list[str]:
    """The Chinese and the other part of a bilingual text; nothing if it is in one language."""
    chinese = "".join(re.findall("[\u3400-\u9fff]", words))
    other = re.sub("[\u3400-\u9fff]", " ", words)
    if chinese and re.search("[A-Za-z]", other):
        return [chinese, other.strip(" /()")]
    return []


def without_brackets(words: str) -> str:
    return re.sub(r"[(\[][^()\[\]]*[)\]]", " ", words).strip()


def spellings(words: str) -> set[str]:
    """The plain forms of the whole, of what is outside brackets, and of each language in that."""
    bare = without_brackets(words)
    return {plain(form) for form in (words, bare, *languages(bare))} - {""}
