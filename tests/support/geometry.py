"""What is wrong with a painted diagram, judged from the coordinates that matplotlib gives."""

from itertools import combinations

from matplotlib.backends.backend_agg import FigureCanvasAgg


def boxes_and_texts(ax):
    """Their extents in pixels. Each text comes with its words."""
    renderer = FigureCanvasAgg(ax.figure).get_renderer()
    ax.apply_aspect()
    boxes = [each.get_window_extent(renderer) for each in ax.patches if each.get_gid() == "box"]
    return boxes, [(each.get_text(), each.get_window_extent(renderer)) for each in ax.texts]


def _overlap(a, b):
    return min(a.x1, b.x1) - max(a.x0, b.x0) > 0.5 and min(a.y1, b.y1) - max(a.y0, b.y0) > 0.5


def _holds(outer, inner):
    return outer.contains(inner.x0, inner.y0) and outer.contains(inner.x1, inner.y1)


def flaws(ax):
    """Boxes or texts that overlap, texts that cross a box's edge, and what leaves the figure."""
    boxes, texts = boxes_and_texts(ax)
    found = [f"boxes overlap at {a.p0}" for a, b in combinations(boxes, 2) if _overlap(a, b)]
    found += [
        f"'{s}' overlaps '{t}'" for (s, a), (t, b) in combinations(texts, 2) if _overlap(a, b)
    ]
    for words, text in texts:
        if any(_overlap(text, box) and not _holds(box, text) for box in boxes):
            found.append(f"'{words}' crosses a box")
    everything = [*boxes, *(text for _, text in texts)]
    return found + [f"{each} is cut off" for each in everything if not _holds(ax.figure.bbox, each)]


def names_in_boxes(ax):
    """All words of each box, run together."""
    boxes, texts = boxes_and_texts(ax)
    return ["".join(words for words, text in texts if _holds(box, text)) for box in boxes]
