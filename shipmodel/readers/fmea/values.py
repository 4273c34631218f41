"""The values in one row of an FMEA table: times in hours, whatever they were written in."""

import math
import re
from dataclasses import dataclass, replace

from shipmodel.readers.tables.body import Row
from shipmodel.readers.tables.cells import Cell, read_number, without_currency
from shipmodel.readers.tables.headings import is_clock_format
from shipmodel.readers.tables.names import plain_words
from shipmodel.readers.tables.table import Table
from shipmodel.readers.units import TimeBasis, rate_unit, time_basis, time_unit

_YES = {"yes", "y", "true", "1", "x", "ja", "oui", "waar", "wahr", "planned", "scheduled", "pm"}
_YES |= {"preventive", "preventative", "time based"}
_NO = {"no", "n", "false", "0", "nee", "nein", "non", "onwaar", "falsch", "unplanned", "cm"}
_NO |= {"unplanned inspection", "inspection", "corrective", "run to failure", "rtf", "breakdown"}
_NO |= {"reactive", "none", "on failure"}
_NOTHING = {"n a", "na", "none"}
_NEVER = {"never", "infinite", "infinity", "inf"}
_NO_INTERVAL = {"never", "run to failure", "rtf", "on failure", "as required", "as needed"}
_HOURS_BETWEEN = {
    "daily": 24.0,
    "weekly": 168.0,
    "fortnightly": 336.0,
    "monthly": 730.0,
    "quarterly": 2190.0,
    **dict.fromkeys(("half yearly", "semi annual", "semi annually", "semiannually"), 4380.0),
    **dict.fromkeys(("annual", "annually", "yearly"), 8760.0),
    **dict.fromkeys(("biennial", "biennially"), 17520.0),
}
_UNITS = "h, d, w, months or y"


@dataclass(frozen=True)
class Life:
    """Exponential with this `mean`, which may be infinite; or Weibull, if it has a `shape`."""

    mean: float
    shape: float | None = None

    @property
    def rate(self) -> float:
        """The failures per hour in the long run."""
        return 1 / self.mean

    def share(self, ratio: float) -> "Life":
        """The life with this share of the hazard rate."""
        return Life(self.mean / ratio ** (1 / (self.shape or 1)) if ratio else math.inf, self.shape)


class Values:
    """Reads one row. A value that is not given is None."""

    def __init__(self, table: Table, row: Row) -> None:
        self.table = table
        self.row = row

    def has(self, role: str) -> bool:
        """Whether the cell says something: not nothing, a dash or n/a."""
        text = self.row.text(role)
        return bool(text.strip("-–— ")) and plain_words(text) not in _NOTHING

    def life(self) -> Life | None:
        """From eta, or else from the mode's own rate, the MTBF or the rate."""
        shape = self.number("beta")
        if self.has("eta"):
            if shape is None:
                cell = self.row.cells.get("beta", self.row.cells["eta"])
                raise cell.error("a Weibull law needs its shape, beta, beside eta")
            if not 0.05 <= shape <= 1e4:
                raise self.row.cells["beta"].error(f"must be between 0.05 and 10000, not {shape:g}")
            return Life(self._hours("eta") * math.gamma(1 + 1 / shape), shape)
        mean = next(
            (self.mean_from(role) for role in ("mode_rate", "mtbf", "rate") if self.has(role)), None
        )
        return None if mean is None else Life(mean, shape)

    def mean_from(self, role: str) -> float:
        """The mean life by the column of MTBFs, or by one of rates."""
        if role == "mtbf":
            text = self.row.text(role)
            return math.inf if text == "∞" or plain_words(text) in _NEVER else self._hours(role)
        value, unit, giver = self.table.quantity(self.row, role)
        if not unit and role == "mode_rate" and "rate" in self.table.columns:
            unit = self.table.columns["rate"].unit
        if not (hours := rate_unit(unit)):
            found = (
                f"the unit '{unit}' is unknown or ambiguous for a rate" if unit else "has no unit"
            )
            raise giver.error(
                f"{found}; say the rate's unit in the heading, such as (1/h), (per million hours) "
                "or (FIT), or give it with 'units' (--unit)"
            )
        return 1 / (self._positive(role, value) / hours) if value else math.inf

    def repair_time(self) -> float | None:
        """The MTTR."""
        return self._hours("mttr") if self.has("mttr") else None

    def interval(self) -> float | None:
        """As a time, a word such as "annually", "6-monthly" or "every 2 years", or a frequency."""
        if not self.has("interval") or plain_words(self.row.text("interval")) in _NO_INTERVAL:
            return None
        cell = self.row.cells["interval"]
        text = re.sub(r"^(?:every|each|once an?|once per) ", "", cell.text, flags=re.IGNORECASE)
        words = plain_words(text)
        if hours := _HOURS_BETWEEN.get(words) or (text != cell.text and time_unit(text)):
            return hours
        count = re.fullmatch(r"([1-9]\d*)[- ]?(\D+)", text)
        if count and (hours := _HOURS_BETWEEN.get(plain_words(count[2]))):
            return int(count[1]) * hours
        if not re.search(r"\d", text):
            raise cell.error(f"'{cell.text}' is no clear interval; write it as in '6 months'")
        row = replace(self.row, cells=self.row.cells | {"interval": replace(cell, text=text)})
        if ":" not in text:
            value, unit, _ = self.table.quantity(row, "interval")
            if hours := rate_unit(unit):
                return hours / self._positive("interval", value)
        return Values(self.table, row)._hours("interval")

    def interval_basis(self) -> TimeBasis | None:
        """Which hours the interval is said to count, by its cell or else by its column."""
        if not self.has("interval"):
            return None
        cell, column = self.row.cells["interval"], self.table.columns["interval"]
        if any(word in plain_words(cell.text) for word in _HOURS_BETWEEN):
            return TimeBasis.CALENDAR
        of_row = self.row.units["interval"].text if "interval" in self.row.units else ""
        own_unit = f"{cell.text} {cell.shown_unit} {of_row}"
        if basis := time_basis(own_unit):
            return basis
        basis = time_basis(f"{column.unit} {column.column.text}")
        is_in_hours = re.search(r"(?<![a-z])h(?:rs?|ours?)?\b", own_unit.lower())
        return None if is_in_hours and basis is TimeBasis.CALENDAR else basis

    def number(self, role: str, may_be_zero: bool = False) -> float | None:
        """A plain number, or a percentage as a share."""
        if not self.has(role):
            return None
        value, unit, giver = self.table.quantity(self.row, role)
        is_counted = role == "quantity" and plain_words(unit) in ("pcs", "pc", "off", "x", "ea")
        if unit not in ("", "%") and giver is self.row.cells[role] and not is_counted:
            raise giver.error(f"expected a plain number, found '{giver.text}'")
        if value or not may_be_zero:
            self._positive(role, value)
        return value / 100 if unit == "%" else value

    def duty(self) -> float | None:
        """A share, or so many hours of a day or of a year."""
        if not self.has("duty"):
            return None
        value, unit, _ = self.table.quantity(self.row, "duty")
        running, _, of = (time_unit(each) for each in re.sub(r" per ", "/", unit).partition("/"))
        share = value * running / of if running and of else self.number("duty", may_be_zero=True)
        if share is not None and not 0 <= share <= 1:
            cell = self.row.cells["duty"]
            raise cell.error(f"must be a share from 0 to 1, not {cell.text}; write 50 % or 0.5")
        return share

    def error_factor(self) -> float | None:
        """Within which the failure rate is known."""
        factor = self.number("error_factor")
        if factor is not None and not 1 <= factor <= 1e7:
            cell = self.row.cells["error_factor"]
            raise cell.error(f"an error factor is 1 or more, such as 3, and not {cell.text}")
        return factor

    def quantity(self) -> int | None:
        """How many such parts there are."""
        count = self.number("quantity", may_be_zero=True)
        if count is not None and (not count.is_integer() or count > 1000):
            cell = self.row.cells["quantity"]
            raise cell.error(f"expected a whole number up to 1000, found '{cell.text}'")
        return None if count is None else int(count)

    def cost(self) -> float | None:
        """In whatever currency. A cost of 0 counts as none."""
        if not self.has("cost"):
            return None
        cell = without_currency(self.row.cells["cost"])
        value, rest = read_number(cell, self.table.decimal)
        if re.search(r"\d", rest):
            raise cell.error(f"expected one amount, found '{self.row.text('cost')}'")
        if multiple := re.match(r"(k)(?=[A-Z]{3}\b)|(?:M|m|[Mm]io|million)(?![a-z])", rest):
            value *= 1e3 if multiple[1] else 1e6
        return self._positive("cost", value) if value else None

    def currency(self) -> str:
        """The sign or code of the currency in the cell of the cost, or ""."""
        cell = self.row.cells["cost"]
        found = re.search(r"[$€£¥₹₩]|[A-Z]{3}\b", f"{cell.text} {cell.shown_unit}")
        return {"EUR": "€", "USD": "$", "GBP": "£"}.get(found[0], found[0]) if found else ""

    def is_planned(self, has_ticks: bool) -> bool:
        """Whether it wears, and is renewed on a plan. Where others are ticked, empty means no."""
        cell = self.row.cells["planned"]
        word = plain_words(cell.text).removesuffix(" maintenance")
        if word not in _YES | _NO and (word or not has_ticks):
            raise cell.error(
                f"expected Yes or No, found '{cell.text}'" if word else "is empty; write Yes or No"
            )
        return word in _YES

    def _hours(self, role: str) -> float:
        cell = self.row.cells[role]
        if clock := re.fullmatch(r"(\d+):([0-5]\d)(?::([0-5]\d))?(?: ?h)?", cell.text):
            return self._positive(role, self._clock_time(role, cell, clock))
        value, unit, giver = self.table.quantity(self.row, role)
        if is_clock_format(unit):
            raise cell.error(f"'{cell.text}' under '{unit}' is ambiguous; write it as in 1:30")
        if not (hours := time_unit(unit or "h")):
            raise giver.error(f"the unit '{unit}' is unknown or ambiguous; use {_UNITS}")
        return self._positive(role, value) * hours

    def _clock_time(self, role: str, cell: Cell, clock: re.Match[str]) -> float:
        unit = self.table.columns[role].unit
        if not clock[3] and unit and time_unit(unit) != 1 and not is_clock_format(unit):
            raise cell.error(f"'{cell.text}' under '{unit}' is ambiguous; write it as h:mm:ss")
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600

    def _positive(self, role: str, value: float) -> float:
        if not 1e-100 < value < 1e100:
            cell = self.row.cells[role]
            raise cell.error(
                f"must be greater than 0, not {cell.text}; leave the cell empty if there is none"
            )
        return value
