import pytest

from hydromkt.book import reference
from hydromkt.book.equation_index import derived, implemented
from hydromkt.equations import PAPERS


@pytest.mark.parametrize("paper", PAPERS)
def test_every_equation_has_code_or_a_section(paper):
    traced = {number for name, number in {*implemented(), *derived()} if name == paper}
    assert traced == set(range(1, PAPERS[paper].equations + 1))


def test_case_format_page_matches_the_schema():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.refreshed_page()
