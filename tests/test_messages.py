import re
from pathlib import Path
from string import Formatter

import pytest

import inout
from inout.messages import LANGUAGES, Language, catalogue, collect_notes, note, warn

PACKAGE = Path(inout.__file__).parent
TOPICS = sorted(path.stem for path in (PACKAGE / "messages").glob("*.toml"))


@pytest.mark.parametrize("topic", TOPICS)
def test_every_entry_has_both_languages_with_the_same_fields(topic):
    for key, entry in catalogue(topic).items():
        assert set(entry) == set(LANGUAGES), key
        en, fr = (
            {part[1] for part in Formatter().parse(entry[lang])} - {None} for lang in LANGUAGES
        )
        assert en == fr, key


def test_every_key_written_out_in_the_code_exists():
    source = "".join(path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))
    used = set(re.findall(r'\b(?:say|note)\(\s*"(\w+)\.(\w+)"', source))
    assert len(used) > 100
    assert {f"{topic}.{key}" for topic, key in used if key not in catalogue(topic)} == set()


@pytest.mark.parametrize(
    ("value", "spec", "english", "french"),
    [
        (-1234.5, ",.1f", "−1,234.5", "−1\u00a0234,5"),
        (0.123, "+.1%", "+12.3%", "+12,3\u00a0%"),
        (-1e-9, "+.1%", "0.0%", "0,0\u00a0%"),
        (float("nan"), ".2f", "–", "–"),
    ],
)
def test_numbers_follow_the_language(value, spec, english, french):
    assert [Language(lang).number(value, spec) for lang in LANGUAGES] == [english, french]


def test_a_note_is_collected_once_or_else_logged(caplog):
    warning = note("common.figure", number=1)
    with collect_notes() as notes:
        warn(warning, warning)
    assert (notes, caplog.messages) == ([warning], [])
    warn(warning)
    assert caplog.messages == ["Figure 1."]


def test_french_punctuation_stays_on_its_line_and_the_users_text_is_untouched():
    assert Language("fr")("common.labelled", label="a", text="b ; c") == "a\u00a0: b ; c"
