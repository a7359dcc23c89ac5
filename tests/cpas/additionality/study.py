from cpas.additionality import services
from cpas.additionality.models import Alternative, Assessment, Barrier, CashFlow
from tests.designs import make_cpa, make_evidence, make_site


class Study:
    """An assessment whose first step is done, for the usual dairy with a lagoon."""

    def __init__(self, user, **fields):
        self.user, self.cpa = user, make_cpa(user, **fields)
        self.site = make_site(user, self.cpa)
        self.file = make_evidence(user, self.cpa)
        self.assessment = Assessment(cpa=self.cpa)
        self.set(
            regulations="Effluent needs a permit.",
            capture_required="no",
            systems_left_out="The barns are flushed.",
            common_practice="Lagoons.",
            practice_evidence=self.file,
            barriers_complete=True,
            years=3,
            discount_percent=10,
            discount_source="Bank's rate",
            expert_opinion="Reviewed by the engineer.",
        )
        self.project, self.current = Alternative.objects.filter(assessment=self.assessment)
        self.screen(self.project)
        self.screen(self.current, is_common=True)

    def set(self, **fields):
        for name, value in fields.items():
            setattr(self.assessment, name, value)
        services.save_assessment(self.user, self.assessment)

    def screen(self, alternative, legality="complies", is_common=False):
        alternative.legality, alternative.legal_note, alternative.is_common = (
            legality,
            "The permit",
            is_common,
        )
        return services.save_entry(self.user, alternative)

    def other(self, *systems):
        return self.screen(*services.add_alternatives(self.user, self.assessment, [list(systems)]))

    def bar(self, alternative, **fields):
        usual = {"title": "No loans", "kind": "investment", "explanation": "Refused.", "proof": "company"}
        barrier = Barrier(
            assessment=self.assessment, prevents=[alternative.pk], **usual | {"evidence": self.file} | fields
        )
        return services.save_entry(self.user, barrier)

    def flow(self, alternative, category, per_year, first_year=1, last_year=None):
        years = {"first_year": first_year, "last_year": last_year}
        words = {"category": category, "description": category, "source": "Quotation"}
        flow = CashFlow(
            assessment=self.assessment, alternative=alternative, per_year=per_year, **years, **words
        )
        return services.save_entry(self.user, flow)

    def money(self, revenue):
        """The project costs 1,000 and then earns for two years; the lagoon costs 10 a year."""
        self.flow(self.project, "equipment", 1000)
        self.flow(self.project, "revenue", revenue, 2, 3)
        return self.flow(self.current, "maintenance", 10, 1, 3)
