"""How a sheet is to be written."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from exactopt import limits
from exactopt.errors import InputError, LimitError
from exactopt.writing.language import LANGUAGES

SHEET_DIGITS = 6
JSON_DIGITS = 15


@dataclass(frozen=True)
class Style:
    lang: str = "en"
    digits: int | None = None
    hint: bool = False

    def __post_init__(self) -> None:
        if self.lang not in LANGUAGES:
            raise InputError(f"there is no language {self.lang!r}; there is {', '.join(LANGUAGES)}")
        if self.digits is not None and (not isinstance(self.digits, int) or self.digits < 1):
            raise InputError("digits must be a positive whole number")
        if self.digits is not None and self.digits > limits.DIGITS:
            raise LimitError(f"digits is past the limit of {limits.DIGITS}")

    @classmethod
    def option_names(cls) -> list[str]:
        return [field.name for field in fields(cls)]

    def updated(self, options: Mapping[str, Any]) -> Style:
        """With the options that are not None."""
        known = self.option_names()
        if unknown := [name for name in options if name not in known]:
            raise InputError(f"there is no option {unknown[0]!r}; there are {', '.join(known)}")
        return replace(self, **{name: value for name, value in options.items() if value is not None})
