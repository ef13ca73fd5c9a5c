"""The keywords that are declared once reach every signature."""

import inspect
import pydoc
from dataclasses import fields

import pytest

import cabp
from cabp.keywords import ProblemKeywords, SettingsKeywords


def test_the_typed_keywords_are_the_settings_and_the_problems():
    assert SettingsKeywords.__annotations__.keys() == {each.name for each in fields(cabp.Settings)}
    stated = inspect.signature(cabp.Problem.stated).parameters.keys() - {"instance"}
    assert ProblemKeywords.__annotations__.keys() == stated


@pytest.mark.parametrize("name", ["solve", "solve_many", "evaluate", "export", "verify", "confirm"])
def test_help_shows_each_keyword_and_a_mistyped_one_is_refused(name):
    function = getattr(cabp, name)
    assert "no_hole: bool = False" in pydoc.render_doc(function)
    with pytest.raises(TypeError, match="did you mean 'no_hole'"):
        function("cycle_5", nohole=True)
