"""Who ought to be able to do what, at every route. Anyone who is not named must be refused.

An entry is a route's name and its arguments. `@farm` is the id of that row of the world, `@log.point` is one of
its fields, and any other word stands for itself. Rows are the keeper's, unless they say `next` or `far`.
"""

from typing import NamedTuple

MANAGER = {"manager"}
STAFF = MANAGER | {"staff"}
KEEPER = STAFF | {"keeper"}
NEIGHBOUR = STAFF | {"neighbour"}
STRANGER = STAFF | {"stranger"}
AT_THE_PLANT = KEEPER | NEIGHBOUR
RECORDERS = AT_THE_PLANT | STRANGER
GRANTED = STAFF | {"verifier"}
VERIFIERS = {"verifier", "validator", "outsider"}
SIGNED_IN = RECORDERS | VERIFIERS
LOGGERS = {"logger", "next_logger", "far_logger"}
TOKENS = LOGGERS | {"keeper_token", "reading_token"}
ANYONE = SIGNED_IN | TOKENS | {"nobody"}


class Rule(NamedTuple):
    route: str
    arguments: list[str]
    readers: set[str] | None
    writers: set[str] | None


def rules(readers, writers, entries):
    """None means that the route does nothing with that method."""
    return [Rule(name, rest, readers, writers) for name, *rest in map(str.split, entries.split(","))]


def pages(people, entries):
    return rules(people, None, entries)


def forms(people, entries):
    return rules(people, people, entries)


def buttons(people, entries):
    return rules(None, people, entries)


def api(people, entries, loggers=(), writers=None):
    """A person's token reads what its owner does. Only the named loggers are let in."""
    tokens = {
        token for token, owner in (("keeper_token", "keeper"), ("reading_token", "staff")) if owner in people
    }
    return rules(people | tokens | set(loggers), writers, entries)


PLATFORM = [
    *pages(ANYONE, "pages:health"),
    *forms(ANYONE, "accounts:login, accounts:forgotten, accounts:set_password MQ old"),
    *rules(ANYONE, ANYONE - VERIFIERS, "accounts:first_run old"),
    *buttons(ANYONE, "accounts:logout"),
    *forms(SIGNED_IN, "accounts:code, accounts:two_step, accounts:change_password"),
    *pages(SIGNED_IN, "pages:home, api:reference"),
    # The address is signed for one person, and the walk uses the keeper's.
    *pages({"keeper"}, "jobs:progress"),
    *pages(STAFF, "accounts:people, accounts:person @keeper, audit:log, programme:detail"),
    *forms(STAFF, "accounts:invite"),
    *buttons(STAFF, "accounts:renew_link @invited, operations:retry_all, operations:retry @failed_job"),
    *buttons(STAFF, "operations:check_now"),
    *pages(STAFF, "mail:outbox, mail:message @message, operations:status"),
    *forms(MANAGER, "accounts:edit_person @keeper, programme:edit"),
    *buttons(
        MANAGER,
        """accounts:renew_link @keeper, accounts:renew_link @manager, accounts:reset_two_step @keeper""",
    ),
    *pages(KEEPER | GRANTED, "evidence:download @receipt.evidence_id"),
    *pages(GRANTED, "evidence:download @certificate, evidence:download @request.evidence_id"),
    *pages(STAFF, "evidence:download @opinion"),
]

DESIGN = [
    *pages(
        STAFF,
        """design:cpas, design:cpa @cpa, design:cpa_history @cpa, design:site @site, design:site_history @site,
        design:farm @farm, design:herd @herd, design:item burner @flare, design:locate, design:defaults,
        design:removed_cpas, design:methodologies,
        estimates:cpa @cpa, estimates:site @site, estimates:working @site 2025, additionality:overview @draft_cpa,
        inclusion:map, inclusion:overview @cpa, inclusion:decision @decision, screening:list,
        screening:result @screening, design_document:overview @cpa,
        design_document:download @draft_design_document pdf""",
    ),
    *pages(
        GRANTED | {"validator"},
        "design_document:download @design_document pdf, design_document:download @design_document docx",
    ),
    *forms(
        STAFF,
        """design:add_cpa, design:edit_cpa @cpa, design:add herd @farm, design:edit herd @herd,
        design:edit burner @flare, design:remove herd @herd, design:put_back equipment @removed,
        design:remove_cpa @draft_cpa, design:put_back_cpa @cpa, design:undo @design_change,
        design:override herd @herd b0, design:restore herd @herd b0, design:default mcf/solid_storage/t21,
        design:methodology ams-i-d-v18, design:withdraw_confirmation @confirmation,
        design:add_operator @farm, design:invite_operator @farm, design:remove_operator @farm @keeper,
        additionality:regulations @draft_cpa, additionality:alternatives @draft_cpa, additionality:screen @draft_cpa,
        additionality:barrier @draft_cpa, additionality:barrier @draft_cpa @barrier, additionality:choice @draft_cpa,
        additionality:terms @draft_cpa, additionality:cash_flow @draft_cpa,
        additionality:cash_flow @draft_cpa @cash_flow,
        additionality:review @cpa, additionality:withdraw_alternative @draft_cpa @alternative,
        additionality:withdraw_barrier @draft_cpa @barrier, additionality:withdraw_cash_flow @draft_cpa @cash_flow,
        inclusion:attest @cpa, inclusion:submit @draft_cpa, inclusion:milestones @site,
        inclusion:return @cpa,
        inclusion:withdraw @attestation, screening:new, screening:edit @screening, screening:withdraw @screening,
        screening:draft @screening @option, design_document:plan @cpa,
        design_document:narrative @cpa @narrative, design_document:issue @cpa""",
    ),
    *buttons(STAFF, "design_document:draft @cpa"),
    *forms(MANAGER, "inclusion:include @cpa, inclusion:renew @cpa, inclusion:close @cpa"),
]

RECORDS = [
    *pages(RECORDERS, "intake:home, intake:uploads"),
    *forms(RECORDERS, "intake:send, api:tokens"),
    *forms(AT_THE_PLANT, "intake:site_send @site, sampling:add @site, plan:add @cpa @service.register"),
    *pages(AT_THE_PLANT, "plan:register @cpa @action.register"),
    *pages(
        KEEPER,
        """intake:farm_records @farm, intake:template @farm, intake:original @upload, intake:origin @record animals,
        records:record @record, records:record @site_record, meters:site @site, meters:original @site @log,
        meters:period @site @log.point 2025-01-01, plan:download_farm_copy @manual_copy,
        plan:entry @action.register @action, plan:entry @service.register @service""",
    ),
    *forms(
        KEEPER,
        """intake:month @farm 2025-02, intake:receipt @farm 2025-02, intake:upload @upload, api:loggers @farm,
        meters:withdraw @site @log, plan:close @action, plan:evidence @action.register @action,
        intake:withdraw_receipt @receipt, intake:withdraw_upload @upload""",
    ),
    *buttons(KEEPER, "intake:change @upload, api:revoke @token"),
    *pages(
        NEIGHBOUR,
        """intake:farm_records @next_farm, intake:template @next_farm, intake:original @next_upload,
        records:record @next_record, intake:origin @next_record animals,
        plan:download_farm_copy @next_manual_copy""",
    ),
    *forms(NEIGHBOUR, "intake:month @next_farm 2025-02, api:loggers @next_farm"),
    *pages(STRANGER, "intake:farm_records @far_farm, meters:site @far_site"),
    *pages(
        STAFF,
        """intake:site_records @site, intake:site_template @site, checks:site @site, checks:cpa @cpa,
        instruments:site @site, instruments:instrument @instrument, sampling:site @site, plan:summary @cpa,
        plan:download_manual @manual, plan:download_manual @draft_manual, plan:register @cpa @training.register,
        plan:entry @training.register @training, checks:inbox, checks:finding @finding, calendar:calendar""",
    ),
    *forms(
        STAFF,
        """intake:site_month @site 2025-02, meters:add_test @site, meters:withdraw_test @site @flare_test,
        instruments:add @site, instruments:edit @instrument, instruments:calibrate @instrument,
        instruments:withdraw @instrument, instruments:withdraw_calibration @calibration,
        sampling:withdraw @sample, plan:manual @cpa, plan:assign @action, plan:add @cpa @training.register,
        plan:withdraw @action.register @action, forfeits:cpa @cpa, forfeits:withdraw @forfeit""",
    ),
    *pages(STAFF, "standards:programme, standards:cpa @moved_cpa"),
    *forms(
        STAFF,
        """standards:enter @cpa, standards:withdraw @standard_entry, standards:letter, standards:cpa_letter @cpa,
        standards:withdraw_letter @host_letter""",
    ),
    # Only the demonstration's users have samples.
    *pages(set(), "demo:sample herds"),
]

REPORTS = [
    *pages(
        STAFF,
        """causes:programme animals, causes:cpa @cpa missing, causes:site @site other, outlook:board,
        outlook:board_file @board_page""",
    ),
    *buttons(STAFF, "outlook:make_board"),
    *pages(
        STAFF,
        """pages:search, design:farms, instruments:list,
        results:dashboard, results:cpa @cpa, results:site @site, results:result @latest_result,
        results:case @latest_result, results:line @latest_result 0, results:record @latest_result @record,
        results:file @latest_result @upload.original.sha256, meters:result_original @latest_result @log,
        periods:list, periods:cpa @cpa, reports:period @period, reports:period @draft_period,
        reports:readiness @draft_period, reports:progress @draft, reports:standing @draft,
        reports:draft_file @draft pdf, reports:draft_file @correction xlsx, reports:version @version,
        reports:version_file @version pdf, ledger:list, ledger:vintages, verification:version @far_version,
        verification:document @far_version pdf, verification:package @far_version,
        verification:request @far_request""",
    ),
    *forms(
        STAFF,
        """periods:add, periods:edit @draft_period, periods:withdraw @draft_period,
        periods:texts @draft_period @cpa, reports:correct @period, ledger:claim @claim, ledger:withdraw @movement,
        verification:log_request @period, verification:answer @request, reports:discard @period,
        reports:no_flare_records @unlogged_flare""",
    ),
    *buttons(
        STAFF,
        """reports:prepare @draft_period, reports:seal @version,
        verification:pack_again @version""",
    ),
    *forms(MANAGER, "reports:sign @draft, verification:grant @period"),
    *buttons(MANAGER, "verification:revoke @grant"),
    *pages(STAFF | VERIFIERS, "verification:home"),
    *pages(
        GRANTED,
        """results:result @result, results:case @result, results:line @result 0, results:record @result @record,
        results:file @result @upload.original.sha256, meters:result_original @result @log,
        meters:result_period @result @log.point 2025-01-01, verification:version @version,
        verification:document @version pdf, verification:document @version docx,
        verification:document @version xlsx, verification:package @version, verification:versions @version,
        verification:files @version, verification:file @version @upload.original.sha256,
        verification:instruments @version, verification:registers @version, verification:findings @version,
        verification:trail @version, verification:sample @version, verification:requests @version,
        verification:request @request, verification:standing @version""",
    ),
]

CREDITS = [
    *pages(
        STAFF,
        """credits:balances, credits:blocks, credits:serial, credits:deliveries, credits:parties,
        credits:party @implementer, credits:party @buyer, credits:statement @statement,
        elsewhere:comparison @earlier_period @moved_cpa""",
    ),
    *forms(
        STAFF,
        """credits:dispose, credits:withdraw_disposal @disposal, credits:number @issuance, credits:add_party,
        credits:edit_party @buyer, credits:add_dealing @buyer contract, credits:withdraw_party @buyer,
        credits:withdraw_agreement @agreement, credits:withdraw_contract @contract,
        credits:withdraw_payment @payment, elsewhere:add, elsewhere:period @earlier_period""",
    ),
    *forms(MANAGER, "elsewhere:withdraw @earlier_period"),
    *buttons(STAFF, "credits:make_statement @implementer"),
    *api(
        STAFF,
        """api:claims-list, api:claims-detail @claim, api:blocks-list, api:balances-list, api:parties-list,
        api:parties-detail @buyer, api:agreements-list, api:agreements-detail @agreement, api:contracts-list,
        api:contracts-detail @contract, api:payments-list, api:payments-detail @payment""",
    ),
]

MOVING_IN = [
    *forms(STAFF, "setup:send, setup:import @workbook"),
    *pages(
        STAFF,
        "setup:template, setup:example, setup:export, setup:progress @workbook, setup:remarks @workbook",
    ),
    *pages(STAFF | VERIFIERS, "library:documents"),
    *pages(GRANTED, "evidence:download @library_document.evidence_id"),
    *pages(STAFF, "evidence:download @registration.document_id, inclusion:overview @registered_cpa"),
    *forms(
        STAFF,
        """library:add, library:revise @library_document, library:withdraw @library_document,
        copying:cpa @cpa, copying:site @site""",
    ),
    *forms(
        MANAGER,
        "inclusion:register @registered_cpa, inclusion:register @draft_cpa, inclusion:unregister @registration",
    ),
]

ROUND = [
    *forms(
        {"verifier"},
        "verification:raise @period, verification:reply @own_request, verification:tick @version 1",
    ),
    *forms({"validator"}, "verification:raise_on_design @cpa, verification:reply @design_request"),
    *forms(set(), "verification:raise @far_version.period, verification:tick @far_version 1"),
    *pages(
        GRANTED,
        """verification:table @period docx, verification:table @period xlsx, verification:proposal @proposal,
        verification:proposed_document @proposal pdf, verification:proposed_file @proposal @upload.original.sha256""",
    ),
    *pages(
        STAFF | {"validator"},
        "verification:validation @cpa, verification:design_table @cpa xlsx, verification:request @design_request",
    ),
    *pages(
        STAFF,
        "verification:all_requests, verification:validation @far_cpa, verification:table @far_version.period xlsx",
    ),
    *forms(
        STAFF,
        """verification:assign @request, verification:log_on_design @cpa, verification:share @correction,
        verification:withdraw_proposal @proposal, verification:answer @own_request""",
    ),
    *forms(MANAGER, "verification:grant_design @cpa"),
]

API = [
    *api(SIGNED_IN, "api:root, api:schema", LOGGERS),
    *api(SIGNED_IN, "api:documents-list"),
    *api(STAFF, "api:programmes-list, api:programmes-detail 1, api:cpas-list, api:cpas-detail @cpa"),
    *api(STAFF, "api:site-years-list, api:results-detail @latest_result, api:results-case @latest_result"),
    *api(STAFF, "api:documents-detail @far_report, api:documents-file @far_report"),
    *api(STAFF | VERIFIERS, "api:results-list"),
    *api(GRANTED, "api:results-detail @result, api:results-case @result"),
    *api(GRANTED, "api:documents-detail @report, api:documents-file @report"),
    *api(RECORDERS, "api:sites-list, api:farms-list, api:herds-list, api:streams-list", LOGGERS),
    *api(
        RECORDERS,
        "api:records-list, api:uploads-list, api:readings-list",
        LOGGERS,
        writers=RECORDERS | LOGGERS | {"keeper_token"},
    ),
    *api(AT_THE_PLANT, "api:sites-detail @site", {"logger", "next_logger"}),
    *api(
        KEEPER,
        """api:farms-detail @farm, api:herds-detail @herd, api:records-detail @record,
        api:records-detail @site_record, api:readings-detail @log, api:readings-original @log,
        api:streams-detail @stream""",
        {"logger"},
    ),
    *api(NEIGHBOUR, "api:farms-detail @next_farm, api:records-detail @next_record", {"next_logger"}),
    *api(STRANGER, "api:farms-detail @far_farm", {"far_logger"}),
    *api(KEEPER, "api:uploads-detail @upload, api:uploads-original @upload, api:findings-detail @finding"),
    *api(RECORDERS, "api:findings-list"),
    *buttons(STAFF, "api:findings-accept @finding"),
]

MONTH_END = [
    *pages(STAFF, "month_end:workbench, month_end:next"),
    *forms(
        STAFF,
        """month_end:approve, month_end:remind, month_end:remind_farm @farm, month_end:month @farm 2025-01,
        month_end:withdraw @month_approval, conversations:contact @farm, checks:accept_together, checks:assign""",
    ),
    *pages(RECORDERS, "conversations:questions"),
    *forms(KEEPER, "conversations:question @question, conversations:about_check @finding @farm"),
    *forms(NEIGHBOUR, "conversations:question @next_question"),
    *buttons(STAFF, "conversations:close @question"),
    *pages(KEEPER | {"verifier"}, "evidence:download @photograph"),
]

RULES = [*PLATFORM, *DESIGN, *RECORDS, *REPORTS, *ROUND, *CREDITS, *MOVING_IN, *MONTH_END, *API]
