import pytest

from exactopt.writing.document import Code, Display, Document, Math, Paragraph, Section, Strong, Table
from exactopt.writing.printers import to_markdown


def markdown(*blocks):
    return to_markdown(Document("", blocks)).rstrip("\n")


def test_headings():
    inner = Section(("Step",), (Paragraph(("Take ", Math("a=1"), ".")),))
    assert to_markdown(Document("T", (Section(("One",), (inner,)),))) == "# T\n\n## One\n\n**Step.** Take $a = 1$.\n"


def test_display_is_aligned():
    assert markdown(Display((Math(r"x=(\frac12,0)"), Math("y<1")), ("(1)", "(2)"))).splitlines() == [
        "$$",
        r"\begin{aligned}",
        r"x &= \left(\frac{1}{2}, 0\right) && \text{(1)} \\",
        r"y &\lt 1 && \text{(2)}",
        r"\end{aligned}",
        "$$",
    ]


def test_bars_do_not_end_a_cell():
    table = Table(((Math(r"\|d\|"),), ("a|b",)), (((Math("|x|"),), (Code("|u|"),)),), frozenset({0}))
    assert markdown(table).splitlines() == [
        r"| $\Vert d\Vert$ | a\|b |  |",
        "| :-: | :-: | :-- |",
        r"| $\vert x\vert$ | <code>\|u\|</code> | ← |",
    ]


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        ("<img src=x> [a](b) *c*", r"&lt;img src=x&gt; \[a\](b) \*c\*"),
        ("$5", r"<span>\$</span>5"),
        ("1. first\n# second", r"1\. first \# second"),
        ("- 1", r"\- 1"),
        ("1.5 - 1", "1.5 - 1"),
        (Strong("a_b "), r"**a\_b**"),
        (Code("x_1 <= 2"), "`x_1 <= 2`"),
        (Math(r"\{x^*\}_k"), r"$\lbrace x^{\ast}\rbrace_k$"),
        (Math(r"\bar{x}_1"), r"$\bar{x} _ 1$"),
        (Math(r"\text{<b>}"), r"${{\lt}\text{b}{\gt}}$"),
    ],
)
def test_markup_is_inert(part, expected):
    assert markdown(Paragraph((part,))) == expected
