"""A transport table, from its upload to its model."""

import pytest

from tests.browser.test_model_files import downloaded, drop, shows
from tests.formats.support import enumerated_front
from tests.formats.test_transport import LAYOUTS, bordered, each, stacked, true_front

pytestmark = pytest.mark.browser


def test_a_transport_table_is_recognised_or_asked_about(app):
    app.open("/Instances")
    drop(app, "plan.csv", LAYOUTS["round the answer"], then="Read as a transport table")
    assert enumerated_front(downloaded(app)) == true_front()

    unknown = stacked(**each(bordered, titles=("Pakkumine", "Nõudlus")))
    drop(app, "other.csv", unknown, then="may be a supply and a demand")
    app.choose("Layout", "Transport: matrices, with supply and demand")
    shows(app, "Read as a transport table")
    assert enumerated_front(downloaded(app)) == true_front()
