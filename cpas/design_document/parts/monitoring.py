"""What is sampled, and the rules by which the monitoring plan treats readings."""

from collections.abc import Iterator

from calculations.formatting import MISSING, day, listed, number, percent
from calculations.tools.sampling import samples_needed
from cpas.design.gas_balance import excused_share
from cpas.design.history import burners_for
from cpas.design.items import SiteDesign
from cpas.design_document.activities import DESCRIBED, Sampled
from cpas.design_document.contributions import contributed
from cpas.design_document.subject import Subject
from poa.documents import content as c

_EVERY_MONTH = (
    "One composite sample is taken in every month, and each month takes its own result, so no sample size is "
    "calculated. Twelve results reach a precision of 10% at 90% confidence, by Student's t, if their standard "
    "deviation is within 19% of their mean. Each year's mean must reach that precision, and every report gives "
    "the precision reached. If it is missed but within 15%, the end of the confidence interval that credits less is "
    "used. Beyond that, more samples are taken."
)
_RECORDS_FIRST = (
    "A month whose record gives a herd's own figure, such as the mean weight in the farm's book, uses that figure. "
    "The samples' mean stands for the other months, and is the check on the records: the report sets the two side by "
    "side. If the records lie outside the samples' interval, it gives the tonnes that the difference makes, and "
    "beyond 10% it says that the samples do not support them."
)


def sampling(subject: Subject) -> list[c.Block]:
    sites = subject.latest
    sampled = [line for site in sites for line in _of_the_gas(site)]
    sampled += [
        line for activity in DESCRIBED.of_any(sites, subject.rules) for line in activity.sampled(subject)
    ]
    if not sampled:
        return [c.Paragraph("No value that enters the calculation is found by sampling.")]
    rows = [
        [
            line.what,
            line.where,
            line.frame,
            MISSING if line.size else percent(line.spread),
            number(line.size or samples_needed(1, line.spread, population=line.population)),
        ]
        for line in sampled
    ]
    columns = [c.Column(heading) for heading in ("Parameter", "Where", "Frame")]
    columns += [c.Column(heading, "right") for heading in ("Spread assumed", "Least samples a year")]
    table = c.Table(columns, rows, caption="The sampling plan")
    if all(line.size for line in sampled):
        return [table, c.Paragraph(_EVERY_MONTH)]
    return [
        table,
        c.Paragraph(
            "The method is simple random sampling, apart for each line of the table. The size is the smallest n for "
            "which t × spread / √n is within 10%, with the finite-population term for a counted frame. The spread "
            "is the standard deviation over the mean. It is an assumption for planning: the samples' own spread "
            "decides whether more are needed."
            + " A line with no spread has a sample in every month, and each month takes its own result."
            * any(line.size for line in sampled)
        ),
        c.Paragraph(
            "Samples are drawn at random and spread over the period. Each mean must reach a precision of 10% at "
            "90% confidence, by Student's t; one plan across several CPAs needs 95% confidence. Every report gives "
            "the precision reached. If it is missed but within 15%, the end of the confidence interval that credits "
            "less is used. Beyond that, more samples are taken."
        ),
        *[c.Paragraph(_RECORDS_FIRST)] * bool(subject.herds),
    ]


def _of_the_gas(site: SiteDesign) -> Iterator[Sampled]:
    frame = "The days on which the digester runs"
    if site.methane_method == "sampled":
        yield Sampled("Methane content", site.name, frame, 0.1)
    if site.gas_basis == "actual":
        yield Sampled("Gas temperature (K) and absolute pressure, unless logged", site.name, frame, 0.05)


def rules(subject: Subject) -> Iterator[c.Block]:
    yield from contributed(subject)
    points = [
        "When a calibration is late, each reading from the due date on is corrected by the larger of the permissible "
        "error and the error found, in the direction that credits less.",
    ]
    points += _unburnt_gas(subject)
    if unfilled := listed(site.name for site in subject.latest if not site.fills_gaps):
        points.append(f"Gaps in a meter log are not filled at {unfilled}.")
    if filled := listed(site.name for site in subject.latest if site.fills_gaps):
        points.append(
            f"Gaps in a meter log may be filled at {filled}: under 6 hours, by the mean of the 4 hours on either "
            "side; up to 24 hours, "
            "by the conservative 95% limit of the 24 hours on either side; up to 7 days, by that of the 72 hours. "
            "Flow or methane content may be filled, but never both, and never flame or flare temperature."
        )
    if any(burners_for(site, "sold") for site in subject.latest):
        points.append(
            "Gas sold or piped elsewhere follows AMS-III.H, and earns nothing without evidence of its use."
        )
    points.append(
        f"Records are kept until {day(subject.cpa.retained_until)}, "
        f"{subject.rules.retention_years} years after the crediting period ends."
    )
    yield c.Bullets(points)


def _unburnt_gas(subject: Subject) -> Iterator[str]:
    if subject.rules.charges_vented_gas:
        yield "Methane that is produced and reaches no combustion device is charged in full, as pipeline leakage."
        return
    for site in (site for site in subject.latest if site.produced_metered):
        yield (
            f"At {site.name}, the methane burnt is balanced against the methane produced, on each year's totals. A "
            f"shortfall of up to {percent(excused_share(site))} of what was produced is put down to the meters. The "
            "rest counts as vented, at an efficiency of 0. If more is burnt than produced, the methane destroyed is "
            "scaled down."
        )
