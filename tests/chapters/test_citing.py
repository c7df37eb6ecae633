from bs4 import BeautifulSoup

from lifelib.chapters.citing import reference
from lifelib.verdicts.ledger import Citation


def test_a_doi_stays_text():
    doi = '10.1002/(x)1<b>"2";3#4'
    page = BeautifulSoup(reference(Citation("A title", [], doi=doi)), "html.parser")
    assert page.a.text == f"doi:{doi}"
    assert page.a.attrs == {"href": "https://doi.org/10.1002/(x)1%3Cb%3E%222%22;3%234"}
