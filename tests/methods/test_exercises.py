"""The table of exercises in exercises.txt."""

import json
from pathlib import Path

import pytest
import sympy as sp

import exactopt as eo

BLOCKS = Path(__file__).with_name("exercises.txt").read_text(encoding="utf-8").split("\n== ")[1:]
EXERCISES = dict(block.split("\n", 1) for block in BLOCKS)


def check(found, expected):
    if isinstance(expected, list):
        assert len(found) == len(expected)
        for pair in zip(found, expected):
            check(*pair)
    elif isinstance(expected, str) and expected[0] in "=~":
        value = sp.N(sp.sympify(expected[1:]), 60)
        assert abs(sp.Float(found["decimal"], 60) - value) <= abs(value) * 1e-18
        if expected[0] == "=":
            assert abs(sp.N(sp.sympify(found["exact"]), 60) - value) < 1e-50
    else:
        assert found == expected


@pytest.mark.parametrize("name", EXERCISES)
def test_exercise(name):
    problem, *expectations = EXERCISES[name].split("\n-> ")
    result = eo.loads(problem).solve().json(digits=25)
    for expectation in expectations:
        place, expected = expectation.split(" ", 1)
        found = result
        for key in place.split("."):
            found = len(found) if key == "#" else found[int(key) if key.isdecimal() else key]
        check(found, json.loads(expected))
