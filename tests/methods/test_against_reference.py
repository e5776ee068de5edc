from collections import Counter

import pytest
from reference import SETS, compare


@pytest.mark.parametrize("method", SETS)
def test_random_exercises_agree_with_the_reference(method):
    first = list(SETS).index(method)
    results = [compare(seed) for seed in range(first, 4 * len(SETS), len(SETS))]
    assert [details for verdict, details in results if verdict in ("wrong", "undecided")] == []
    assert Counter(verdict for verdict, _ in results)["agreed"] >= 3
