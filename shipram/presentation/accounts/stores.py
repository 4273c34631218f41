"""Accounts of the spare parts to carry: in one store, or in several."""

from collections.abc import Iterator, Mapping

from shipmodel.errors import listed, plural
from shipmodel.results import label
from shipram.digits import number
from shipram.presentation.accounts.account import (
    MEETS,
    MOST_SHOWN,
    Account,
    cannot_tell,
    columns,
    decision_fields,
    question,
)
from shipram.studies.spares import Spares
from shipram.studies.store_mix import Mix, StoreMix


def of_spares(found: Spares, scenario: str) -> Account:
    """A row for each stock."""
    return Account(
        title=f"{scenario}: {label(found.query)} by stock of {found.store}",
        rows=[
            {"stock": each.parts, **columns(value=each.value), "meets": MEETS[each.meets]}
            for each in found.stocks
        ],
        fields={
            "store": found.store,
            "stock": found.stock,
            "target": found.target,
            "edit": found.edit,
            "undecided": [each.parts for each in found.undecided],
            **decision_fields(found.decision),
            **question(found.query),
        },
        findings=list(_spares_findings(found)),
        notes=list(_reorder_notes({found.store: found.stocks[0].parts or 0})),
    )


def _reorder_notes(least: Mapping[str, int]) -> Iterator[str]:
    for store, stock in least.items():
        if stock:
            yield (
                f"the `reorder_at` of {store} stays as it is written, so its stocks start at "
                f"{stock}; `shipram optimise` can vary both"
            )


def _spares_findings(found: Spares) -> Iterator[str]:
    target = f"{found.target:.12g}"
    unlimited = found.unlimited
    last = found.stocks[-1].parts
    meets = f"{'surely ' if found.undecided else ''}meets {target}"
    if found.stock is not None:
        yield f"A stock of {found.stock} is the smallest that {meets}."
    elif unlimited and unlimited.meets is False:
        value = unlimited.value
        yield f"No stock meets {target}: if {found.store} never runs out, the value is {value}."
    else:
        yield f"No stock up to {last} {meets}."
        if unlimited and unlimited.meets is None:
            yield f"If {found.store} never runs out, the value is {unlimited.value}."
            yield cannot_tell("whether that meets the target", unlimited.lead)
        elif last == found.most:
            yield "Raise --most to try more."
    if found.undecided:
        sizes = listed([str(each.parts) for each in found.undecided], last_word="or")
        yield cannot_tell(f"whether a stock of {sizes} does", found.undecided[0].lead)
    if found.ran_out_of_time:
        yield "The time limit ended the search."


def of_store_mix(found: StoreMix, scenario: str) -> Account:
    """A row for each mix that was tried."""
    chosen = found.chosen
    return Account(
        title=f"{scenario}: {label(found.query)} by the stocks of several stores",
        rows=[
            {"stocks": _stocks(each), "cost": each.cost}
            | columns(value=each.value)
            | {"meets": MEETS[each.meets]}
            for each in found.tried
        ],
        fields={
            "stocks": chosen.stocks if chosen else None,
            "cost": chosen.cost if chosen else None,
            **columns(value=chosen.value if chosen else None),
            "proven": found.proven,
            "target": found.target,
            "edit": found.edit,
            "most_shown": 4 * MOST_SHOWN,
            **decision_fields(found.decision),
            **question(found.query),
        },
        findings=list(_mix_findings(found)),
        notes=[
            "the cost is that of holding full stores for a year"
            if found.is_priced
            else "no store has a `holding_cost`, so the cost is the number of parts",
            *_reorder_notes(found.least),
            *(
                f"{store} keeps its stock, as it serves nothing that {found.query.of} depends on"
                for store in found.kept
            ),
        ],
    )


def _stocks(mix: Mix) -> str:
    return ", ".join(f"{name} {stock}" for name, stock in mix.stocks.items())


def _mix_findings(found: StoreMix) -> Iterator[str]:
    target, limit = f"{found.target:.12g}", found.unlimited
    run_out = "runs out" if len(found.least) == 1 else "run out"
    at_most = f"{listed(list(found.least), 9)} never {run_out}, the value is {limit}"
    if chosen := found.chosen:
        standing = "No cheaper mix does" if found.proven else "It is not proven the cheapest"
        if any(found.most in each.stocks.values() for each in found.tried):
            standing += f", with at most {found.most} in each store (--most)"
        if found.kept:
            standing += f", with the stock of {listed(list(found.kept))} as it is"
        cost = (
            f"a cost of {number(chosen.cost)}"
            if found.is_priced
            else plural(int(chosen.cost), "part")
        )
        yield f"{_stocks(chosen)} meets {target} with {chosen.value}, at {cost}. {standing}."
    elif found.unlimited_lead.high < 0 and found.may_harm:
        yield f"No mix that was tried meets {target}. If {at_most}."
    elif found.unlimited_lead.high < 0:
        yield f"No stocks meet {target}: if {at_most}."
    elif found.unlimited_lead.low < 0:
        yield f"If {at_most}."
        yield cannot_tell("whether that meets the target", found.unlimited_lead)
    else:
        options = "--most, --runs or --time-limit" if limit.runs else "--most"
        yield f"No mix that was tried surely meets {target}; raise {options}."
    if found.undecided:
        yield cannot_tell(f"whether {_stocks(found.undecided[0])} does", found.undecided[0].lead)
