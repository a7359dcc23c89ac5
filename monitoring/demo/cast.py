"""The programme, its four users, and the invented papers that they attach."""

from datetime import date
from typing import NamedTuple

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.text import slugify

from cpas.design.models import CPA
from monitoring.demo.timeline import RECORDS_DUE_DAYS, Timeline
from poa.accounts.models import User
from poa.evidence.models import Evidence
from poa.evidence.services import attach
from poa.people.services import create_demo_user
from poa.programme.models import Programme, Standard
from poa.programme.services import save_programme

NOTICE = "INVENTED FOR KRAAL'S DEMONSTRATION. This describes no real farm, person, test or event."


class Cast(NamedTuple):
    manager: User
    staff: User
    operator: User
    verifier: User
    timeline: Timeline

    def evidence(self, cpa: CPA, title: str, text: str) -> Evidence:
        return attach(
            self.staff, paper(title, text), scope=cpa.audit_scope, description=f"{title} (invented)"
        )


def paper(title: str, text: str) -> SimpleUploadedFile:
    return SimpleUploadedFile(f"invented-{slugify(title)}.txt", f"{NOTICE}\n\n{title}\n\n{text}\n".encode())


def found_programme(password: str, timeline: Timeline) -> Cast:
    manager, staff, operator, verifier = (
        create_demo_user(role, role, password) for role in ("manager", "staff", "operator", "verifier")
    )
    programme = Programme(
        name="Demonstration manure programme (invented data)",
        reference="DEMO-0001",
        managing_entity="Demonstration managing entity",
        standard=Standard.VOLUNTARY,
        start_date=date(timeline.signed.start.year - 2, 1, 1),
        records_due_days=RECORDS_DUE_DAYS,
        description=(
            "The programme helps livestock farms to replace open lagoons with digesters, and to burn the gas. "
            "Its farms, records and evidence are invented to show how Kraal works. So are its credits and their sales."
        ),
        management_system=(
            "Operators send each month's records within ten days. Staff check them, inspect every farm once a "
            "year and audit the data twice a year. Staff prepare each report, and the manager signs it."
        ),
    )
    save_programme(manager, programme, "Set up for the demonstration")
    return Cast(manager, staff, operator, verifier, timeline)
