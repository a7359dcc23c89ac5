from monitoring.plan.manual.issuing import MAKE_MANUAL, make_manual
from poa.jobs.services import task


@task(MAKE_MANUAL)
def make(cpa_id: int, user_id: int, draft: bool, token: str) -> int:
    return make_manual(cpa_id, user_id, draft, token).pk
