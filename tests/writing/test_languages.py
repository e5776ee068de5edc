"""Every language has every phrase, with the same fields and formulas."""

import re
import shutil
import subprocess
import unicodedata
from collections import Counter

import pytest
from tex import compile_tex

import exactopt as eo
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


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler is not installed")
@pytest.mark.parametrize("engine", ["pdflatex", "lualatex", "xelatex"])
def test_greek_with_a_figure_can_be_read_back(engine, tmp_path):
    run = eo.loads("title: σύνολο προς λύση\nmin u^2 + v^2\ns.t. u + v >= 1").solve()
    compile_tex(run.latex(standalone=True, lang="el"), tmp_path, engine)
    text = subprocess.check_output(["pdftotext", "-enc", "UTF-8", tmp_path / "sheet.pdf", "-"]).decode()
    assert "σύνολο προς λύση" in unicodedata.normalize("NFC", text)
