"""The names of helpers: the nodes that shipram adds to a scenario, and that users never see.

A priority gate, a constraint or a `by_phase` function becomes several plain nodes. Their names
must not clash with any name of the user's, so they start with the one character that a scenario
may not use. Those names enter a scenario's hash, so their spelling cannot change.
"""

_RESERVED = "\0"


def hidden_name(text: str) -> str:
    """A name that no user can have chosen."""
    return _RESERVED + text


def helper_name(owner: str, role: str | int) -> str:
    """The name of a node that stands behind `owner`. The role is one word or number."""
    return hidden_name(f"{owner} {role}")


def series_of_modes(component: str) -> str:
    """The gate over the failure modes, or the units, of a component that has needs as well."""
    return helper_name(component, "modes")


def is_helper(name: str) -> bool:
    """Whether shipram added the node of this name."""
    return name.startswith(_RESERVED)


def is_allowed(name: str) -> bool:
    """Whether a user may give this name."""
    return bool(name.strip()) and _RESERVED not in name


def visible(name: str) -> str:
    """A user's own name as it is; for a helper, the name of the node that it stands behind."""
    return unhidden(name).rpartition(" ")[0] if is_helper(name) else name


def unhidden(name: str) -> str:
    """The text from which a hidden name was made; any other name as it is."""
    return name.removeprefix(_RESERVED)
