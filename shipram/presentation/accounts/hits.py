"""Accounts of what hits take away, and of changes to the layout."""

from dataclasses import asdict

from shipmodel.errors import listed, plural
from shipram.presentation.accounts.account import Account
from shipram.studies.reroute import Rerouting
from shipram.studies.vulnerability import Vulnerability


def of_vulnerability(found: Vulnerability, scenario: str) -> Account:
    """The survival of each capability is the main table."""
    chosen = next(each for each in found.capabilities if each.name == found.of)
    account = Account(
        title=f"{scenario}: survival",
        rows=[
            {"of": each.name, "hits": hits, "survival": each.survival[hits]}
            for each in found.capabilities
            for hits in range(1, found.hits + 1)
        ],
        fields={
            "of": found.of,
            "capabilities": [
                {
                    "of": each.name,
                    "mean_hits_to_loss": each.mean_hits_to_loss,
                    "lost_by": list(each.lost_by),
                    "pairs": len(each.fatal_pairs),
                }
                for each in found.capabilities
            ],
            "compartments": [
                {
                    "compartment": each.name,
                    "gain": each.gain,
                    "alone": each.alone,
                    "with": list(each.partners),
                }
                for each in found.compartments
            ],
            "fatal_pairs": [list(pair) for pair in chosen.fatal_pairs],
        },
        tables={
            "capabilities": "Hits that lose each capability",
            "compartments": (
                f"Gain in {found.of} at {found.hits} hits, were a compartment protected"
            ),
        },
    )
    if found.capacities:
        account.tables["capacities"] = "Expected capacity after so many hits"
        account.fields["capacities"] = [
            {"of": name, "hits": hits, "surviving_capacity": amount}
            for name, left in found.capacities.items()
            for hits, amount in enumerate(left)
        ]
    if found.terms is not None:
        account.tables["terms"] = f"Survival of {found.of} = sum of factor x eigenvalue^hits"
        account.fields["terms"] = [term._asdict() | {"on": list(term.on)} for term in found.terms]
    return account


def of_rerouting(found: Rerouting, scenario: str) -> Account:
    """A row for each change."""
    rows = []
    for change in found.changes:
        row = asdict(change)
        del row["edit"]
        effects = {f"effect on {name}": effect for name, effect in row.pop("effects").items()}
        rows.append(row | effects)
    return Account(
        title=f"{scenario}: single changes that help {found.of} most",
        rows=rows,
        fields={"of": found.of, "hits": found.hits, "survival": found.survival, "edit": found.edit},
        findings=[
            f"As drawn, {found.of} survives {plural(found.hits, 'hit')} with probability "
            f"{found.survival:.6g}.",
            f"{found.tried} changes were tried.",
        ],
        notes=[f"what lies in several compartments was not moved: {listed(found.not_moved)}"]
        if found.not_moved
        else [],
    )
