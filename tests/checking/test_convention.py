import pytest

import exactopt as eo

PROBLEM = "min u^2 + v^2\ns.t. u + v = 2, u >= 3/2\n"


@pytest.mark.parametrize("convention, right, other", [("plus", "(-1, 2)", "(1, 2)"), ("minus", "(1, 2)", "(-1, 2)")])
def test_the_checker_follows_the_sign_of_the_lagrangian(convention, right, other):
    exercise = eo.loads(f"lagrangian: {convention}\n{PROBLEM}")
    assert exercise.check(f"answer:\npoint = (3/2, 1/2)\nmultipliers = {right}").correct
    assert exercise.check(f"answer:\npoint = (3/2, 1/2)\nmultipliers = {other}").first_mistake.cause == "convention"
