"""Known demand, written as a random export, and what became of reading it back."""

import csv
import io
import warnings
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
import xlsxwriter

import chainsim


class Language(NamedTuple):
    """`headings` are of the item, date, quantity, document, kind of line, price and customer."""

    headings: str
    kinds: str
    total: str
    items: str
    code_page: str


# The first kind of line is demand. The reader has hardly a word of the last four languages.
LANGUAGES = [
    Language(
        "SKU|Date|Qty|Invoice no|Movement type|Price|Customer",
        "Issue|Receipt|Transfer", "Total", "Café table|Bolt, M8|Pipe 12\"|NA|Sponge", "cp1252",
    ),
    Language(
        "Product|Order date|Quantity|Order|Status|Unit price|Channel",
        "Done|Draft|Quotation", "Subtotal", "007|0815|4711|120045|98", "cp1252",
    ),
    Language(
        "Artikel|Datum|Menge|Belegnr|Bewegungsart|Preis|Kunde",
        "601|101|311", "Summe", "Müsli|Käse|Brötchen|Soße|Tee", "mac_roman",
    ),
    Language(
        "Producto|Fecha|Cantidad|Factura|Tipo de documento|Precio|Cliente",
        "Venta|Presupuesto|Compra", "Total", "Piña|Jamón|Azúcar|Sal|Limón", "cp850",
    ),
    Language(
        "Article|Date|Quantité|Facture|Statut|Prix|Client",
        "Livré|Brouillon|Devis", "Total", "Crème|Pâté|Thé vert|Sel|Blé", "cp1252",
    ),
    Language(
        "Towar|Data|Ilość|Numer|Rodzaj ruchu|Cena|Odbiorca",
        "WZ|PZ|MM", "Razem", "Żółty ser|Masło|Mąka|Sól|Jabłko", "cp1250",
    ),
    Language(
        "Nimike|Päivä|Määrä|Tosite|Tapahtuma|Hinta|Asiakas",
        "Myynti|Osto|Siirto", "Yhteensä", "Leipä|Kahvi|Öljy|Mämmi|Voi", "cp1252",
    ),
    Language(
        "Товар|Дата|Количество|Номер|Движение|Цена|Покупатель",
        "Отгрузка|Закупка|Списание", "Итого", "Молоко|Хлеб|Сыр|Чай|Соль", "cp1251",
    ),
    Language(
        "商品|日期|数量|单号|业务类型|单价|客户",
        "销售|采购|调拨", "合计", "牛奶|面包|绿茶|大米|酱油", "gbk",
    ),
]  # fmt: skip
DATES = {
    "D": ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y", "%d-%b-%y", "%Y%m%d", "%B %d, %Y"],
    "W-MON": ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%G-W%V"],
    "MS": ["%Y-%m", "%b-%y", "%B %Y", "%Y%m", "%d.%m.%Y"],
}
LAYOUTS = ("long", "lines", "grouped", "item_columns", "period_columns")


class Number(float):
    """A quantity or a price, which a text file writes with its own marks."""


@dataclass
class Export:
    """`answers` are the options that someone who knows the export would give when asked."""

    demand: dict
    rows: list = field(default_factory=list)
    raw: bytes = b""
    answers: dict = field(default_factory=dict)


class Writer:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.language, self.layout = self.pick(LANGUAGES), self.pick(LAYOUTS)
        keys = ("item", "date", "qty", "document", "kind", "price", "customer")
        self.names = dict(zip(keys, self.language.headings.split("|"), strict=True))
        self.items = self.language.items.split("|")[: self.random.integers(2, 6)]
        step = "D" if self.layout in ("lines", "grouped") else self.pick(list(DATES))
        start = pd.Timestamp("2005") + pd.Timedelta(days=self.random.integers(7000))
        self.dates = pd.date_range(start, periods=self.random.integers(8, 30), freq=step)
        self.form = self.pick(DATES[step])
        self.digits = self.pick([0, 0, 0, 1, 2, 3])
        shape, scale = (len(self.items), len(self.dates)), 10 ** self.random.uniform(0.5, 3.5)
        self.y = (1 + self.random.gamma(2, scale, shape)).round(self.digits)
        self.sign = -1 if self.chance(0.15) else 1
        demand = {(self.items[i], self.dates[t]): self.y[i, t] for i, t in np.ndindex(shape)}
        self.export = Export(demand)
        self.export.answers = {
            "date_format": self.form,
            "sign": "negative" if self.sign < 0 else "positive",
            "totals": "drop",
        }

    def pick(self, choices):
        return choices[self.random.integers(len(choices))]

    def chance(self, probability):
        return self.random.random() < probability

    def written(self):
        wide = {"item_columns": self.item_columns, "period_columns": self.period_columns}
        rows = wide.get(self.layout, self.rows_of_items)()
        above = self.pick(
            [[], [], [["ACME Ltd"], []], [["Report 12"], ["Printed:", "2024-03-05"], []]]
        )
        below = self.pick([[], [], [[], ["Source: ERP"]]])
        self.export.rows = [*above, *rows, *below]
        self.export.raw = self.as_workbook() if self.chance(0.1) else self.as_text()
        return self.export

    def item_columns(self):
        columns = {item: self.sign * y for item, y in zip(self.items, self.y, strict=True)}
        if self.chance(0.3):
            columns[self.language.total] = self.sign * self.y.sum(axis=0)
        self.export.answers |= {"quantity": self.items, "period": self.names["date"]}
        cells = (map(Number, column) for column in columns.values())
        rows = zip(self.dates.strftime(self.form), *cells, strict=True)
        return [[self.names["date"], *columns], *map(list, rows)]

    def period_columns(self):
        rows = [
            [item, *map(Number, self.sign * y)] for item, y in zip(self.items, self.y, strict=True)
        ]
        if self.chance(0.3):
            label = self.pick([self.language.total, ""])
            rows.append([label, *map(Number, self.sign * self.y.sum(axis=0))])
        self.export.answers |= {"item": self.names["item"], "layout": "period_columns"}
        return [[self.names["item"], *self.dates.strftime(self.form)], *rows]

    def rows_of_items(self):
        """One row for each item and period; or single lines, perhaps under each item's heading."""
        names, is_long = self.names, self.layout == "long"
        optional = ["price"] if is_long else ["price", "customer", "kind", "document"]
        keys = ["item", "date", "qty", *(key for key in optional if self.chance(0.6))]
        keys = [str(key) for key in self.random.permutation(keys)]
        self.export.answers |= {"period": names["date"], "quantity": names["qty"], "repeats": "sum"}
        self.export.answers |= {"item": names["item"], "where": {}}
        if "kind" in keys:
            self.export.answers["where"] = {names["kind"]: self.language.kinds.split("|")[:1]}
        if self.layout == "grouped":
            keys = ["item", *(key for key in keys if key != "item")]
        lines, label = [], self.pick([None, None, self.language.total, ""])
        size = self.pick([1, 1, 10])  # The other kinds of line may be just as large as demand.
        for at, item in enumerate(self.items):
            own = list(self.lines_of(at, "kind" in keys, size))
            total = {"qty": Number(sum(line["qty"] for line in own))}
            if self.layout == "grouped":
                own = [{"item": item}, *(line | {"item": ""} for line in own)]
            lines += own + ([] if label is None else [total | {self.pick(["item", "date"]): label}])
        if label is None and self.layout != "grouped" and self.chance(0.5):
            lines.sort(key=lambda line: line["when"])
        rows = [[line.get(key, "") for key in keys] for line in lines]
        return [[names[key] for key in keys], *rows]

    def lines_of(self, at, has_kinds, size):
        kinds, price = self.language.kinds.split("|"), Number(round(self.random.uniform(1, 99), 2))
        for day, y in zip(self.dates, self.y[at], strict=True):
            parts = [y]
            if self.layout != "long" and y >= 2 and self.chance(0.4):
                parts = [y // 2, round(y - y // 2, self.digits)]
            moves = [(kinds[0], self.sign * part) for part in parts]
            if has_kinds and self.chance(0.2):
                moves.append((self.pick(kinds[1:]), size * self.pick(self.y[at])))
            for kind, quantity in moves:
                yield {
                    "item": self.items[at],
                    "when": day,
                    "date": day.strftime(self.form),
                    "qty": Number(quantity),
                    "document": f"D{self.random.integers(10**6):06}",
                    "kind": kind,
                    "price": price,
                    "customer": f"C{self.random.integers(20)}",
                }

    def as_text(self):
        decimal, separator = self.pick(".,"), self.pick(",;\t|")
        marks = {".": decimal, ",": self.pick(["", "", " ", "," if decimal == "." else "."])}
        encoding = self.pick(["utf-8", "utf-8-sig", "utf-16", self.language.code_page])
        self.export.answers |= {"decimal": decimal, "encoding": encoding}

        def text(cell):
            if not isinstance(cell, Number):
                return cell
            digits = self.digits if round(cell, self.digits) == round(cell, 6) else 2
            return f"{cell:,.{digits}f}".translate(str.maketrans(marks))

        writer = csv.writer(file := io.StringIO(), delimiter=separator, quoting=self.pick([0, 1]))
        writer.writerows([text(cell) for cell in row] for row in self.export.rows)
        return file.getvalue().encode(encoding)

    def as_workbook(self):
        with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(self.export.rows):
                sheet.write_row(number, 0, [float(c) if isinstance(c, Number) else c for c in row])
        return file.getvalue()


def outcome(seed, path):
    """How an export was read, and then whether its demand came back exactly.

    That is "unasked"; "warned", where a warning names an option that the export needs; or
    "asked", where an error does. Only options that a message names are ever given.
    """
    export, options, how = Writer(seed).written(), {}, "unasked"
    path.write_bytes(export.raw)
    while True:
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                table = chainsim.read_demand(path, **options)
        except chainsim.InputError as error:
            said, how = str(error), "asked"
        else:
            read = table.set_index(["unique_id", "ds"])["y"].to_dict()
            if read.keys() == export.demand.keys() and all(
                np.isclose(read[key], y, rtol=1e-9) for key, y in export.demand.items()
            ):
                return how, True
            said, how = " ".join(table.attrs["warnings"]), "asked" if how == "asked" else "warned"
        named = {
            key: value
            for key, value in export.answers.items()
            if value and key not in options and (f" {key}=" in said or f"set {key} to" in said)
        }
        if not named:
            return how, False
        options |= named
