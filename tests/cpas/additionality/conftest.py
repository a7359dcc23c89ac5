import pytest


@pytest.fixture
def make_study(programme, staff):
    from tests.cpas.additionality.study import Study

    return lambda **fields: Study(staff, **fields)


@pytest.fixture
def study(make_study):
    return make_study()
