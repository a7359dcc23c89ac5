from datetime import date

import pytest

from cpas.design.calendar import whole_month, whole_year
from monitoring.assembly.assemble import assemble
from monitoring.assembly.dossier import Dossier
from monitoring.checks.mending import with_design, with_errors, with_values
from monitoring.results import services
from monitoring.results.gathering import gather
from monitoring.results.models import Result, SiteMonth
from monitoring.results.services import is_current
from poa.jobs.models import Job
from poa.jobs.services import pending
from poa.programme.services import save_programme
from tests.designs import make_site, record_months, result_of


def test_one_job_takes_all_a_sites_years_to_a_new_gwp(programme, manager, staff):
    site = make_site(staff)
    for year in (2024, 2025):
        record_months(staff, site, year, months=[1])
    before = [result_of(site, year) for year in (2024, 2025)]
    programme.gwp_rule = next(
        rule for rule, _ in programme._meta.get_field("gwp_rule").choices if rule != programme.gwp_rule
    )
    save_programme(manager, programme, "Another standard")
    assert Job.objects.filter(status="queued", name__startswith="results.").count() == 1
    for old in before:
        new = result_of(site, old.start.year)
        assert new.values["BE"] == pytest.approx(old.values["BE"] * 28 / 21)
        assert is_current(new)


def three_years(staff, **fields):
    site = make_site(staff, **fields)
    for year in (2024, 2025, 2026):
        record_months(staff, site, year, months=[1])
    pending().delete()
    return site


@pytest.mark.parametrize("growth", [0, 10])
def test_years_that_share_a_job_come_out_as_each_does_alone(programme, staff, growth):
    site = three_years(staff, herd={"growth_percent": growth})
    services.recompute_site(site.pk)
    for row in site.years.all():
        alone = assemble(gather(site, row.span))
        assert row.result.dossier == alone.dossier
        assert row.result.case == alone.case
        assert row.result.months == alone.months(alone.estimate())
    assert SiteMonth.objects.count() == 12 + 12 + 1


def test_an_overtaken_year_does_not_hold_back_the_others(programme, staff, monkeypatch):
    site = three_years(staff)
    store_years = services.store_years

    def overtaken(*arguments):
        monkeypatch.undo()
        record_months(staff, site, 2025, months=[1], herd={"animals": 500}, reason="Recount")
        services.recompute(site.pk, 2025)
        store_years(*arguments)

    monkeypatch.setattr(services, "store_years", overtaken)
    services.recompute_site(site.pk)
    whole = 0.01407 * 0.94 * 0.78 * 1000 * 1.9 * 0.13 * 31
    assert [row.result.values["BE"] for row in site.years.all()] == pytest.approx([whole, whole / 2, whole])
    assert Result.objects.count() == 3


def test_an_altered_dossier_gives_what_it_would_from_scratch(programme, staff):
    site = make_site(staff)
    record_months(staff, site, ambient_temp_c=21)
    first = assemble(gather(site, whole_year(2025)))
    plant = [record.id for record in first.dossier.records if record.herd_id is None]
    mends = [
        with_values({plant[3]: {"operating_days": 10}}),
        # A cold January lowers the year's mean, and so every month's conversion factor.
        with_values({plant[0]: {"ambient_temp_c": -10}}),
        with_errors(["flared_m3"], [(whole_month(date(2025, 6, 1)), 0.5)]),
        with_design(first.history.on(date.max), temperature_c=15),
    ]
    for mend in mends:
        varied, afresh = first.varied(mend(first.dossier)), assemble(mend(first.dossier))
        assert (varied.case, varied.reductions) == (afresh.case, afresh.reductions)
        assert varied.reductions != first.reductions


def test_the_same_figure_from_another_source_gives_a_result_that_cites_it(programme, staff, manager):
    site = make_site(staff)
    record_months(staff, site, months=[1])
    before = result_of(site)
    for animals in (999, 1000):
        record_months(manager, site, months=[1], herd={"animals": animals}, reason="Recount")
    after = result_of(site)
    assert after.reductions == before.reductions and not is_current(before)
    herds = [record for result in (before, after) for record in result.dossier.records if record.herd_id]
    assert [record.origins["animals"].by for record in herds] == [staff.username, manager.username]


def test_a_changed_copy_of_a_record_is_written_with_its_own_origins(programme, staff):
    site = make_site(staff)
    record_months(staff, site, months=[1])
    dossier = gather(site, whole_year(2025))
    bare = dossier.model_copy(
        update={"records": [one.model_copy(update={"origins": {}}) for one in dossier.records]}
    )
    for one in (dossier, bare):
        assert Dossier.model_validate_json(one.as_json()) == one
    assert bare != dossier
