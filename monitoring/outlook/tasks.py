from monitoring.outlook import designed_paces
from monitoring.outlook.board import MAKE_BOARD_PAGE, make_board_page
from poa.jobs.services import scheduled, task


@task(MAKE_BOARD_PAGE)
def board_page(user_id: int, token: str) -> None:
    make_board_page(user_id, token)


@task(designed_paces.REFRESH)
def paces_of_a_cpa(cpa_id: int) -> None:
    designed_paces.refresh(cpa_id)


@scheduled("outlook.nightly", daily_at="03:30", long=True)
def all_paces() -> None:
    designed_paces.refresh()
