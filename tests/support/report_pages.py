"""Reading a rendered report as its user does, and holding its first screen against its sections."""

import html
import re
from typing import NamedTuple

SUBTITLE, TILES = "subtitle", "tiles"
# Where the numbers of each part of the first screen stand again. A new part must be added here.
SECTIONS = {
    SUBTITLE: ("The system", "All answers", "Verification", "Assumptions and methods"),
    TILES: ("All answers",),
    "Warning": ("Assumptions and methods",),
    "Time limit": (),
    "Targets": ("All answers",),
    "Other functions": ("All answers",),
    "Main causes": ("Causes", "Hits"),
    "Single points of failure": ("Redundancy", "Hits"),
    "Best remedies": ("Remedies", "Hits"),
    "Doubt in the data": ("Uncertainty",),
    "Confirmed?": ("Verification",),
}
_NUMBER = r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?|infinite"
_FIGURE = re.compile(
    rf"(?<![\w.#])(?P<value>{_NUMBER})(?!\w)(?P<percent> %)?"
    rf"(?:(?: [^\s\d(\[]+){{0,3}} "  # a unit may stand before the range
    rf"[(\[](?P<low>{_NUMBER})(?: to|,) (?P<high>{_NUMBER})[^)\]]*[)\]])?"
)
_REST_OF_A_LIST = re.compile(r"(and|or) [\d,]+ more")  # depends on how many names are shown


class Figure(NamedTuple):
    """A number as it is written, with its range if it has one."""

    value: str
    percent: str | None
    low: str | None
    high: str | None

    def is_shown_by(self, other):
        """The first screen may leave a range out, but may not show another."""
        return self == other or (self.low is None and self[:2] == other[:2])


def plain(markup):
    text = re.sub("<[^>]*>", " ", re.sub("</?(data|code)>", "", markup))
    return " ".join(html.unescape(text).split())


def figures_in(text):
    return [Figure(*found.groups()) for found in _FIGURE.finditer(text)]


def words_in(text):
    return set(re.findall(r"[\w*.]*[\w*]", text.lower()))


class ReportPage:
    """`first` has the lines of the first screen by part, and `sections` the statements by heading.

    A statement is a paragraph, or a table's cell with its headings and the names in its row.
    """

    def __init__(self, markup):
        body = markup.partition("</h1>")[2].rpartition("<script>")[0]
        first, _, rest = body.partition("<nav>")
        self.first = _first_screen(first)
        pieces = re.split(r"<h2[^>]*>\d+\. (.*?)</h2>", rest)
        self.sections = dict(zip(pieces[1::2], map(_statements, pieces[2::2]), strict=True))

    def text(self, part):
        """All of a part of the first screen, or of a section."""
        return "\n".join(self.first.get(part) or self.sections.get(part, ()))

    def contradictions(self, names):
        """Each number of the first screen that its section does not give for the same subject.

        The subject is the first or the last of the scenario's `names` before it in its line. That
        of a tile is its whole label.
        """
        names = {name.lower() for name in names}
        found = []
        for part, lines in self.first.items():
            statements = [each for name in SECTIONS[part] for each in self.sections.get(name, ())]
            for line in (_REST_OF_A_LIST.sub("", line) for line in lines):
                for match in _FIGURE.finditer(line):
                    before = line[: match.start()]
                    figure, subjects = Figure(*match.groups()), _subjects(before, names)
                    if part == TILES:
                        subjects = [words_in(before) - {"of"}]
                    if not any(_is_stated(figure, each, statements) for each in subjects):
                        found.append(f"{part}: '{match[0]}' in '{line}'")
        return found


def _is_stated(figure, subject, statements):
    about_it = (each for each in statements if subject <= words_in(each))
    return any(figure.is_shown_by(other) for each in about_it for other in figures_in(each))


def _subjects(text, names):
    words = re.findall(r"[\w*.]*[\w*]", text.lower())
    named = [word for word in words if word in names or "*" in word]
    return [set(named[:1]), set(named[-1:])]


def _first_screen(markup):
    """Whatever is neither a tile nor a topic counts as the subtitle, so nothing is passed over."""
    tile = r'<div class="tile"><b>(.*?)</b>(.*?)<small>(.*?)</small></div>'
    topic = "<dt>(.*?)</dt><dd>(.*?)</dd>"
    parts = {
        SUBTITLE: [plain(re.sub(f"{tile}|{topic}", "", markup))],
        TILES: [
            plain(f"{label}: {figure} ({span})" if span else f"{label}: {figure}")
            for figure, label, span in re.findall(tile, markup)
        ],
    }
    for name, lines in re.findall(topic, markup):
        parts[name] = list(map(plain, re.findall("<p>(.*?)</p>", lines)))
    return parts


def _statements(markup):
    found, heading = [], ""
    for tag, inside in re.findall(r"<(h3|p|li|table)\b[^>]*>(.*?)</\1>", markup):
        if tag == "h3":
            heading = plain(inside)
        elif tag != "table":
            found.append(plain(inside))
        else:
            columns = list(map(plain, re.findall("<th>(.*?)</th>", inside)))
            for row in re.findall("<tr>(<td>.*?)</tr>", inside):
                cells = list(map(plain, re.findall("<td>(.*?)</td>", row)))
                names = " | ".join([cells[0], *(c for c in cells[1:] if not figures_in(c))])
                pairs = zip(columns, cells, strict=True)
                found += (f"{heading} | {names} | {column}: {cell}" for column, cell in pairs)
    return found
