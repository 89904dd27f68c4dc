from helpers import error_of, near
from studies.structures import write_tree
from support.trees import TIME, basic, events, figure, floats, study


def test_a_fixed_part_replaces_an_event_even_one_that_is_not_read():
    tree = write_tree(
        {"top": f"<and>{events('a', 'b')}</and>"}, basic("b", f"<Weibull>{floats(1, 0.5, 0)}{TIME}</Weibull>")
    )
    assert "tree.xml:4: <Weibull> is not read" in error_of(study, tree)
    assert figure(tree, fixed=[{"name": "b", "availability": 0.7}]) == near(0.03)
