"""The chapters that tell an operator how to work, in plain words."""

from calculations.methodologies.declarations import Methodology
from calculations.methodologies.registry import DEFAULT_METHODOLOGY, methodology_named
from cpas.design.activities import ACTIVITIES
from monitoring.plan.activities import INSTRUCTED
from poa.documents import content as c

_WEEKLY = "Add up each gas meter's last seven days. Write the totals beside Sunday's row of the daily sheet."


def introduction(office: str, days_allowed: int, rules: Methodology | None = None) -> c.Section:
    rules = rules or methodology_named(DEFAULT_METHODOLOGY)
    activity, feedstock = INSTRUCTED.main(rules), ACTIVITIES.main(rules).feedstock
    routine = [
        (
            "Every day",
            "Walk round the digester and the pipes. Check that the flare can light and the meters are running. "
            f"Write the meter readings, any stoppage, and {activity.daily_entries} in the logbook.",
        ),
        *[("Every week", _WEEKLY)] * rules.totals_gas_weekly,
        (
            "Every month",
            f"Send the month's figures through Kraal within {days_allowed} days of its end. "
            "Send the file of the flare's logger too, and of any other logger, just as it comes.",
        ),
        activity.on_removal,
        ("When the flare is serviced", "Record the work, with a photograph or the fitter's report."),
        ("When something is wrong", "Make it safe, then choose “Report a problem” in Kraal the same day."),
        (
            "Before anything changes",
            f"Tell the office about a new meter, flare, engine, {activity.changes}.",
        ),
    ]
    return c.Section(
        "Start here",
        [
            c.Paragraph(
                f"{feedstock.capitalize()} that lies without air gives off methane, a gas that warms the climate. "
                "This project "
                "catches the gas in a digester and burns it. It earns carbon credits for that, but only for "
                "what an outside checker, the verifier, can trace to your records."
            ),
            c.Paragraph(f"“The office” means {office}, which manages the programme. Kraal is its website."),
            c.Table(
                [c.Column("When", width=1), c.Column("What to do", width=3)],
                [[c.Bold(when), what] for when, what in routine],
            ),
            c.Note(
                "Write down what you read, even if it looks wrong. If you have no reading, leave the space "
                "empty and say why. Never guess, and never write 0 for something that you did not measure.",
                title="The one rule",
            ),
        ],
    )


def safety() -> c.Section:
    return c.Section(
        "Safety",
        [
            c.Note(
                "Never go into a digester, pit or tank, even an empty one, and even to rescue someone. "
                "The gas inside can kill in a few breaths. Call for help and stay outside.",
                title="Biogas can kill",
                warning=True,
            ),
            c.Bullets(
                [
                    "Biogas burns and can explode. No smoking, flames, welding or sparks near the digester, "
                    "the pipes or the gas store.",
                    "It holds a poison, hydrogen sulphide, that smells of rotten eggs and soon deadens your "
                    "nose. No smell does not mean no gas. Wear a gas detector, and work in pairs.",
                    "If you suspect a leak, get everyone away upwind and touch no switch nearby. Shut the gas "
                    "valve only if you can reach it safely. Look for leaks with soapy water, never a flame.",
                    "A flare's flame can be invisible by day. Shut off its gas and let it cool before you go near.",
                    "Switch off and lock out pumps, mixers and engines before you work on them.",
                    "Never walk on a lagoon's cover or crust. Keep children, visitors and animals fenced out.",
                    "Wear gloves and boots for waste and samples, cover cuts, and wash before you eat.",
                    "Keep spills away from streams and boreholes. Report every spill, injury and near miss.",
                ]
            ),
            c.Paragraph(
                "Put the numbers of the ambulance, the fire service and the office where everyone can see them. "
                "These points add to the makers' instructions and the law; they do not replace them."
            ),
        ],
    )


def meter_failure(sites_that_fill_gaps: list[str]) -> c.Section:
    steps = [
        "Keep the gas burning if that is safe. Do not let it escape unburnt.",
        "Write down when the meter stopped and its last good reading. Photograph its display.",
        "Report the problem in Kraal the same day. Say whether the digester was still running.",
        "Leave the missing readings empty. Do not copy another meter or another month.",
        "Have the meter repaired, or replaced by a calibrated one. Tell the office the date, the serial "
        "number and its first reading.",
    ]
    filling = "The plan does not allow gaps to be filled."
    if sites_that_fill_gaps:
        filling = (
            f"At {', '.join(sites_that_fill_gaps)}, the plan lets Kraal fill a gap of up to 7 days in a logger's "
            "flow or methane readings, but not in both at once, and never in flame or flare temperature."
        )
    return c.Section(
        "When a meter fails",
        [
            c.Bullets(steps, numbered=True),
            c.Paragraph(f"Time without data earns no credit, so every day counts. {filling}"),
            c.Paragraph(
                "A meter that is late for calibration, its check by a laboratory, also costs credits: its "
                "readings are corrected against the project until it has been checked."
            ),
        ],
    )


def upkeep(sites_that_sell_gas: list[str], rules: Methodology | None = None) -> c.Section:
    activity = INSTRUCTED.main(rules or methodology_named(DEFAULT_METHODOLOGY))
    flare = (
        "The flare must be ready to burn all the gas whenever nothing else does. Have it serviced as its maker "
        "advises, and at least once a year: the igniter, the flame sensor, the flame arrester and the water "
        "drains. Keep air out of the gas pipes."
    )
    sold = (
        "Gas that is sold, bottled or piped elsewhere must be monitored by the procedure for that use in "
        "AMS-III.H, which this manual does not reproduce. It needs its own meter, and it earns nothing without "
        f"evidence of how it was used. This applies at {', '.join(sites_that_sell_gas)}."
        if sites_that_sell_gas
        else "No gas is sold, bottled or piped elsewhere. Tell the office before you start."
    )
    return c.Section(
        f"The flare, the {activity.leftover} and gas sold",
        [
            c.Paragraph([c.Bold("The flare. "), flare]),
            c.Paragraph([c.Bold(f"The {activity.leftover}. "), activity.leftover_care]),
            c.Paragraph([c.Bold("Gas sold. "), sold]),
        ],
    )
