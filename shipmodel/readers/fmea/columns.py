"""The columns of an FMEA table, and the headings that people give them."""

import re

from shipmodel.readers.tables.columns import UsedColumn
from shipmodel.readers.tables.headings import Holds, role_of
from shipmodel.readers.tables.table import TableKind, Texts

# From the largest to the smallest. The smallest that a table has is its part.
SYSTEM_LEVELS = ("system", "subsystem", "assembly", "group")
PART_LEVELS = ("equipment", "item", "component", "part", "subtype")
LIVES = ("mtbf", "rate", "eta", "mode_rate")

_ROLES = (
    role_of("system", Holds.TEXT, "system, system name"),
    role_of("subsystem", Holds.TEXT, "subsystem", "subsystem name"),
    role_of("assembly", Holds.TEXT, "assembly"),
    role_of("group", Holds.TEXT, "group"),
    role_of(
        "equipment",
        Holds.TEXT,
        "equipment",
        "equipment name, equipment type, equipment description, machinery, asset",
    ),
    role_of(
        "item", Holds.TEXT, "item, item name", "maintainable item, item description, item function"
    ),
    role_of(
        "component",
        Holds.TEXT,
        "component, component name",
        "component type, component description, components, device",
    ),
    role_of("part", Holds.TEXT, "part, part name", "part type, part description, parts"),
    role_of("subtype", Holds.TEXT, "", "subtype, equipment subtype, equipment class"),
    role_of("name", Holds.TEXT, "name", "description, designation"),
    role_of(
        "mode",
        Holds.TEXT,
        "failure mode",
        "failure modes, potential failure mode, failure mode description, mode of failure, mode",
    ),
    role_of(
        "ratio",
        Holds.NUMBER,
        "failure mode ratio, mode ratio",
        "ratio, fmr, fmd, alpha, α, failure mode distribution, mode distribution, mode share, "
        "share, mode fraction, fraction, mode probability, failure mode percentage, percentage, "
        "failure mode share, failure mode probability",
    ),
    role_of(
        "mtbf",
        Holds.TIME,
        "MTBF, MTTF, mean time between failures, mean time between failure, mean time to failure",
        "mean life",
    ),
    role_of(
        "rate",
        Holds.RATE,
        "failure rate, lambda, λ",
        "failures, failure rates, part failure rate, mean failure rate, failure frequency, λp, "
        "failure rate λ, failure rate lambda, FR",
        FIT="FIT",
        FPMH="FPMH",
        annual_failure_rate="per year",
    ),
    role_of(
        "mode_rate", Holds.RATE, "mode failure rate", "failure mode rate, modal failure rate, λm"
    ),
    role_of(
        "beta",
        Holds.NUMBER,
        "Weibull beta, Weibull shape, Weibull β",
        "beta, β, shape, shape parameter, shape factor, shape beta, shape β, beta shape",
    ),
    role_of(
        "eta",
        Holds.TIME,
        "Weibull eta, Weibull scale, Weibull η",
        "eta, η, scale, scale parameter, characteristic life, scale eta, scale η, eta scale",
    ),
    role_of(
        "error_factor",
        Holds.NUMBER,
        "error factor, EF, uncertainty factor",
        "range factor, MTBF error factor, failure rate error factor",
    ),
    role_of(
        "mttr",
        Holds.TIME,
        "MTTR, repair time, mean time to repair",
        "mean repair time, active repair time, time to repair, repair duration, repair",
    ),
    role_of(
        "interval",
        Holds.TIME,
        "maintenance interval, interval, PM interval, service interval, inspection interval, "
        "maintenance frequency, overhaul interval, TBO",
        "PM frequency, replacement interval, time between overhauls",
    ),
    role_of(
        "planned", Holds.TEXT, "planned, planned maintenance, maintenance type, PM, preventive"
    ),
    role_of("duty", Holds.NUMBER, "duty, duty cycle"),
    role_of(
        "quantity", Holds.NUMBER, "quantity, qty, count", "no off, number off, number installed"
    ),
    role_of("cost", Holds.NUMBER, "cost, price"),
)


def _unwanted(used: dict[str, UsedColumn], texts: Texts) -> set[str]:
    """Columns that only number the rows or repeat the name, and words with a second meaning."""

    def is_usual(role: str) -> bool:
        heading = used[role].column.heading
        return heading is not None and heading.is_usual

    names = [role for role in (*PART_LEVELS, "name") if role in used]
    worded = [role for role in names if any(re.search(r"[^\W\d]{2}", text) for text in texts[role])]
    usual = [role for role in names if is_usual(role)]
    kept = [role for role in worded if role in usual] or usual or worded or names
    if len(kept) > 1 and "name" in kept:
        kept.remove("name")
    unwanted = set(names) - set(kept)
    # Beta is also the share of common causes, and the chance of a failure's effect.
    is_above_one = any(
        re.match(r"[2-9]|1[.,]?\d*[1-9]|1\d(?!\d)", text) for text in texts.get("beta", ())
    )
    if "beta" in used and "eta" not in used and not (is_usual("beta") or is_above_one):
        unwanted.add("beta")
    if "beta" in used and any("%" in text for text in (*texts["beta"], used["beta"].unit)):
        unwanted.add("beta")
    has_other_life = not used.keys().isdisjoint(("mtbf", "rate"))
    if "eta" in used and ("beta" not in used or "beta" in unwanted) and has_other_life:
        unwanted.add("eta")
    if "ratio" in used and "mode" not in used and not is_usual("ratio"):
        unwanted.add("ratio")
    for role, each in used.items():
        # Words such as "Repair" and "Failures" also head remarks and counts.
        has_numbers = any(re.match(r"[\d.]", text) for text in texts[role])
        is_count = role == "rate" and not each.unit and "mtbf" in used
        if (
            each.role.holds is not Holds.TEXT
            and not is_usual(role)
            and (is_count or not has_numbers)
        ):
            unwanted.add(role)
    lives = used.keys() & LIVES
    return unwanted - lives if lives <= unwanted else unwanted


FMEA_TABLE = TableKind(
    _ROLES,
    required=[("part", "component", "item", *PART_LEVELS, "name"), LIVES],
    telling=r"\b(mtb[fr]|mtt[fr]|mdt|redundan\w*|stand ?by|parallel|voting|[km] ?oo ?n|distribution"
    r"|weibull|common cause|ccf|included?|excluded?|in use|fitted|active|enabled|hidden|dormant)\b",
    telling_of_numbers=r"\b(rates?|lambda|fit|life|repair|down ?time|delay|logistics?|time"
    r"|required|qty|quantity|number of|no of|units|installed|duty|load|utili\w*"
    r"|running|operating|alpha|beta|eta|gamma|shape|scale|location|ratio|share|probability"
    r"|coverage|test|interval|frequency|factor|multiplier|spares?|failures|[αβηλ])\b",
    unwanted=_unwanted,
)
