"""Keys that are laid over others: a use over its type, or a failure mode over its component."""

from shipmodel.format.keys import Section
from shipmodel.format.values import Converted, MapOf, ValueType
from shipmodel.readers.document import Node


def as_written(kind: ValueType) -> ValueType:
    """The type that says how a value is written, whatever it is then turned into."""
    return as_written(kind.written) if isinstance(kind, Converted) else kind


def type_within(kind: ValueType, key: str) -> ValueType | None:
    """The type of the value under a key of a mapping. None if it cannot have that key."""
    kind = as_written(kind)
    if isinstance(kind, Section):
        return kind.keys[key].type if key in kind.keys else None
    return kind.value if isinstance(kind, MapOf) else None


def laid_over(base: Node, over: Node, kind: ValueType | None) -> Node:
    """Mappings are merged key by key, and anything else is replaced.

    A key displaces its alternatives, so another kind of law replaces the whole law, and a `mean`
    replaces a `scale`. A key without a value removes the one below it.
    """
    if kind is None or not (base.is_mapping and over.is_mapping):
        return over
    merged, given = base.entries(), over.entries()
    if isinstance(section := as_written(kind), Section):
        for names in (section.forms, *section.one_of, *section.at_most_one):
            if any(name in given for name in names):
                merged = {
                    key: node for key, node in merged.items() if key not in names or key in given
                }
    for key, node in given.items():
        if key not in merged:
            merged[key] = node
        elif node.value is None:
            del merged[key]
        else:
            merged[key] = laid_over(merged[key], node, type_within(kind, key))
    return Node(merged, over.where)


def check_keys(node: Node, kind: ValueType) -> None:
    """Refuse unknown keys at any depth, in what may be incomplete or never used."""
    if isinstance(section := as_written(kind), Section) and node.is_mapping:
        node.fields(optional=section.keys)
    for key, inner in node.entries().items() if node.is_mapping else ():
        if inner_kind := type_within(kind, key):
            check_keys(inner, inner_kind)
