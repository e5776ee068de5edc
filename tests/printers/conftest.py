import pytest

from exactopt.writing.document import Code, Display, Document, Items, Math, Paragraph, Section, Strong, Table


def _line(text):
    """Text with formulas between dollar signs."""
    return tuple(Math(part) if i % 2 else part for i, part in enumerate(text.split("$")) if part)


def _paragraph(text):
    return Paragraph(_line(text))


def _display(*rows, labels=()):
    return Display(tuple(map(Math, rows)), labels)


def _table(header, *rows, marked=()):
    return Table(tuple(map(_line, header)), tuple(tuple(map(_line, row)) for row in rows), frozenset(marked))


@pytest.fixture
def sheet():
    setting = (
        _display(r"\text{minimise}\quad f(u, v) = (u - 2)^2 + (v - 2)^2"),
        _display(r"u + v \le 1,", r"-u \le 0,", r"-v \le 0.", labels=("(1)", "(2)", "(3)")),
        _paragraph(
            r"$S \subset \mathbb{R}^2$ is a triangle, so it is convex and compact, and a minimum exists. "
            r"$\nabla^2 f = 2I$ is positive definite, so $f$ is strictly convex and the minimiser is unique."
        ),
        _display(
            r"\nabla f(u, v) = (2(u - 2), 2(v - 2)),\qquad"
            r"\nabla^2 f = \begin{pmatrix} 2 & -\frac{1}{2} \\ -\frac{1}{2} & 2 \end{pmatrix} \succ 0."
        ),
    )
    direction = (
        _paragraph(r"At $x_1 = (\frac{1}{4}, \frac{1}{4})$, a linear function is least at a vertex:"),
        _table(
            ["vertex $y$", r"$\nabla f(x_1)^\top (y - x_1)$"],
            ["$(0, 0)$", r"$\frac{7}{4}$"],
            ["$(1, 0)$", r"$-\frac{7}{4}$"],
            ["$(0, 1)$", r"$-\frac{7}{4}$"],
            marked=[1, 2],
        ),
        _paragraph("$(1, 0)$ and $(0, 1)$ tie; take $y_1 = (1, 0)$. Then"),
        _display(
            r"\delta_1 = \nabla f(x_1)^\top (y_1 - x_1) = (-\frac{7}{2})(\frac{3}{4}) + (-\frac{7}{2})(-\frac{1}{4})"
            r" = -\frac{7}{4} < 0."
        ),
    )
    step = (
        _display(
            r"g(a) = f(\frac{1}{4} + \frac{3a}{4}, \frac{1}{4} - \frac{a}{4}) = \frac{5a^2}{8} - \frac{7a}{4}"
            r" + \frac{49}{8},",
            r"g'(a) = \frac{5}{4}a - \frac{7}{4}.",
        ),
        _paragraph(r"$g'$ vanishes at $a = \frac{7}{5} \notin [0, 1)$, so $\alpha_1 = 1$ and $x_2 = (1, 0)$."),
    )
    result = (
        Paragraph((Strong("Stationary."), " Your line ", Code("g(a) = 5a^2/8 + |x_1|"), " is right.")),
        Items((_line(r"$\|x - c\|^2 \le r^2$ holds;"), _line(r"$\lambda^\ast = \frac{1 + \sqrt{2}}{3}$."))),
        _display(
            r"y = \operatorname*{arg\,min}_{y \in S} \|y - \frac{z}{\gamma}\| = (1, \underbrace{0, \dots, 0}_{97}),"
            r"\qquad P(z) = \begin{cases} z & \text{if } |z| \le 1, \\ \frac{z}{|z|} & \text{otherwise.} \end{cases}"
        ),
    )
    iteration = (Section(("Direction",), direction), Section(_line(r"Step $\alpha_1$"), step))
    sections = (Section(("Setting",), setting), Section(("Iteration 1",), iteration), Section(("Result",), result))
    return Document("A quadratic on a triangle", sections)


@pytest.fixture
def oversized():
    """Everything too wide or too long for a page."""
    total = " + ".join(rf"\frac{{{i}}}{{7}}x_{{{i}}}^2" for i in range(1, 101))
    vector = "(" + ", ".join(rf"-\frac{{{i}}}{{13}}" for i in range(1, 61)) + ")"
    short = " - ".join(f"{i}W_{{{i}}}" for i in range(1, 31))
    digits = "1234567890" * 25

    def matrix(height, width):
        lines = (" & ".join(str(i * j) for j in range(width)) for i in range(height))
        return r"\begin{pmatrix}" + r" \\ ".join(lines) + r"\end{pmatrix}"

    formulas = [
        f"f(x) = {total} = 0",
        rf"x_1 = {vector} \approx {vector}.",
        rf"{short} \le 1",
        rf"a = \frac{{{short}}}{{1 + \sqrt{{{short}}}}} + e^{{{short}}}",
        rf"b = \frac{{{digits}}}{{{digits}1}} \approx 0.{digits}",
        f"A = {matrix(2, 12)} = {matrix(3, 40)} = {matrix(70, 1)}",
        r",\qquad ".join(rf"\lambda_{{{i}}} = \frac{{{i}}}{{3}} \ge 0" for i in range(12)),
        rf"c = \begin{{cases}} {short} & \text{{{'very long words ' * 12}}} \\ 0 & x < 0 \end{{cases}}",
    ]
    blocks = [block for tex in formulas for block in (_paragraph(f"Inline ${tex}$, and set off:"), _display(tex))]
    blocks += [
        _display(*(rf"x_{{{i}}} = \frac{{1}}{{{i}}}" for i in range(1, 41))),
        _display(formulas[0], "y = 1", labels=("(a)", "(b)")),
        _paragraph("W" * 150 + " " + "$x + y$-" * 40),
        Items(((Code("x1+" * 60),), _line(f"${vector}$"), ("[not a label]",))),
        _table(["$k$", *(f"$x_{{{j}}}$" for j in range(14))], *([f"${i}$", *["$-0.123456$"] * 14] for i in range(3))),
        _table(["$k$", "$x$"], *([f"${i}$", rf"$\frac{{1}}{{{i + 1}}}$"] for i in range(100)), marked=[99]),
        _table(["line", "verdict", "cause"], ["[1]", "wrong", "the sign of the gradient is reversed " * 6]),
        _table(["name", "value"], [f"${short}$", f"${vector}$"], ["* x", f"${digits}$"]),
        _table(["name", "essay"], ["a", "word " * 900]),
    ]
    return Document("Long " * 40, (Section(_line(f"Heading ${short}$"), tuple(blocks)),))


@pytest.fixture
def awkward():
    """Text full of characters that mean something to TeX, Markdown or a terminal."""
    texts = [
        r"100% & a_b \input{x} $5 ^^41 #1 ~ {[<b>|</b>]} `q` --" + ' "so" *it* [a](b)',
        "Επανάληψη: η συνάρτηση είναι κυρτή. Άσκηση ΐ προϊόν",
        "Soluție: în mulțimea Ș, funcția ș ă â; perché è così; Łódź ą",
        "x² ≤ ∇f − ½ … «a» 中文 Привет 🙂 \x1b[31m\x07\u202e\n\nend",
    ]
    blocks = []
    for text in texts:
        inner = Section((text,), (Paragraph((text, " ", Strong(text), " ", Code(text))),))
        blocks.append(Section((text,), (inner, Table(((text,),), (((Code(text),),),)))))
    words = _display(r"x = 1 \text{ για κάθε 5% & a_b, și } y", labels=("(α_1)",))
    return Document(texts[1] + " " + texts[2], (*blocks, words), "el")
