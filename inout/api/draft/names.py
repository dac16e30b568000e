"""What the name of a file or sheet says: which table it is, and whose."""

import re
from dataclasses import dataclass

from inout.io.tables import cells

ZONE_WORDS = {
    "local": re.compile(r"\b(locale?|inner|zone ?a)\b"),
    "outer": re.compile(r"\b(outer|globale?|exterieure?|zone ?b)\b"),
}
# The names that TAF, SAM, Lowestoft, FLR and people give to each table, best first.
NAMES = {
    "whole_numbers": "catage cn catchn",
    "catch_numbers": "catchnumbers canum catchatage caa catch catches captures numbers effectifs",
    "landing_numbers": "latage lanum landingsn landingsnumbers landingnumbers",
    "discard_numbers": "datage dinum discardsn discardnumbers discards rejets",
    "catch_weights": "catchweights wcatch weca cw catchwt weights weight poids",
    "landing_weights": "wlandings wela weland landingswt landingsweights landingweights lw",
    "discard_weights": "wdiscards wedi dw discardswt discardweights",
    "landed_fraction": "lf landedfraction landfrac",
    "stock_weights": "wstock west sw stockwt stockweights",
    "landings": "landings laton caton debarquements",
    "natural_mortality": "natmort natmor nm m naturalmortality mortalitenaturelle",
    "maturity": "maturity matprop mat mo maturite",
    "f_before_spawning": "propf fprop pf harvestspwn fbeforespawning",
    "m_before_spawning": "propm mprop pm mspwn mbeforespawning",
    "terminal_f": "terminalf fatage harvest f fterminal fishingmortality",
    "published_n": "natage stockn",
    "published_ssb": "ssb summary",
    "fbar": "fbar",
}
_KNOWN = {
    name: (key, rank) for key, names in NAMES.items() for rank, name in enumerate(names.split())
}
# These are no ordinary words, so they are known after a prefix too, as in GOMCOD_cn.
CODE_WORDS = {
    "cn", "cw", "lf", "lw", "dw", "sw", "mo", "nm", "pf", "pm", "catage", "latage", "datage",
    "wcatch", "wlandings", "wdiscards", "wstock", "natmort", "fatage", "natage", "canum", "lanum",
    "weca", "west", "natmor", "matprop", "fprop", "mprop", "caton", "laton", "maturity",
}  # fmt: skip
PREFIXED_RANK = 20


@dataclass(frozen=True)
class Name:
    """A table's `key`, how sure that is (`rank` 0 is surest), and the words that say whose it is.

    `owner` is a stock's prefix or an area, and `mark` a last letter or number, as in ``cn_A``.
    """

    key: str
    rank: int
    owner: str = ""
    mark: str = ""


def words_of(text: str) -> str:
    """A name in lower case, with spaces for its punctuation."""
    return re.sub(r"[^a-z0-9]+", " ", cells.folded(text)).strip()


def side_of(text: str) -> str | None:
    """The zone that a name or a path names."""
    words = words_of(text)
    return next((side for side, found in ZONE_WORDS.items() if found.search(words)), None)


def is_cpue(text: str) -> bool:
    """Whether a name says catch per unit of effort."""
    return bool(re.search(r"\b[cl]?pue\b", words_of(text)))


def is_survey(text: str) -> bool:
    """Whether a name says survey, as TAF's ``survey_bts`` does."""
    return bool(re.search(r"\b(surveys?|campagnes?)\b", words_of(text)))


def read_name(text: str) -> Name | None:
    """What a name says, if it is a known one."""
    name = words_of(text)
    for zone_words in ZONE_WORDS.values():
        name = zone_words.sub("", name)
    words = re.sub(r"\b(cn|cw|lf|lw|dw)(\d+)$", r"\1 \2", name).split()
    if (whole := _known(words, "")) or len(words) < 2:
        return whole if not (len(words) > 1 and _is_gear(words)) else _known(words[:-1], words[-1])
    if len(words[-1]) == 1 and (marked := _known(words[:-1], words[-1])):
        return marked
    return None


def _is_gear(words: list[str]) -> bool:
    """SAM numbers the catches of its fleets, as in ``cn_00001``."""
    return words[-1].isdecimal() and len(words[-1].lstrip("0")) == 1 and words[-2] in CODE_WORDS


def _known(words: list[str], mark: str) -> Name | None:
    # A name may carry its area, as in catch_7d.
    bare = [word for word in words if not re.search(r"\d", word)]
    area = " ".join(word for word in words if re.search(r"\d", word))
    if found := _KNOWN.get("".join(bare)):
        return Name(*found, area, mark)
    if words and words[-1] in CODE_WORDS:
        key, rank = _KNOWN[words[-1]]
        return Name(key, PREFIXED_RANK + rank, " ".join(words[:-1]), mark)
    return None
