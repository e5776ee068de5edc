"""Every language has every phrase, with the same fields and formulas."""

import re
from collections import Counter

import pytest

from exactopt.writing.language import FIELD, LANGUAGES, phrases

OTHERS = [language for language in LANGUAGES if language != "en"]


def formulas(phrase):
    return Counter(re.sub(r"\s", "", formula) for formula in re.findall(r"\$[^$]*\$", phrase))


@pytest.mark.parametrize("language", OTHERS)
def test_a_language_has_the_same_phrases(language):
    english, other = phrases("en"), phrases(language)
    assert other.keys() == english.keys()
    for key, phrase in english.items():
        assert set(FIELD.findall(other[key])) == set(FIELD.findall(phrase)), key
        assert formulas(other[key]).keys() == formulas(phrase).keys(), key
        assert other[key].count("**") == phrase.count("**"), key


@pytest.mark.parametrize("language", OTHERS)
def test_no_sentence_is_left_in_english(language):
    other = phrases(language)
    words = {key: re.findall(r"[A-Za-z]{3,}", re.sub(r"\$[^$]*\$|<\w+>", "", text)) for key, text in other.items()}
    assert [key for key, text in phrases("en").items() if other[key] == text and len(words[key]) > 1] == []
