"""The JSON Schema of scenario files, for editors. The reader's own checks go further, and have the last word."""

from collections.abc import Iterable
from typing import Any

from shipmodel.format import common_cause, gates, laws, network, setting
from shipmodel.model.measures import MEASURES
from shipmodel.model.scenario import FORMAT

Schema = dict[str, Any]


def _about(schema: Schema, description: str) -> Schema:
    return {**schema, "description": description}


def _object(required: str = "", **properties: Schema) -> Schema:
    named = {key.rstrip("_"): value for key, value in properties.items()}
    return {"type": "object", "properties": named, "required": required.split(), "additionalProperties": False}


def _map(values: Schema) -> Schema:
    return {"type": "object", "additionalProperties": values}


def _list(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def _either(*choices: Schema) -> Schema:
    return {"anyOf": list(choices)}


def _one_of(names: Iterable[str]) -> Schema:
    return {"enum": list(names)}


_NUMBER = _NAME = {"type": ["number", "string"]}
_TEXT, _FLAG = {"type": "string"}, {"type": "boolean"}
_TIME, _RATE = _about(_NUMBER, "Hours, or with a unit: 30 min, 50 d, 2 y"), _about(_NUMBER, "Per hour, or as in 2 / y")
_NAMES = _NUMBERS = _either(_NAME, _list(_NAME))
_LAW, _COMPONENT = {"$ref": "#/definitions/law"}, {"$ref": "#/definitions/component"}
_TABLE: Schema = {"sheet": _NAME, "encoding": _TEXT, "decimal": _one_of(".,")}
_WEAR: Schema = {"shape": _NUMBER, "random_fraction": _NUMBER, "convention": _one_of(laws.CONVENTIONS)}


def _definitions() -> Schema:
    law = _object(
        rate=_RATE,
        mean=_TIME,
        weibull=_object("shape scale", shape=_NUMBER, scale=_TIME, shift=_TIME),
        gamma=_object("shape scale", shape=_NUMBER, scale=_TIME),
        lognormal=_object("mu sigma", mu=_NUMBER, sigma=_NUMBER),
        fixed=_TIME,
        uniform=_list(_TIME),
        probability=_about(_NUMBER, "Failed from the start with this probability"),
        house=_about({"type": "boolean"}, "A house event: true for failed. It is left out of cut sets"),
        wear=_object("mtbf shape random_fraction", mtbf=_TIME, interval=_TIME, **_WEAR),
    )
    component = _object(
        failure=_LAW,
        repair=_LAW,
        hit_repair=_LAW,
        delay=_LAW,
        duty=_about(_NUMBER, "The share of clock time in which it ages"),
        crew=_NAME,
        store=_NAME,
        needs=_about(_map(_NAMES), "For each commodity, its suppliers"),
        start_failure=_about(_NUMBER, "The chance of failing when called from standby"),
        maintenance=_object(every=_TIME, duration=_TIME, reset_by_repair=_FLAG, first=_TIME),
        in_=_about(_NAMES, "Its compartments"),
        route=_object("from to", from_=_NAME, to=_NAME, via=_NAMES, carries=_NAME),
        cost=_about(_NUMBER, "Of one more unit"),
        failed_at_start=_NUMBER,
        dormancy=_about(_NUMBER, "Its pace while it waits under a spare gate"),
    )
    return {
        "law": law | {"minProperties": 1, "maxProperties": 1},
        "component": component | {"type": ["object", "null"]},
    }


def _system() -> dict[str, Schema]:
    phase = _object("name duration", name=_NAME, duration=_TIME, repairs=_FLAG, port=_FLAG, ageing=_NUMBER)
    cost, ends = _either(_NUMBER, _map(_NUMBER)), _object("worst best", worst=_RATE, best=_RATE)
    function = _object(
        all=_NAMES, any=_NAMES, at_least=_NUMBER, of=_NAMES, standby=_NAMES, need=_NUMBER, dormancy=_NUMBER,
        hold=_NAME, for_=_TIME, not_=_NAME, by_phase=_about(_map(_NAME), "For each phase, what must be up in it"),
    )  # fmt: skip
    levels, rows = (
        _object("when degree", when=_NAME, degree=_NUMBER),
        _object("failed degree", failed=_NAMES, degree=_NUMBER),
    )
    return {
        "components": _map(_COMPONENT),
        "functions": _about(_map(function), "What must be up"),
        "crews": _map(_either(_NUMBER, _object(size=_NUMBER, order=_one_of(setting.ORDERS)))),
        "stores": _map(_NUMBER),
        "suspend_when_down": _about(_NAME, "Nothing ages while this is down"),
        "voyage": _object("phases", phases=_list(phase), maintenance=_one_of(setting.STRATEGIES)),
        "compartments": _either(_NUMBERS, _map(_NUMBER)),
        "layout": _object(
            "decks zones", decks=_NUMBER, zones=_NUMBER, lanes=_NAMES, without=_NAMES, weights=_map(_NUMBER)
        ),
        "hits": _object(rate=_RATE, at=_NUMBERS),
        "tasks": _map(_object(levels=_list(levels), table=_list(rows), cost_per_loss=cost, cost_per_hour=cost)),
        "fmea": _object(
            "table",
            table=_TEXT,
            wear=_object("shape random_fraction", **_WEAR),
            halve_intervals=_object("until", until=_NUMBER, shape=_NUMBER, random_fraction=_NUMBER),
            systems=_map(_object("from", from_=_NAMES, copies=_NUMBER)),
            parts=_map(_COMPONENT),
            **_TABLE,
        ),
        "network": _object(
            "edges",
            edges=_either(_TEXT, _list(_NAMES)),
            where=_map(_NAME),
            failure=_LAW,
            repair=_LAW,
            focus=_object("score failure repair", score=_one_of(network.SCORES), failure=ends, repair=ends),
            **_TABLE,
        ),
        "gates": _about(_map(_object("", of=_NAMES, **dict.fromkeys(gates.FORMS, _NAMES))), "Logic over failures"),
        "dependencies": _map(
            _object("trigger", trigger=_NAME, fails=_NAMES, probability=_NUMBER, speeds=_NAMES, factor=_NUMBER)
        ),
        "constraints": _map(_object(sequence=_NAMES, mutex=_NAMES)),
        "common_cause": _map(
            _object(
                "members",
                members=_NAMES,
                splits=_one_of(("rate", "probability")),
                **dict.fromkeys(common_cause.MODELS, _NUMBERS),
            )
        ),
    }


def scenario_schema() -> Schema:
    printed = _object("value source", value=_NUMBER, source=_NAME, precision=_NUMBER, discrepancy=_TEXT)
    chain = _object(
        "start",
        start=_either(_NAME, _map(_NUMBER)),
        time=_one_of(("continuous", "discrete")),
        states=_NAMES,
        transitions=_either(_TEXT, _list(_NAMES)),
        matrix=_list(_either(_NUMBERS, _map(_NUMBER))),
        sets=_map(_NAMES),
        rewards=_map(_map(_NUMBER)),
        waits=_map(_object("from to", from_=_NAMES, to=_NAMES)),
        **_TABLE,
    )
    document = _object(
        "format",
        format={"const": FORMAT},
        name=_NAME,
        notes=_NAMES,
        horizon=_TIME,
        parameters=_about(
            _map(_either(_NUMBER, _object("value range", value=_NUMBER, range=_NUMBERS))), "Used as $name"
        ),
        investment=_NUMBER,
        no_exact=_about(_TEXT, "Why no exact method applies; --strict then allows rows without a second opinion"),
        measures=_list(
            _object(
                "measure of",
                measure=_one_of(MEASURES),
                of=_NAMES,
                at=_NUMBERS,
                hits=_NUMBERS,
                during=_about(_NAMES, "Only these phases count"),
                printed=printed,
            )
        ),
        chain=chain,
        **_system(),
    )
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "shipram scenario",
        **document,
        "definitions": _definitions(),
    }
