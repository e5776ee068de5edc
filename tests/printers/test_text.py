import pytest

from exactopt.writing.document import Display, Document, Math, Paragraph, Table
from exactopt.writing.printers import to_text


def lines(*blocks, **options):
    return to_text(Document("", blocks), **options).splitlines()


def test_matrix_is_a_block():
    matrix = Math(r"Q=\begin{pmatrix}2&-1&0\\-1&10&0\\0&0&\frac12\end{pmatrix}\succ0")
    assert lines(Display((matrix,))) == [
        "        ⎛  2  −1    0 ⎞",
        "    Q = ⎜ −1  10    0 ⎟ ≻ 0",
        "        ⎝  0   0  1/2 ⎠",
    ]


def test_rows_align_on_their_relations():
    rows = Display((Math(r"u+v\le1,"), Math(r"-u\le0.")), ("(1)", "(2)"))
    assert lines(rows) == ["    u + v ≤ 1,   (1)", "       −u ≤ 0.   (2)"]


def test_long_display_breaks_at_relations():
    assert lines(Display((Math("g = a+b+c+d+e = p+q+r+s+t"),)), width=32) == [
        "    g = a + b + c + d + e",
        "      = p + q + r + s + t",
    ]


def test_short_formula_is_not_broken():
    paragraph = Paragraph(("The method now moves to ", Math("x_2=(1,0)"), "."))
    assert lines(paragraph, width=30) == ["The method now moves to", "x₂ = (1, 0)."]


def test_table_points_at_marked_rows():
    rows = (((Math("(0,0)"),), (Math("0"),)), ((Math("(1,0)"),), (Math(r"-\frac74"),)))
    assert lines(Table((("vertex",), (Math(r"\delta"),)), rows, frozenset({1}))) == [
        "  vertex   δ",
        "  ──────   ────",
        "  (0, 0)   0",
        "  (1, 0)   −7/4  ←",
    ]


@pytest.mark.parametrize(("unicode", "width"), [(True, 100), (True, 40), (False, 72)])
def test_nothing_passes_the_width(sheet, oversized, unicode, width):
    for document in (sheet, oversized):
        text = to_text(document, unicode, width)
        assert max(map(len, text.splitlines())) <= width
        assert text.isascii() != unicode


def test_broken_numeral_keeps_every_digit():
    numeral = "0." + "1234567" * 40
    assert "".join(lines(Display((Math(numeral),)))).replace(" ", "") == numeral


def test_control_characters_are_dropped(awkward):
    assert to_text(awkward).replace("\n", "").isprintable()
