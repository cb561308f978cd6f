"""The examples in the docstrings of the public names run as they are written."""

import doctest

import pytest

import colorot


@pytest.mark.parametrize("name", colorot.__all__)
def test_each_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tests = doctest.DocTestFinder().find(getattr(colorot, name), name, globs={})
    assert next(each for each in tests if each.name == name).examples
    runner = doctest.DocTestRunner()
    assert sum(runner.run(each).failed for each in tests) == 0
