"""Text that prints anywhere, as on a Windows console whose code page has no β."""

import sys
import unicodedata

SPELT_OUT = {
    **{"β": "beta", "σ": "sigma", "α": "alpha", "ρ": "rho", "≥": ">=", "≤": "<=", "±": "+/-"},
    **{"–": "-", "−": "-", "—": "-", "×": "x", "·": "*", "’": "'", "“": '"', "”": '"'},
}


def printable(text: str) -> str:
    """The text, with what standard output cannot encode spelt out."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    if _fits(text, encoding):
        return text
    return "".join(letter if _fits(letter, encoding) else _plain(letter) for letter in text)


def _fits(text: str, encoding: str) -> bool:
    return text.encode(encoding, "replace").decode(encoding) == text


def _plain(letter: str) -> str:
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return SPELT_OUT.get(letter) or bare or "?"
