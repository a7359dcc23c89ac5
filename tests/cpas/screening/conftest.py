from datetime import date

import pytest


@pytest.fixture
def screen(programme, staff):
    """1,000 African dairy cows with a lagoon at 21 °C, flaring all their gas."""
    from cpas.screening.models import Screening
    from cpas.screening.services import save_screening

    def saved(**fields):
        usual = {"name": "Morula", "animal": "dairy_cows", "animals": 1000, "baseline": "lagoon"}
        usual |= {"temperature_c": 21, "crediting_start": date(2027, 1, 1), "price": 10}
        return save_screening(staff, Screening(**usual | fields))

    return saved
