"""`stores`: spare parts that a port refills, or that are reordered."""

from shipmodel.format.keys import Entry, Key, Section
from shipmodel.format.laws import DURATION
from shipmodel.format.values import Choice, Count, Rate
from shipmodel.model.parts import Reordering, Store, Voyage

MOST_REORDERED = 10_000  # an engine keeps room for every order that can be under way

STORE = Section(
    "store",
    Key("stock", Count(), "the parts in it at the start, and when it is full", required=True),
    Key("lead_time", DURATION, "it reorders, and an order takes this long"),
    Key(
        "delivery",
        Choice("place", ("anywhere", "port")),
        "with `port` it reorders, and an order comes aboard only in a port phase",
        default="anywhere",
    ),
    Key(
        "reorder_at",
        Count(-1),
        "it orders up to `stock` when the parts in it and on order, less those awaited, fall to "
        "this; by default `stock` − 1, so each part is replaced",
    ),
    Key(
        "holding_cost",
        Rate(),
        "of one part in the store, as in `40 / y`",
        default=Store.holding_cost,
    ),
    shorthand="stock",
)


def read_store(name: str, entry: Entry, voyage: Voyage | None) -> Store:
    """One entry of `stores`."""
    stock, in_port = entry["stock"], entry["delivery"] == "port"
    if "lead_time" not in entry and not in_port:
        if key := next((key for key in ("reorder_at", "delivery") if key in entry), None):
            raise entry.error("say when an order comes: add 'lead_time' or 'delivery: port'", key)
        return Store(name, stock, holding_cost=entry["holding_cost"])
    if in_port and not (voyage and voyage.port_offsets):
        raise entry.error("this needs a port; add 'port: true' to a phase", "delivery")
    entry.read_as("stock", Count(0, MOST_REORDERED))
    level = entry["reorder_at"] if "reorder_at" in entry else stock - 1
    if level >= stock:
        raise entry.error(f"must be below the stock of {stock}, not {level}", "reorder_at")
    reordering = Reordering(stock - level, entry["lead_time"], in_port)
    return Store(name, stock, reordering, entry["holding_cost"])
