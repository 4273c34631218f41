"""Writing scenarios and chains for other tools, and a starter scenario for a table."""

import io
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy
from scipy import sparse

from analytic.listing import ChainListing, list_chain
from shipmodel.errors import InputError, Where
from shipmodel.files import PathLike, csv_text, write_atomically
from shipmodel.limits import DEFAULT_LIMITS, Limits
from shipmodel.writers.document import document_text
from shipmodel.writers.openpsa import openpsa_xml
from shipram.options import ScenarioLike, as_scenario


def convert(scenario: ScenarioLike, path: PathLike) -> None:
    """Write a scenario as .yaml or .json, or a static one as Open-PSA (.xml)."""
    model, target = as_scenario(scenario), Path(path)
    if target.suffix.lower() == ".xml":
        return write_atomically(target, openpsa_xml(model))
    if target.suffix.lower() not in (".yaml", ".yml", ".json"):
        raise InputError("the name must end in .yaml, .json or .xml", Where(str(path)))
    return write_atomically(target, document_text(model, target))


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
