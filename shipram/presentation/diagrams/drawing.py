"""A diagram as plain geometry, in points from its top left corner."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from matplotlib import font_manager
from matplotlib.ft2font import LoadFlags

FONT, SMALL_FONT, TITLE_FONT = 8.0, 7.0, 9.5
LINE_HEIGHT = 10.0
PAGE_WIDTH, PAGE_HEIGHT = 570.0, 680.0
PADDING = 4.0
_WIDEST_TEXT = 92.0  # in a box
_SLACK = 1.04  # a renderer fits letters to its pixels
Point = tuple[float, float]


class Marks(NamedTuple):
    """The weak parts. Each has its share of what `meaning` says, which sets its shade."""

    shares: Mapping[str, float]
    meaning: str

    @property
    def key(self) -> str:
        """What the shades and figures mean, if there are any."""
        if not any(self.shares.values()):
            return ""
        return f"The darker a box, the weaker its weakest part; a part's figure is {self.meaning}."

    def shade(self, names: Sequence[str] | set[str]) -> float:
        """From 0 to 1: that of the weakest of these, beside the weakest of all."""
        own = max((self.shares.get(name, 0.0) for name in names), default=0.0)
        return own / max(self.shares.values()) if own > 0 else 0.0

    def note(self, name: str) -> str:
        """A part's share, unless it is under half a per cent."""
        share = self.shares.get(name, 0.0)
        return f"{100 * share:.0f} %" if share >= 0.005 else ""


NO_MARKS = Marks({}, "")


@cache
def _advance(letter: str) -> float:
    """In ems. A letter that the font lacks comes from another, and is taken to be square."""
    font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
    if not font.get_char_index(ord(letter)):
        return 1.2
    font.set_size(100, 72)
    return font.load_char(ord(letter), LoadFlags.NO_HINTING).linearHoriAdvance / 65536 / 100


def text_width(text: str, size: float = FONT) -> float:
    """That of one line."""
    return _SLACK * size * sum(map(_advance, text))


def wrapped(text: str, width: float = _WIDEST_TEXT, size: float = FONT) -> tuple[str, ...]:
    """The whole text in lines of at most this width. They break after words if they can."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    lines = [""]
    for word in re.findall(r"[^_. -]*[_. -]+|[^_. -]+", printable):
        for piece in word if text_width(word, size) > width else [word]:
            if lines[-1] and text_width((lines[-1] + piece).rstrip(), size) > width:
                lines.append("")
            lines[-1] += piece
    return tuple(filter(None, (line.strip() for line in lines)))


@dataclass(frozen=True)
class Box:
    """A name over notes in small print. One that `is_folded` is drawn in full elsewhere."""

    lines: tuple[str, ...]
    notes: tuple[str, ...]
    width: float
    height: float
    shade: float = 0.0
    is_folded: bool = False
    x: float = 0.0
    y: float = 0.0

    @classmethod
    def around(
        cls, name: str, notes: Sequence[str] = (), shade: float = 0.0, is_folded: bool = False
    ) -> "Box":
        """One that is large enough for its text."""
        lines = wrapped(name)
        small = tuple(line for note in notes for line in wrapped(note, size=SMALL_FONT))
        widths = [*map(text_width, lines), *(text_width(line, SMALL_FONT) for line in small)]
        width = max([*widths, 20.0]) + 2 * PADDING
        height = LINE_HEIGHT * max(len(widths), 1) + 1.5 * PADDING
        return cls(lines, small, width, height, shade, is_folded)

    def at(self, x: float, y: float) -> "Box":
        """With its top left corner there."""
        return replace(self, x=x, y=y)


class Shape(Enum):
    """The symbols of a fault tree."""

    AND = auto()
    OR = auto()
    PRIORITY_AND = auto()
    INHIBIT = auto()
    BASIC = auto()
    HOUSE = auto()
    UNDEVELOPED = auto()
    TRANSFER = auto()


class Symbol(NamedTuple):
    """A square of this `size` around its centre holds it."""

    shape: Shape
    x: float
    y: float
    size: float
    text: str = ""
    is_negated: bool = False


class Label(NamedTuple):
    """One line of text outside any box, from its top left corner."""

    text: str
    x: float
    y: float
    size: float = SMALL_FONT

    @property
    def width(self) -> float:
        """Of its text."""
        return text_width(self.text, self.size)


class Line(NamedTuple):
    """Straight pieces; or, if it has the `tip` of an arrow, cubic Bézier curves.

    `series` numbers its colour and dashes. Without one it is plain.
    """

    points: tuple[Point, ...]
    tip: Point | None = None
    series: int | None = None


@dataclass
class Drawing:
    """One sheet, or a part of one."""

    width: float = 0.0
    height: float = 0.0
    boxes: list[Box] = field(default_factory=list)
    symbols: list[Symbol] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)

    def place(self, other: "Drawing", x: float, y: float) -> None:
        """Add another drawing with its top left corner there, and grow to hold it."""

        def moved(point: Point) -> Point:
            return point[0] + x, point[1] + y

        self.boxes += (box.at(box.x + x, box.y + y) for box in other.boxes)
        self.symbols += (each._replace(x=each.x + x, y=each.y + y) for each in other.symbols)
        self.labels += (each._replace(x=each.x + x, y=each.y + y) for each in other.labels)
        self.lines += (
            Line(tuple(map(moved, line.points)), line.tip and moved(line.tip), line.series)
            for line in other.lines
        )
        self.width = max(self.width, x + other.width)
        self.height = max(self.height, y + other.height)

    def connect(self, *points: Point) -> None:
        """Add a plain line through these points."""
        self.lines.append(Line(points))


def paragraph(text: str, size: float = SMALL_FONT, width: float = PAGE_WIDTH) -> Drawing:
    """Text, in as many lines as it takes."""
    lines = wrapped(text, width, size)
    labels = [Label(line, 0.0, 1.4 * size * i, size) for i, line in enumerate(lines)]
    widest = max((label.width for label in labels), default=0.0)
    return Drawing(widest, 1.4 * size * len(lines), labels=labels)


def one_below_another(drawings: Sequence[Drawing], gap: float) -> Drawing:
    """All of them as one."""
    whole = Drawing()
    for each in drawings:
        whole.place(each, 0.0, whole.height + gap if whole.height else 0.0)
    return whole


def titled(title: str, drawing: Drawing) -> Drawing:
    """The drawing under its title."""
    return one_below_another([paragraph(title, TITLE_FONT), drawing], 6.0)
