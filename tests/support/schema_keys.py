"""The keys that a JSON Schema allows, and those of them that a document uses, as paths such as
`law.weibull.shift`.

A fixed choice counts as a key too: `crews.*.order=fifo`. A definition has the same path wherever it
is used.
"""


def _alternatives(schema, path, root):
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return _alternatives(root["definitions"][name], name, root)
    if "anyOf" in schema:
        return [each for choice in schema["anyOf"] for each in _alternatives(choice, path, root)]
    return [(schema, path)]


def _choice(path, choice):
    """The same whether it stands alone or in a list."""
    return f"{path.removesuffix('.*')}={choice}"


def allowed(root):
    found = set()

    def walk(outer, outer_path):
        for schema, path in _alternatives(outer, outer_path, root):
            found.update(_choice(path, choice) for choice in schema.get("enum", ()))
            for key, inner in schema.get("properties", {}).items():
                found.add(f"{path}.{key}")
                walk(inner, f"{path}.{key}")
            for key in ("additionalProperties", "items"):
                if isinstance(schema.get(key), dict):
                    walk(schema[key], f"{path}.*")

    walk(root, "")
    return found


def used(root, document):
    found = set()

    def walk(outer, outer_path, value):
        for schema, path in _alternatives(outer, outer_path, root):
            if value in schema.get("enum", ()):
                found.add(_choice(path, value))
            for key, item in value.items() if isinstance(value, dict) else ():
                if key in schema.get("properties", {}):
                    found.add(f"{path}.{key}")
                    walk(schema["properties"][key], f"{path}.{key}", item)
                elif isinstance(schema.get("additionalProperties"), dict):
                    walk(schema["additionalProperties"], f"{path}.*", item)
            for item in value if isinstance(value, list) and "items" in schema else ():
                walk(schema["items"], f"{path}.*", item)

    walk(root, "", document)
    return found
