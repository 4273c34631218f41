"""A long YAML text goes to another parser, which must make no difference."""

import random

import pytest

from shipmodel.errors import InputError
from shipmodel.readers import yaml_file
from shipmodel.readers.long_yaml import composed_quickly
from shipram.examples import example_files

TEXTS = [file.read_text("utf-8") for file in example_files().values() if file.suffix == ".yaml"]
AWKWARD = """\
base: &base {no: 007, on: ~, empty: , text: 'it''s', quoted: "a\\u00e9\\n"}
merged: {<<: *base, time: 1:30, url: http://a.b/c, word: a?b}
folded: >
  one
  two
list: [a b, -1, 5, 000, "x", {k: v}, é]
"""


def read(text, monkeypatch, long):
    monkeypatch.setattr(yaml_file, "_LONG", 0 if long else len(text))
    try:
        return yaml_file.parse_yaml(text, "file.yaml")
    except InputError as error:
        return str(error)


def test_the_shipped_scenarios_read_the_same_with_their_lines(monkeypatch):
    assert sum(bool(composed_quickly(text)) for text in TEXTS) > 0.8 * len(TEXTS)
    for text in TEXTS:
        assert read(text, monkeypatch, long=True) == read(text, monkeypatch, long=False)


def test_damaged_texts_read_the_same(monkeypatch):
    rng, quick = random.Random(1), 0
    assert composed_quickly(AWKWARD)
    for _ in range(600):
        at = rng.randrange(len(AWKWARD))
        text = (
            AWKWARD[:at]
            + rng.choice("?:,[]{}#&*!|>-'\" \n\t%\x85")
            + AWKWARD[at + rng.randint(0, 1) :]
        )
        quick += bool(composed_quickly(text))
        assert read(text, monkeypatch, long=True) == read(text, monkeypatch, long=False), text
    assert quick > 100


@pytest.mark.parametrize(
    "text", ["- " * 100_000 + "a", "[\n" * 900 + "]\n" * 900], ids=["block", "flow"]
)
def test_deep_nesting_is_refused(monkeypatch, text):
    assert "nested too deeply" in read(text, monkeypatch, long=True)
