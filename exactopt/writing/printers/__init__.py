"""Printers of the document tree: LaTeX, PDF, terminal text and Markdown."""

from .latex import to_latex
from .markdown import to_markdown
from .measure import formula_width
from .text import to_text

__all__ = ["formula_width", "to_latex", "to_markdown", "to_text"]
