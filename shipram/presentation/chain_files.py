"""A chain in the formats of other tools."""

import io
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy
from scipy import sparse

from analytic.listing import ChainListing
from shipmodel.errors import InputError, Where
from shipmodel.files import csv_text, write_atomically


def write_chain(chain: ChainListing, path: Path) -> None:
    """Write its states (.csv), matrix (.mtx, .npz), PRISM model or diagram, as the name says."""
    data = io.BytesIO()
    match path.suffix.lower():
        case ".csv":
            header = ["state", "description", "initial", *chain.up]
            up = (mask.astype(int) for mask in chain.up.values())
            columns = (range(len(chain.states)), chain.states, chain.initial.tolist(), *up)
            write_atomically(path, csv_text(header, zip(*columns, strict=True)))
        case ".mtx":
            scipy.io.mmwrite(data, chain.matrix, precision=17)
            write_atomically(path, data.getvalue())
        case ".npz":
            sparse.save_npz(data, chain.matrix)
            write_atomically(path, data.getvalue())
        case ".prism" | ".sm" | ".pm":
            write_atomically(path, "\n".join([*_prism_module(chain), *_prism_labels(chain)]) + "\n")
        case ".png" | ".svg":
            from shipram.presentation.diagrams.networks import transitions
            from shipram.presentation.diagrams.painting import paint
            from shipram.presentation.style import save_figure

            save_figure(paint(transitions(chain)).figure, path)
        case _:
            message = "the name must end in .csv, .mtx, .npz, .prism, .png or .svg"
            raise InputError(message, Where(str(path)))


def _prism_module(chain: ChainListing) -> Iterator[str]:
    starts = np.flatnonzero(chain.initial)
    matrix = chain.matrix
    if len(starts) > 1:
        raise InputError(
            "a PRISM model starts in one state, and this chain in several; "
            "export .csv and .mtx instead"
        )
    yield from ("dtmc" if chain.discrete else "ctmc", "", "module chain")
    yield f"  s : [0..{max(len(chain.states) - 1, 1)}] init {starts[0]};"
    for state, name in enumerate(chain.states):
        cells = slice(matrix.indptr[state], matrix.indptr[state + 1])
        moves = zip(matrix.data[cells].tolist(), matrix.indices[cells], strict=True)
        updates = [f"{value!r}:(s'={target})" for value, target in moves if value > 0]
        staying = f"1:(s'={state})"
        comment = ascii(name)[1:-1]
        yield f"  [] s={state} -> {' + '.join(updates) or staying}; // {comment}"
    yield from ("endmodule", "")


def _prism_labels(chain: ChainListing) -> Iterator[str]:
    labels: set[str] = set()
    for name, up in chain.up.items():
        label = re.sub(r"^(?=\d)|[^A-Za-z0-9_]", "_", name) + "_up"
        if label in labels:
            label += f"_{len(labels)}"
        labels.add(label)
        stretches = np.flatnonzero(np.diff(np.concatenate([[0], up, [0]]))).reshape(-1, 2)
        terms = [f"(s>={first} & s<{end})" for first, end in stretches]
        yield f'label "{label}" = {_any_of(terms)};'


def _any_of(terms: list[str]) -> str:
    """Balanced, since parsers recurse on long chains of '|'."""
    if len(terms) < 16:
        return " | ".join(terms) or "false"
    half = len(terms) // 2
    return f"({_any_of(terms[:half])}) | ({_any_of(terms[half:])})"
