"""Unicode and LaTeX spellings, rewritten in the few plain ones that the rest of the reader knows."""

from __future__ import annotations

import re
import unicodedata

GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΦΨΩ",
        re.findall(
            r"\w+",
            "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
            "phi chi psi omega Gamma Delta Theta Lambda Xi Phi Psi Omega",
        ),
    )
)

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿˣʸᵘᵛᵏᐟ", "0123456789+-()nxyuvk/")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉₊ᵢⱼₖₙ", "0123456789+ijkn")

_FORMS = {
    "": "$ \u200b \u200c \u200d \u2060 \u2061 \u2062 \ufeff \xad \u200e \u200f \u202a \u202c "
    r"\! \[ \] \( \) \left \right \left. \right. \big \Big \bigg \Bigg \bigl \bigr \Bigl \Bigr \biggl \biggr "
    r"\displaystyle \textstyle \limits \nonumber \notag \mathbf \boldsymbol \mathbb \mathrm \mathsf \bm \vec",
    " ": r"\, \; \: \quad \qquad \enspace",
    "-": "− – — ‐ ‑ ‒ ﹣",
    "*": r"∗ × ✕ \times \ast",
    "·": r"⋅ ∙ • \cdot",
    "/": r"÷ ∕ ⁄ \div",
    "^": "** ˆ",
    "<=": r"≤ ⩽ ≦ =< \le \leq \leqslant \leqq",
    ">=": r"≥ ⩾ ≧ => \ge \geq \geqslant \geqq",
    "<": r"\lt",
    ">": r"\gt",
    "=": r"== := ≔ \coloneqq",
    "->": r"→ ⟶ --> \to \rightarrow \longrightarrow",
    "∈": r"∊ \in",
    "∞": r"\infty",
    "|": r"∣ \vert \lvert \rvert",
    "||": r"‖ ∥ \| \Vert \lVert \rVert",
    "{": r"\{",
    "}": r"\}",
    "⟨": r"\langle",
    "⟩": r"\rangle",
    ";": r"\\ ∧ \land \wedge",
    "...": r"… ⋯ \dots \ldots \cdots",
    "'": "′ ’",
    "^T": "ᵀ",
    "T": r"⊤ ⊺ \top \intercal",
    r"\frac": r"\frac \dfrac \tfrac",
    "ε": r"\varepsilon",
    "φ": r"\varphi",
}
_PLAIN = {form: plain for plain, forms in _FORMS.items() for form in forms.split(" ")}
_PLAIN |= {"\\" + name: letter for letter, name in GREEK.items()} | {"\\ ": " ", "\t": " ", "~": " "}
_OPERATORS = ("sin", "cos", "tan", "exp", "log", "ln", "max", "min")

_SPELLING = re.compile(
    r"(?P<comment>\#.*)"
    r"|\\(?:math(?:bf|bb|rm|sf|it)|text(?:bf|rm|it)?|boldsymbol|bm|vec|operatorname|mbox) *\{(?P<styled>[^{}\n#]*)\}"
    r"|\\(?P<edge>begin|end)\{(?:(?P<matrix>[bp]?matrix|smallmatrix)\}"
    r"|array\}(?:\{[lcr ]*\})?|(?:align|aligned|equation|gather|cases|split)\*?\})"
    rf"|(?P<raised>[{''.join(map(chr, _SUPERSCRIPTS))}]+)|(?P<lowered>[{''.join(map(chr, _SUBSCRIPTS))}]+)"
    r"|\\(?:left|right)\.|\\[A-Za-z]+|\\[ -~]|\*\*|=[<>=]|:=|-->|[$~]|[^\n -}]"
)


def respell(text: str) -> tuple[str, list[tuple[int, int]]]:
    """The plain text, without comments, and pairs (plain offset, typed offset) after each change."""
    pieces, anchors, done, length = [], [(0, 0)], 0, 0
    for match in _SPELLING.finditer(text):
        piece = text[done : match.start()] + _plain(match)
        pieces.append(piece)
        done, length = match.end(), length + len(piece)
        anchors.append((length, done))
    return "".join(pieces) + text[done:], anchors


def _plain(match: re.Match[str]) -> str:
    typed = match[0]
    if typed in _PLAIN:
        return _PLAIN[typed]
    if match["comment"]:
        return ""
    if match["styled"] is not None:
        return respell(match["styled"])[0]
    if match["edge"]:
        return " " if not match["matrix"] else "[" if match["edge"] == "begin" else "]"
    if match["raised"]:
        return "^{" + typed.translate(_SUPERSCRIPTS) + "}"
    if match["lowered"]:
        return "_{" + typed.translate(_SUBSCRIPTS) + "}"
    if typed.startswith("\\"):
        gap = " " if match.string[match.start() - 1 : match.start()].isalpha() else ""
        return gap + typed[1:] if typed[1:] in _OPERATORS else typed
    return _plain_character(typed)


def _plain_character(typed: str) -> str:
    # Folding a raised, lowered or circled character would turn it into a factor.
    if unicodedata.decomposition(typed).startswith(("<super>", "<sub>", "<circle>")):
        return typed
    folded = unicodedata.normalize("NFKC", typed)
    if fraction := re.fullmatch(r"(\d+)⁄(\d+)", folded):
        return rf"\frac{{{fraction[1]}}}{{{fraction[2]}}}"
    return " " if folded.isspace() else _PLAIN.get(folded, folded)
