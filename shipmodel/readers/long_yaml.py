"""Long YAML texts, parsed in C by libyaml, which is ten times as fast.

libyaml reads YAML 1.1, and its messages say less. So it is used only where it finds no fault, and
where the two versions cannot differ.
"""

import re
from typing import Any

from shipmodel.readers.document import DEEPEST

_READ_DIFFERENTLY = re.compile(
    r"^%|(?:^|[\s\[{,])!|[|>][-+\d]*#"  # a directive, a tag, or a comment that touches a block
    r"|[\t\x85\u2028\u2029\ufeff]"
    r"|[\s\[{,][?:]|:[,\[\]{}]"  # in 1.2 these may be part of a plain text
    r"|[&*][\w-]+[?:%@`]",  # and these of an anchor's name
    re.MULTILINE,
)


def composed_quickly(text: str) -> Any:
    """The tree of nodes, with the same attributes as ruamel.yaml gives. None if in doubt."""
    import yaml

    if not yaml.__with_libyaml__ or _READ_DIFFERENTLY.search(text):
        return None
    try:
        depth = 0
        for event in yaml.parse(text, yaml.CSafeLoader):  # composing recurses without a limit
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > DEEPEST:
                return None
        return yaml.compose(text, yaml.CSafeLoader)
    except (yaml.YAMLError, UnicodeError):
        return None
