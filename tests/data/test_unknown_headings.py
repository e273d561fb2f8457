"""Exports whose headings say little to the reader, so that their values must decide.

Each is written from the same known demand. It is read exactly, after the options that its messages
offer.
"""

import numpy as np
import pandas as pd
import pytest

import chainsim
from chainsim.data.keys import typed

pytestmark = pytest.mark.filterwarnings("ignore::chainsim.data.questions.ReadingWarning")
ITEMS = ["A1", "B2", "C3"]
DAYS = pd.date_range("2024-03-04", periods=24)
MONTHS = pd.date_range("2022-07", periods=24, freq="MS")
Y = np.random.default_rng(7).integers(6, 60, (3, 24))
FILES = {}


def demand(items=ITEMS, periods=DAYS):
    return [
        (item, t, y)
        for item, row in zip(items, Y, strict=False)
        for t, y in zip(periods, row, strict=False)
    ]


def line(*cells):
    return ";".join(map(str, cells))


def export(expected=None, **answers):
    def register(write):
        FILES[write.__name__] = write, answers, expected or demand()

    return register


def read(tmp_path, lines, **options):
    (path := tmp_path / "export.csv").write_text("\n".join(lines), encoding="utf-8")
    return chainsim.read_demand(path, **options)


def records(table):
    return sorted(table.itertuples(index=False, name=None))


@export(item="Symbol", where={"Dok.": ["WZ"]}, repeats="sum")
def receipts_where_only_the_quantity_has_a_known_heading():
    yield "Dok.;Data;Symbol;Ilość"
    for at, (item, t, y) in enumerate(demand()):
        yield from (line("WZ", t.date(), item, part) for part in (2, y - 2))
        if at % 6 == 0:
            yield line("PZ", t.date(), item, 300)


@export(where={"Druh pohybu": ["Výdejka"]})
def receipts_that_look_like_another_store():
    yield "Karta;Datum;Druh pohybu;Množství"
    for item, t, y in demand():
        yield from (line(item, t.date(), "Výdejka", y), line(item, t.date(), "Příjemka", 30))


@export(demand(periods=MONTHS), where={"Kengetal": ["Afzet"]})
def a_row_for_each_measure():
    yield line("Artikel", "Kengetal", *MONTHS.strftime("%m-%Y"))
    for item, y in zip(ITEMS, Y, strict=True):
        yield from (line(item, "Afzet", *y), line(item, "Gem.", *[30] * 24))


@export(fill_down=["Besteldatum"], where={"Bestelstatus": ["Afgerond"]})
def an_order_whose_facts_are_on_its_first_line():
    yield "Bestelnummer;Besteldatum;Bestelstatus;Artikel;Aantal"
    for at, t in enumerate(DAYS):
        for number, status in enumerate(["Afgerond", "Geannuleerd"][: 1 + (at % 5 == 0)]):
            yield line(7000 + 2 * at + number, t.date(), status, "A1", Y[0, at])
            yield from (line("", "", "", ITEMS[item], Y[item, at]) for item in (1, 2))


@export(where={"Betalingsstatus": ["Betalt"]})
def a_status_on_the_first_line_of_each_number():
    yield "Artikel;Antal;Løpenr;Opprettet;Betalingsstatus"
    for at, t in enumerate(DAYS):
        for number, status in enumerate(["Betalt", "Kansellert"][: 1 + (at % 5 == 0)]):
            for item, shown in enumerate([status, "", ""]):
                yield line(ITEMS[item], Y[item, at], 500 + 2 * at + number, t.date(), shown)


@export(demand(["STK.001", "PC20", "EA-3"]))
def codes_that_start_like_units():
    yield "Tarih;Stok Kodu;Miktar"
    yield from (line(t.date(), item, y) for item, t, y in demand(["STK.001", "PC20", "EA-3"]))


@export(demand(["410023", "410078"]))
def codes_that_went_through_floats():
    yield "sku;date;qty"
    for item, t, y in demand(["410023", "410078"]):
        yield line(item + ".0" * (t.day < 20), t.date(), y)


@export(quantity=ITEMS)
def a_total_that_passes_over_the_temperature():
    yield line("Datum", *ITEMS, "Teplota", "Celkem")
    yield from (line(t.date(), *y, 12 + t.day % 7, y.sum()) for t, y in zip(DAYS, Y.T, strict=True))


@export(quantity=ITEMS)
def a_flag_among_the_items():
    yield line("Data", "Aberto", *ITEMS)
    yield from (line(t.date(), int(t.day % 7 > 0), *y) for t, y in zip(DAYS, Y.T, strict=True))


@export(quantity=ITEMS)
def an_average_among_the_items():
    yield line("Dönem", *ITEMS, "3 Aylık Ort.")
    for at, t in enumerate(DAYS):
        yield line(t.date(), *Y[:, at], round(Y[2, max(0, at - 2) : at + 1].mean()))


@export(demand(periods=MONTHS), years="calendar")
def months_sorted_as_text():
    yield line("Év", "Hónap", *ITEMS)
    yield from sorted(line(t.year, t.month, *y) for t, y in zip(MONTHS, Y.T, strict=True))


@export()
def items_with_their_totals_in_the_column_of_dates():
    yield from ("Номенклатура / Период;Количество", line("Итого", Y.sum()))
    for item, y in zip(ITEMS, Y, strict=True):
        yield line(item, y.sum())
        yield from (line(f"{t:%d.%m.%Y}", each) for t, each in zip(DAYS, y, strict=True))


@export()
def money_beside_units():
    yield "date;sku;quantité;ventes de produits"
    yield from (line(t.date(), item, y, f"{14 * y},90") for item, t, y in demand())


@export()
def an_item_column_of_nulls():
    yield "Fecha;SKU;Artículo;Cantidad"
    yield from (line(t.date(), "NULL", item, y) for item, t, y in demand())


@export()
def marks_of_the_direction_of_writing():
    yield "תאריך;פריט;כמות"
    yield from (line(t.date(), "\u200f" * (t.day % 2) + item, y) for item, t, y in demand())


@export(demand(["8991001", "8991002", "8991013"], MONTHS))
def months_in_digits_beside_codes_in_digits():
    yield line("KODE_BARANG", *MONTHS.strftime("%Y%m"))
    yield from map(line, ["8991001", "8991002", "8991013"], *Y.T)


@export(demand(periods=MONTHS))
def months_over_the_last_of_their_columns():
    yield line(*(f";{t:%b %Y}" for t in MONTHS[::-1]), "")
    yield line(*["Qty;Amount"] * 24, "Item")
    for item, y in zip(ITEMS, Y, strict=True):
        yield line(*(f"{each};{each * 3.5}" for each in y[::-1]), item)


@export(demand(periods=MONTHS))
def a_total_before_the_months_and_the_item_after_them():
    yield line("Total", *MONTHS.strftime("%Y-%m"), "Tuote")
    yield from (line(y.sum(), *y, item) for item, y in zip(ITEMS, Y, strict=True))


@pytest.mark.parametrize("name", FILES)
def test_an_export_is_exact_after_the_options_that_it_offers(tmp_path, name):
    write, answers, expected = FILES[name]
    options = {}
    while options != answers:
        try:
            said = " ".join(read(tmp_path, write(), **options).attrs["warnings"])
        except chainsim.InputError as error:
            said = str(error)
        offered = {key: each for key, each in answers.items() if typed({key: each}) in said}
        assert offered.keys() - options.keys(), said
        options |= offered
    assert records(read(tmp_path, write(), **options)) == sorted(expected)


@pytest.mark.parametrize(
    "form",
    [
        "%d %b %Y 07.%d.40 CET",
        "%d/%m/%Y à 7h%d",
        "%d de %b de %Y às 07:%d:11 UTC-3",
        "%a %b %d %Y 07:%d:11 GMT+0100 (Central European Standard Time)",
        "%a %b %d 07:%d:11 TRT %Y",
    ],
)
def test_a_time_and_its_zone_leave_the_day_as_written(tmp_path, form):
    lines = [line(item, t.strftime(form), y) for item, t, y in demand()]
    table = read(tmp_path, ["produkt;vytvořeno;počet", *lines])
    assert records(table.assign(ds=table["ds"].dt.normalize())) == sorted(demand())


def test_scattered_orders_that_lie_a_week_apart_on_average_are_not_weeks(tmp_path):
    days = DAYS[0] + pd.to_timedelta([0, 3, 10, 14, 25, 32, 36, 46, 57, 58], "D")
    lines = [line(item, t.date(), y) for item, t, y in demand(periods=days)]
    table = read(tmp_path, ["item;date;qty", *lines])
    assert records(table) == sorted(demand(periods=days))
    assert "steps of 1 day" in table.attrs["understood"]


def test_a_lines_id_is_not_its_quantity(tmp_path):
    lines = [line(88_000 + at, t.date(), item) for at, (item, t, _) in enumerate(demand())]
    with pytest.raises(chainsim.InputError, match="if each row is one unit"):
        read(tmp_path, ["id_article_commande;date;id_produit", *lines])


def test_sizes_keep_their_decimals(tmp_path):
    lines = [line(item, t.date(), y) for item, t, y in demand(["2.0", "2.5"])]
    assert set(read(tmp_path, ["item;date;qty", *lines])["unique_id"]) == {"2.0", "2.5"}


def test_an_item_table_has_its_header_under_titles_that_are_as_wide(tmp_path):
    sales = pd.DataFrame(demand(["0071", "0072"]), columns=["item", "date", "qty"])
    rows = ["Ditta:;Rossi srl;29/07/2024", "Cod.;Nome;Giacenza", "71.0;Vite;120", "72.0;Dado;35"]
    (path := tmp_path / "stock.csv").write_text("\n".join(rows), encoding="utf-8")
    with pytest.raises(chainsim.InputError, match='"on_hand": "Giacenza"'):
        chainsim.plan(sales, 2, item_table=path)
    table = {"path": path, "on_hand": "Giacenza"}
    plan = chainsim.plan(sales, 2, item_table=table, forecaster="ses")
    assert plan.items["position"].tolist() == [120, 35]
