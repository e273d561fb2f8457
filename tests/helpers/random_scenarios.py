"""Scenarios at random, sound and damaged. Their keys come from the schema, so none is left out."""

import datetime
import json
import math
import random
from itertools import pairwise

from chainsim.cli.new import SCHEMA

ROOT = json.loads(SCHEMA.read_text("utf-8"))
SLOW = ("pmdarima", "statsmodels", "statsforecast")
NAMES = ["a", "b", "c", "shop", "shop_1"]
NUMBERS = [0, -1, 1, 2, 0.5, -0.0, 1e-300, 1e-9, 1 - 1e-16, 999, 1e5, 1e9, 1e100, 1e308, 2**63]
ODD = [
    *NUMBERS,
    *(10**400, math.nan, math.inf, -math.inf, True, False, datetime.date(2024, 2, 29)),
    *("", " ", "a", "shop", "ses", "file", "kind", "0.5", ".", "a.b", "\0", "{}", "名", "x" * 500),
    *([], [[]], [1], ["a"], ["a", "a"], [1, "a"], [{}], [math.nan], [10**400], [0.01] * 300),
    *({}, {"": 1}, {"kind": 1}, {"kind": []}, {"kind": {}}, {"a": {}}, {"a": 1}, {"label": 1}),
]
SALES = "store,item,week,units\n" + "".join(
    f"{store},{item},{week},{(week * 7 + store * 3 + ord(item)) % 11}\n"
    for store in (1, 2)
    for item in "xy"
    for week in range(1, 71)
)
FILE = {"kind": "file", "path": "sales.csv", "item": "item", "period": "week", "quantity": "units"}
NEEDED = {"mean", "sigma", "level", "window", "low", "high", "p", "values", "units", "every", "by"}
NEEDED |= {
    "probability",
    "mean_size",
    "omega",
    "sigmas",
    "base",
    "factor",
    "factors",
    "at",
    "order",
}
NEEDED |= {"quantity", "gain", "days", "target", "forecaster", "uniform", "alpha", "beta", "gap"}


def to_toml(value, top=True):
    if isinstance(value, dict):
        lines = [f"{json.dumps(key)} = {to_toml(entry, False)}" for key, entry in value.items()]
        return "\n".join(lines) + "\n" if top else "{" + ", ".join(lines) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(to_toml(entry, False) for entry in value) + "]"
    return json.dumps(value) if isinstance(value, str | bool) else str(value)


def places(value, path=()):
    entries = value.items() if isinstance(value, dict) else enumerate(value)
    for key, entry in entries:
        yield value, key, (*path, key)
        if isinstance(entry, dict | list) and len(entry) < 30:
            yield from places(entry, (*path, key))


class Maker(random.Random):
    """`wild` is the chance that a number is at one of its bounds."""

    wild = 0.1

    def chance(self, probability):
        return self.random() < probability

    def value(self, schema):
        if "$ref" in schema:
            return self.value(ROOT["definitions"][schema["$ref"].rpartition("/")[2]])
        if choices := schema.get("anyOf") or schema.get("allOf") or schema.get("enum"):
            choice = self.choice(choices)
            return choice if "enum" in schema else self.value(choice)
        kind = schema.get("type")
        if kind in ("number", "integer"):
            return self.number(schema)
        if kind == "array":
            items = schema["items"]
            count = schema.get("minItems", 0) + self.randrange(2)
            return [self.value(i) for i in (items if isinstance(items, list) else [items] * count)]
        if "properties" in schema:
            return {
                key: self.value(each)
                for key, each in schema["properties"].items()
                if key == "kind" or self.chance(0.9 if key in NEEDED else 0.25)
            }
        others = {"boolean": [True, False], "string": NAMES, "object": [{}]}
        return self.choice(others.get(str(kind), [[5.0] * 70, "ARIMA", "Naive"]))

    def number(self, schema):
        low = schema.get("minimum", schema.get("exclusiveMinimum", -1))
        high = schema.get("maximum", schema.get("exclusiveMaximum", 1e30))
        if self.chance(self.wild):
            number = self.choice([low, high, math.nextafter(low, high), math.nextafter(high, low)])
        else:
            low = max(low, -1)
            number = self.uniform(low, min(high, low + self.choice([1, 4, 30])))
        return round(number) if schema["type"] == "integer" else number

    def node(self, sells, supplies):
        keys = dict(ROOT["definitions"]["Node"]["properties"])
        demand = keys.pop("demand")
        for key in ("supplier", "suppliers", "group", *(["sharing"] * (not supplies))):
            del keys[key]
        node = {"forecaster": self.choice(["naive", {"kind": "ses", "alpha": 0.3}])}
        often = ["forecaster", "safety_stock", "policy", "lead_time", *["sharing"] * supplies]
        for key in self.sample(often, self.randrange(3)) + self.sample([*keys], self.randrange(3)):
            node[key] = self.value(keys[key])
        if sells:
            usual = {"kind": "poisson", "mean": 9}
            node["demand"] = self.choice(
                [usual, FILE | {"where": {"store": 1}}, self.value(demand)]
            )
            if self.chance(0.3):
                node["demand"] = self.value(demand)
        return node

    def sound(self):
        """Its keys, and the text of each file beside it. About a fifth are valid."""
        names, files = NAMES[: self.randint(1, 3)], {"sales.csv": SALES}
        nodes = {name: self.node(not at, at > 0) for at, name in enumerate(names)}
        for customer, supplier in pairwise(names):
            nodes[customer]["supplier"] = supplier
        periods = {"train": self.choice([40, 50]), "burn_in": self.randrange(5), "test": 12}
        keys = {"seed": self.randrange(99), "replications": 2, "periods": periods, "nodes": nodes}
        if len(names) == 3 and self.chance(0.5):
            link = ROOT["definitions"]["Node"]["properties"]["suppliers"]["additionalProperties"]
            split = self.choice([{"share": 0.5}, {"units": 2}])
            del nodes["a"]["supplier"]
            nodes["a"]["suppliers"] = {"b": split, "c": self.choice([{}, self.value(link)]) | split}
        if len(names) > 1 and self.chance(0.3):
            members = self.choice([{"members": 2}, {"members": "store", "demand": FILE}])
            keys["groups"] = {"shop": self.node(True, False) | {"supplier": "b"} | members}
        if self.chance(0.15):
            keys["defaults"] = self.node(False, False)
        if self.chance(0.25):
            when = self.choice([{"start": 51}, {"probability": 0.2}])
            trouble = self.value(ROOT["definitions"]["Disruption"])
            trouble = {k: v for k, v in trouble.items() if k not in ("start", "probability")}
            keys["disruptions"] = {"x": trouble | when | {"node": self.choice(names)}}
        if self.chance(0.2):
            files["nodes.csv"] = self.table("node", {self.choice(names): self.node(False, False)})
            keys["node_table"] = "nodes.csv"
        if len(names) > 1 and self.chance(0.15):
            files["links.csv"] = self.table("supplier,customer", {"b,a": {"lead_time": 1}})
            keys["link_table"] = "links.csv"
        if self.chance(0.3):
            key, value = self.choice([*self.node(False, False).items()])
            path = f"nodes.{self.choice(names)}.{key}"
            linked = [{"label": "one"}, {"label": "two", path: value}]
            keys["sweep"] = self.choice([{path: [value], "seed": [1, 2]}, {"both": linked}])
        return _copied(keys), files

    def table(self, heading, rows):
        ((name, keys),) = rows.items()
        if self.chance(0.3):
            keys[self.choice([*keys, "demand.mean", "policy.kind", "group", "."])] = self.choice(
                ODD
            )
        cells = ['"' + to_toml(value, False).replace('"', '""') + '"' for value in keys.values()]
        return f"{heading},{','.join(keys)}\n{name},{','.join(cells)}\n"

    def damaged(self, keys):
        table, key, _ = self.choice(list(places(keys)))
        other, other_key, _ = self.choice(list(places(keys)))
        how = self.randrange(8)
        if how == 0:
            del table[key]
        elif how == 1 and isinstance(table, dict):
            table[self.choice(["", "a.b", "kind", "label", "sweep", str(other_key)])] = table.pop(
                key
            )
        elif how == 2:
            table[key] = _copied(other[other_key])
        elif how == 3:
            for _ in range(self.choice([1, 2, 25, 150])):
                table[key] = [table[key]] if self.chance(0.5) else {str(key): table[key]}
        else:
            table[key] = _copied(self.choice(ODD))
        return keys

    def change(self, keys):
        """As `--set` takes it, or as a key of the sweep."""
        path = [str(key) for key in self.choice(list(places(keys)))[2]]
        path += self.choice([[], [], ["kind"], ["mean"], [""], ["a"] * 2000])
        text = to_toml(self.choice(ODD), False)
        text = self.choice([text, text, f"[{text}]", text.strip('"'), "", "[" * 2000, "9" * 5000])
        return self.choice(["", "", "sweep."]) + f"{'.'.join(path)}={text}"

    def garbled(self, text):
        raw = text.encode(self.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]))
        at, length = self.randrange(len(raw)), self.choice([1, 2, 9])
        put = self.choice([b"", self.randbytes(length), raw[:length], b"\n", b"\\", b"[" * 999])
        return raw[:at] + put + self.choice([raw[at + length :], raw[at:], b""])


def _copied(value):
    if isinstance(value, dict):
        return {key: _copied(entry) for key, entry in value.items()}
    return [_copied(entry) for entry in value] if isinstance(value, list) else value
