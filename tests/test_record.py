"""Records behave as frozen dataclasses do."""

from dataclasses import replace

from exactopt.record import record


@record
class Pair:
    left: int
    right: tuple = ()


@record
class Twin(Pair):
    pass


def test_records_are_equal_by_class_and_value():
    assert Pair(1, (2,)) == replace(Pair(1), right=(2,)) != Pair(1)
    assert Pair(1) != Twin(1) and Pair(1) != (1, ())
    assert len({Pair(1), Pair(1), Pair(2), Twin(1)}) == 3


def test_a_record_shows_its_fields():
    assert repr(Twin(1, ("a",))) == "Twin(left=1, right=('a',))"
