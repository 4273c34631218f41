"""Writing scenarios and chains for other tools, and a starter scenario for a table."""

import io
import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import scipy
from scipy import sparse

from analytic.listing import ChainListing, list_chain
from shipmodel.errors import InputError, Where
from shipmodel.files import PathLike, csv_text, write_atomically
from shipmodel.format.fmea import slug
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.model.scenario import FORMAT
from shipmodel.readers.document import to_plain
from shipmodel.readers.fmea import read_fmea
from shipmodel.readers.yaml_file import yaml_text
from shipmodel.source import Source
from shipmodel.writers.openpsa import openpsa_xml
from shipram.options import ScenarioLike, as_scenario

_TABLE_KEYS = {"fmea": "table", "network": "edges", "chain": "transitions"}


def _relative(file: Path, output: Path) -> str:
    return Path(os.path.relpath(file, output.parent)).as_posix()


def convert(scenario: ScenarioLike, path: PathLike) -> None:
    """Write a scenario as .yaml or .json, or a static one as Open-PSA (.xml)."""
    model, target = as_scenario(scenario), Path(path)
    if target.suffix.lower() == ".xml":
        return write_atomically(target, openpsa_xml(model))
    if target.suffix.lower() not in (".yaml", ".yml", ".json"):
        raise InputError("the name must end in .yaml, .json or .xml", Where(str(path)))
    assert isinstance(model.source, Source)
    document = to_plain(model.source.document)
    for name, value in model.source.overrides.items():
        old = document.setdefault("parameters", {}).get(name)
        document["parameters"][name] = old | {"value": to_plain(value)} if isinstance(old, dict) else to_plain(value)
    for section, key in _TABLE_KEYS.items():
        if isinstance(table := document.get(section, {}).get(key), str):
            document[section][key] = _relative(model.source.folder / table, target)
    as_json = target.suffix.lower() == ".json"
    return write_atomically(
        target, json.dumps(document, indent=1, ensure_ascii=False) + "\n" if as_json else yaml_text(document)
    )


def starter_scenario(table: Path, output: Path, options: Mapping[str, str]) -> str:
    rows, _ = read_fmea(table, options)
    systems = list(dict.fromkeys(slug(row.system) for row in rows))
    top = next(name for name in ("plant", "whole_plant", "_".join(systems) + "_all") if name not in systems)
    planned = any(row.planned for row in rows)
    quoted = {
        key: json.dumps(value, ensure_ascii=False)
        for key, value in {"table": _relative(table, output), **options}.items()
    }
    lines = [
        f"# A starter scenario for the table's {len(rows)} rows. The values marked 'assumed' are yours to change.",
        f"format: {FORMAT}",
        "horizon: 1 y  # assumed",
        *["parameters:", "  shape: {value: 3, range: [1, 10]}  # assumed"] * planned,
        *["  random_fraction: {value: 0.7, range: [0, 1]}  # assumed"] * planned,
        "fmea:",
        *(f"  {key}: {value}" for key, value in quoted.items()),
        *["  wear: {shape: $shape, random_fraction: $random_fraction}  # the law of planned parts"] * planned,
        "  systems:  # a system's parts are in series; add 'copies: 2' to get name1 and name2",
        *(
            f"    {json.dumps(name, ensure_ascii=False)}: {{from: {json.dumps(name, ensure_ascii=False)}}}"
            for name in systems
        ),
        "functions:",
        f"  {top}:  # assumed: every system is needed",
        f"    all: {json.dumps(systems, ensure_ascii=False)}",
        "measures:",
        *(f"  - {{measure: {measure}, of: {top}}}" for measure in ("mean_availability", "lowest_availability")),
    ]
    return re.sub(r'"([a-z][a-z_.0-9]{4,})"', r"\1", "\n".join(lines)) + "\n"


def export(
    scenario: ScenarioLike, path: PathLike | None = None, *, phase: str | None = None, limits: Limits = DEFAULT_LIMITS
) -> ChainListing:
    """The scenario's chain: its `states`, `matrix`, `initial` probabilities and `up` masks.

    `path` may end in .csv (states), .mtx or .npz (matrix), .prism, or .png or .svg (the diagram).
    """
    chain = list_chain(as_scenario(scenario), phase, limits)
    if path is not None:
        write_chain(chain, Path(path))
    return chain


def write_chain(chain: ChainListing, path: Path) -> None:
    suffix, data = path.suffix.lower(), io.BytesIO()
    if suffix == ".csv":
        columns = (
            range(len(chain.states)),
            chain.states,
            chain.initial.tolist(),
            *(up * 1 for up in chain.up.values()),
        )
        write_atomically(path, csv_text(["state", "description", "initial", *chain.up], zip(*columns, strict=True)))
    elif suffix in (".mtx", ".npz"):
        scipy.io.mmwrite(data, chain.matrix, precision=17) if suffix == ".mtx" else sparse.save_npz(data, chain.matrix)
        write_atomically(path, data.getvalue())
    elif suffix in (".prism", ".sm", ".pm"):
        write_atomically(path, "\n".join(_prism(chain)) + "\n")
    elif suffix in (".png", ".svg"):
        from shipram.figures import chain_picture, save_figure

        save_figure(chain_picture(chain), path)
    else:
        raise InputError("the name must end in .csv, .mtx, .npz, .prism, .png or .svg", Where(str(path)))


def _prism(chain: ChainListing) -> Iterator[str]:
    starts, matrix = np.flatnonzero(chain.initial), chain.matrix
    if len(starts) > 1:
        raise InputError("a PRISM model starts in one state, and this chain in several; export .csv and .mtx instead")
    yield from ("dtmc" if chain.discrete else "ctmc", "", "module chain")
    yield f"  s : [0..{max(len(chain.states) - 1, 1)}] init {starts[0]};"
    for state, name in enumerate(chain.states):
        cells = slice(matrix.indptr[state], matrix.indptr[state + 1])
        moves = zip(matrix.data[cells].tolist(), matrix.indices[cells], strict=True)
        updates = " + ".join(f"{value!r}:(s'={target})" for value, target in moves if value > 0)
        yield f"  [] s={state} -> {updates or f'''1:(s'={state})'''}; // {ascii(name)[1:-1]}"
    yield from ("endmodule", "")
    labels: set[str] = set()
    for name, up in chain.up.items():
        label = re.sub(r"^(?=\d)|[^A-Za-z0-9_]", "_", name) + "_up"
        label += f"_{len(labels)}" * (label in labels)
        labels.add(label)
        edges = np.flatnonzero(np.diff(np.concatenate([[0], up, [0]]))).reshape(-1, 2)
        yield f'label "{label}" = {_any_of([f"(s>={first} & s<{end})" for first, end in edges])};'


def _any_of(terms: list[str]) -> str:
    """Balanced, since parsers recurse on long chains of '|'."""
    half = len(terms) // 2
    return " | ".join(terms) or "false" if len(terms) < 16 else f"({_any_of(terms[:half])}) | ({_any_of(terms[half:])})"
