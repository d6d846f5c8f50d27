import pytest

import dynpy
from dynpy.api.arguments import program_from, settings_for
from dynpy.translate.shared.result import Topic, is_about
from dynpy.workflows.translation.request import Request, translate

PATH = """var p; varexo d; parameters unit;
unit = {unit};
model; p = 0.9*p(+1) + unit*d; end;
initval; d = 1; p = unit*1/(1 - 0.9); end;
endval; d = 1.3; p = {share}*unit*1.3/(1 - 0.9); end;
perfect_foresight_setup(periods=40); perfect_foresight_solver;
rplot p;
"""


def topics(text):
    notes = translate(program_from(text, settings_for((), None, 6)), Request("continuous")).warnings
    return {topic for topic in Topic if any(is_about(note, topic) for note in notes)}


@pytest.mark.parametrize("unit", [1e-12, 1, 1.37e9])
@pytest.mark.parametrize("share", [1, 0.9])
def test_whether_a_path_ends_at_rest_does_not_depend_on_its_units(unit, share):
    assert (Topic.TERMINAL_VALUES in topics(PATH.format(unit=unit, share=share))) == (share != 1)


def test_a_comparison_leaves_out_the_warnings_about_the_translated_text():
    text = PATH.format(unit=1, share=1)
    assert Topic.TEXT in topics(text)
    assert not any("rplot" in str(note) for note in dynpy.compare(text).warnings)
