"""YAML that the product writes must read back as the same data."""

import random

from ruamel.yaml import YAML

from shipmodel.readers.yaml_file import yaml_text

WORDS = [
    "job",
    "6",
    "sea water",
    "pump,",
    "a:b",
    "#2",
    "",
    "Überholung",
    "x" * 70,
    "it's",
    "\n",
    "no",
]


def test_keys_and_values_with_spaces_survive_at_every_column():
    chance = random.Random(1)

    def text():
        return " ".join(chance.choices(WORDS, k=chance.randint(1, 5)))

    for _ in range(150):
        data = {text(): {text(): text() for _ in range(8)}, "list": [text() for _ in range(8)]}
        for _ in range(chance.randrange(4)):
            data = {text(): data}
        assert YAML(typ="safe", pure=True).load(yaml_text(data)) == data


def test_long_lists_are_still_broken_into_lines():
    lines = yaml_text({"all": [f"pump {i}" for i in range(200)]}).splitlines()
    assert max(map(len, lines)) < 140
