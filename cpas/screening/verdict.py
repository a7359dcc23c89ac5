"""A screening's result in plain words."""

from collections.abc import Iterator
from typing import NamedTuple

from calculations.defaults.animals import DEVELOPED
from calculations.formatting import day, number, percent
from cpas.design.calendar import years_after
from cpas.screening.prospects import SWING, Outlook, Prospect
from cpas.screening.services import PROGRAMME_YEARS


class Verdict(NamedTuple):
    tone: str
    headline: str
    reasons: list[str]


def verdict_on(outlook: Outlook) -> Verdict:
    best, usual = outlook.best, outlook.prospects[0]
    if best is None:
        return Verdict(
            "danger", "This farm would earn nothing", [*_why_nothing(outlook), *_with_a_tank(outlook)]
        )
    earns = f"about {number(best.credits, 0)} credits a year"
    how = (
        f"{number(best.period_credits, 0)} over {best.sketch.cpa.crediting_years} years, under {best.option}."
    )
    if not usual.credits:
        headline = f"This farm earns nothing under {usual.option.leakage_text}, and at best {earns}"
        return Verdict("warning", headline, [_why_no_credits(usual), f"The best case is {how}"])
    reasons = [f"That is {how} One credit is one tonne of CO₂e.", *_with_a_tank(outlook)]
    if best.once_metered is not None:
        reasons.insert(1, _limit_of_gas(best.once_metered))
    is_short_of_gas = best.once_metered is not None and best.once_metered < best.reductions * (1 - SWING)
    return Verdict("warning" if is_short_of_gas else "success", f"This farm could earn {earns}", reasons)


def _why_nothing(outlook: Outlook) -> Iterator[str]:
    usual = outlook.prospects[0]
    if not usual.credits and outlook.screening.waste == "manure":
        yield _why_no_credits(usual)
    barred: dict[str, list[str]] = {}
    for each in outlook.prospects:
        if each.obstacles and (each.credits or each.obstacles[0] in usual.obstacles):
            barred.setdefault(each.obstacles[0], []).append(each.option.rules.name)
    for obstacle, names in barred.items():
        yield f"It is not eligible for {' or '.join(dict.fromkeys(names))}. {obstacle}"
    yield "Do not invest for the sake of carbon credits. The gas may still be worth having for its energy."


def _why_no_credits(prospect: Prospect) -> str:
    values, needed = prospect.values, prospect.break_even_mcf
    return (
        "Credits come only from methane that the manure gives off today. "
        f"Handled as it is now, it releases {percent(prospect.mcf)} of the methane that it could (its MCF), "
        f"which is {number(values['BE'], 0)} tCO₂e a year. Under {prospect.option}, the project is charged "
        f"{number(values['PE'] + values['LE'], 0)} tCO₂e for leaks, flaring and energy. "
        + (f"To break even, the MCF would have to be {percent(needed, 1)}." if needed else "")
    ).strip()


def _with_a_tank(outlook: Outlook) -> Iterator[str]:
    top = max(outlook.earning, key=lambda each: each.credits, default=None)
    if top and not top.fits_plan:
        yield (
            f"Another kind of digester ({top.option.leakage}) could earn {number(top.credits, 0)} credits "
            f"a year under {top.option.rules.name}."
        )


def _limit_of_gas(reductions: float) -> str:
    return (
        "Once it runs, a project earns no more than its metered gas allows. With only the gas expected "
        f"here, the reductions would be {number(reductions, 0)} tCO₂e a year."
    )


def cautions(prospect: Prospect) -> Iterator[str]:
    if prospect.once_metered is not None:
        yield _limit_of_gas(prospect.once_metered)
    if prospect.screening.weight_kg and "vs_default_weight_kg" not in prospect.defaults:
        yield "The volatile solids are taken per head, so the weight does not change the methane."
    if prospect.sketch.cpa.crediting_end >= (
        end := years_after(prospect.sketch.programme.start_date, PROGRAMME_YEARS)
    ):
        yield f"The crediting period runs past the programme, which earns nothing from {day(end)}."
    if prospect.screening.region in DEVELOPED:
        yield "A developed region's defaults need records of the herd's genetics, feed and weight."
    for value in prospect.defaults.values():
        if value.default and value.default.unconfirmed and not value.override:
            yield f"The default for “{value.label}” should be checked against the printed table."
