from monitoring.ledger.cautions import DOUBTS, doubts_about
from monitoring.ledger.models import Claim
from monitoring.reports.asking import as_json
from poa.jobs.services import task


@task(DOUBTS)
def doubts(claim_id: int) -> list[list[str]]:
    return as_json(doubts_about(Claim.objects.select_related("version__period").get(pk=claim_id)))
