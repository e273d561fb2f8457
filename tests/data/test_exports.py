"""Each kind of fault that real exports showed: the file that showed it, and a different one.

The answers of the files in `exports/` came with them, and are model-labelled. Each second file is
written here from known demand, with other headings, in another language and another layout.
"""

import uuid
from datetime import date
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from workbooks import ods, xlsb

import chainsim
from chainsim.data.keys import typed

pytestmark = pytest.mark.filterwarnings("ignore::chainsim.data.questions.ReadingWarning")
EXPORTS = Path(__file__).with_name("exports")
CODES = ["123456789012345678", "123456789012345679"]
# The answer that its question must offer, if it asks one; then its items, periods and total.
FIRST = {
    "movements_receipts_counted_as_demand.csv": ({"where": {"Movement Type": ["261"]}}, 2, 28, 354),
    "issues_negative_level_zero.csv": ({"sign": "negative"}, 2, 26, 370),
    "average_column_taken_as_demand.csv": ({"quantity": "dispensed"}, 2, 18, 1416),
    "cancelled_status_on_first_line_only.csv": ({"returns": "drop"}, 3, 19, 127),
    "draft_orders_counted.csv": ({"where": {"Status": ["Done"]}}, 2, 32, 144),
    "weekdays_absent_by_chance.csv": ({}, 2, 93, 176),
    "weeks_split_at_month_end.csv": ({}, 1, 30, 2100),
    "helper_column_becomes_item.csv": (
        {"quantity": ["Aspirin", "Lozenges", "Plasters"]},
        3,
        30,
        781,
    ),
    "no_break_space_splits_item.csv": ({}, 2, 16, 697),
    "brand_joined_to_sku.csv": ({}, ["7101", "7102", "7205"], 20, 3212),
    "year_month_rows_out_of_order.csv": ({}, 4, 24, 3010),
    "unlabelled_totals_for_each_unit.xlsx": ({}, 2, 20, 1910),
    "empty_sku_column_chosen.csv": ({}, ["Scone", "Flat white"], 21, 85),
    "invoice_line_number_chosen_as_item.csv": ({}, ["3301", "3302", "4410"], 21, 415),
    "item_as_group_heading.csv": ({}, ["Latch", "Knob", "Rail"], 21, 203),
    "zone_abbreviation_after_time.csv": ({}, 2, 24, 98),
    "old_workbook.xls": ({}, 2, 14, 679),
    "long_codes_merged.parquet": ({}, ["340123450000000017", "340123450000000024"], 20, 1020),
    "long_codes_with_blank_row.parquet": ({}, CODES, 30, 291),
    "unused_uuid_column.parquet": ({}, 1, 30, 291),
    "local_days_stored_as_utc.parquet": ({}, 1, 30, 291),
    "mac_roman.csv": ({}, ["Müsli", "Café crème"], 15, 291),
}


def answered(path, answer, **options):
    """A file that needs an answer must stop without it, and offer it."""
    if answer:
        with pytest.raises(chainsim.InputError) as asked:
            chainsim.read_demand(path, **options)
        assert f"    {typed(answer)}: " in str(asked.value)
    return chainsim.read_demand(path, **answer, **options)


@pytest.mark.parametrize("name", FIRST)
def test_an_export_gives_its_answer_unasked_or_after_the_option_it_names(name):
    answer, items, periods, total = FIRST[name]
    table = answered(EXPORTS / name, answer, gaps="zero")
    found = table["unique_id"].unique().tolist()
    assert (found if isinstance(items, list) else len(found)) == items
    assert (table["ds"].nunique(), table["y"].sum()) == (periods, total)


def test_the_parts_of_a_split_week_go_to_that_week():
    table = chainsim.read_demand(EXPORTS / "weeks_split_at_month_end.csv", repeats="sum")
    assert (set(table["y"]), set(table["ds"].dt.day_name())) == ({70}, {"Saturday"})


def test_a_helper_column_is_left_out_with_a_warning():
    table = chainsim.read_demand(EXPORTS / "helper_column_becomes_item.csv", layout="item_columns")
    assert table["y"].sum() == 781
    assert '"Hour"] gives 4 item(s) totalling 9,033' in table.attrs["warnings"][0]


@pytest.mark.parametrize("name", ["brand_joined_to_sku", "stock_list_zero_cost"])
def test_an_export_and_its_stock_list_give_every_item_an_order(name):
    plan = chainsim.plan(EXPORTS / f"{name}.csv", 2, item_table=EXPORTS / f"{name}.items.csv")
    assert plan.items["order"].notna().all()
    assert ("0 is taken as not given" in " ".join(plan.cautions)) == ("zero" in name)


DAYS = pd.date_range("2023-03-13", periods=24)
Y = np.random.default_rng(5).integers(2, 40, (2, 24))
SECOND = {}


def demand(items=("A1", "B2"), periods=DAYS):
    return [
        (item, t, y)
        for item, row in zip(items, Y, strict=True)
        for t, y in zip(periods, row, strict=False)
    ]


def text(header, lines, encoding="utf-8"):
    return "\n".join([header, *lines]).encode(encoding)


def parquet(columns):
    pq.write_table(pa.table(columns), sink := pa.BufferOutputStream())
    return sink.getvalue().to_pybytes()


def second(answer=None, expected=None, **options):
    def register(write):
        SECOND[write.__name__] = write, answer or {}, expected or demand(), options

    return register


@second({"where": {"Mutatiesoort": ["UIT"]}})
def receipts():
    lines = [f"UIT;{y};{t:%d-%m-%Y};{item}" for item, t, y in demand()]
    lines += [f"IN;25;{t:%d-%m-%Y};{item}" for item, t, _ in demand()[::5]]
    return text("Voorraadmutaties\n\nMutatiesoort;Aantal;Datum;Artikel", lines)


@second({"where": {"Tapahtuma": ["Myynti"]}}, item="Nimike")
def receipts_that_only_their_size_shows():
    lines = [f"{item},{t:%F},Myynti,{y}" for item, t, y in demand()]
    return text("Nimike,Pvm,Tapahtuma,Kpl", lines + [f"A1,{t:%F},Osto,400" for t in DAYS[::6]])


@second({"sign": "negative"})
def negative_issues():
    rows = (
        f"{item};" + ";".join(f"{y}-" for y in row)
        for item, row in zip(("A1", "B2"), Y, strict=True)
    )
    return text("Articolo;" + ";".join(DAYS.strftime("%d/%m/%Y")), rows)


@second({"sign": "only_negative"})
def ledger_without_types():
    lines = [f"{t:%F}|{item}|-{y}" for item, t, y in demand()]
    return text("Fecha|Producto|Cantidad", lines + [f"{t:%F}|A1|200" for t in DAYS[::6]])


@second({"quantity": "Abgabe"})
def an_earlier_value_beside_demand():
    before = np.roll(Y, 1, axis=1).ravel()
    lines = [
        f"{b}\t{item}\t{y}\t{t:%d.%m.%Y}" for b, (item, t, y) in zip(before, demand(), strict=True)
    ]
    return text("Absatz t-1\tArtikel\tAbgabe\tDatum", lines)


@second({"returns": "drop"})
def status_and_date_on_the_first_line_only():
    lines = []
    for n, t in enumerate(DAYS):
        lines += [f"P{n};{t:%F};Pago;A1;{Y[0, n]}", f";;;B2;{Y[1, n]}"]
        lines += [f"X{n};{t:%F};Void;B2;9", ";;;A1;7"] * (n % 7 == 0)
    return text("Pedido;Data;Situação;Produto;Quantidade", lines)


@second({"where": {"État": ["Bon de commande"]}})
def drafts():
    lines = [f"{y};Bon de commande;{item};{t:%d/%m/%Y} 10:{y:02}" for item, t, y in demand()]
    return text(
        "Qté;État;Produit;Date", lines + [f"9;Devis;A1;{t:%d/%m/%Y} 11:00" for t in DAYS[:3]]
    )


WEEKS = pd.date_range("2023-01-02", periods=24, freq="7D")


@second(expected=demand(periods=WEEKS))
def weeks_split_at_the_start_of_a_month():
    columns = {}
    for t, y in zip(WEEKS, Y.T, strict=True):
        first = t + pd.offsets.MonthBegin()
        columns |= {t: y - 1, first: y * 0 + 1} if (first - t).days < 7 else {t: y}
    table = pd.DataFrame(columns, pd.Index(["A1", "B2"], name="Artikel"))
    return table.rename(columns=lambda t: f"{t:%d.%m.%Y}").to_csv(sep=";").encode()


@second()
def helper_columns():
    rows = zip(DAYS, *Y, strict=True)
    return text("Kk;Päivä;A1;B2;Vp", (f"2023;{t:%F};{a};{b};{t.isoweekday()}" for t, a, b in rows))


@second(expected=demand(("Thé vert", "Sel fin")))
def kinds_of_space():
    spaces = " \u202f\u3000\xa0"
    lines = demand(("Thé vert", "Sel fin"))
    rows = (f"{y};{item.replace(' ', spaces[t.day % 4])};{t:%F}" for item, t, y in lines)
    return text("Quantité;Article;Jour", rows)


@second()
def an_attribute_of_the_code():
    rows = (
        f"{item}x,{item}," + ",".join(map(str, y)) for item, y in zip(("A1", "B2"), Y, strict=True)
    )
    return text("Brand,Artikelnummer," + ",".join(DAYS.strftime("%F")), rows)


MONTHS = pd.date_range("2022-01-01", periods=24, freq="MS")


@second(expected=demand(periods=MONTHS))
def months_out_of_order():
    rows = [f"{item};{t:%b};{t.year};{y}" for item, t, y in demand(periods=MONTHS)]
    return text("Producto;Mes;Año;Unidades", rows[3:12] + rows[:3] + rows[12:])


@second({"years": "fiscal"}, demand(periods=MONTHS + pd.DateOffset(months=6)))
def fiscal_years():
    rows = demand(periods=MONTHS + pd.DateOffset(months=6))
    return text(
        "sku,year,month,qty", (f"{i},{t.year + (t.month > 6)},{t:%b},{y}" for i, t, y in rows)
    )


@second()
def unlabelled_subtotals():
    lines = [f"{t:%d.%m.%Y};{item};{y}" for item, t, y in demand()]
    lines = [*lines[:24], f";A1;{Y[0].sum()}", *lines[24:], f";B2;{Y[1].sum()}", f"**;;{Y.sum()}"]
    return text("Datum;Artikel;Menge", lines)


@second()
def an_empty_item_column():
    return text("Location;Artículo;Fecha;Uds;Store", (f";{i};{t:%F};{y};" for i, t, y in demand()))


@second()
def the_number_of_a_line():
    rows = enumerate(sorted(demand(), key=lambda row: (row[1], row[2])))
    lines = (f"{9000 + n // 2};{10 + n % 2 * 10};{i};{t:%F};{y}" for n, (i, t, y) in rows)
    return text("Beleg;Item;Material;Datum;Menge", lines)


@second()
def headings_in_the_column_of_dates():
    lines = [f"{t:%d/%m/%Y};F{t.day};{y}" for _, t, y in demand()]
    lines = ["A1", *lines[:24], f"Soma;;{Y[0].sum()}", "", "B2", *lines[24:]]
    return text("Data;Nota;Quantidade", lines)


@second()
def zones():
    zones = ["MEZ", "(CEST)", "GMT+2", "+0100 CET", "Europe/Berlin"]
    lines = (f"{y};{t:%d.%m.%Y} 09:{y:02} {zones[y % 5]};R{y};{i}" for i, t, y in demand())
    return text("Menge;Zeitpunkt;Rechnung;Artikel", lines)


ACROSS = [["Varenr", *DAYS.strftime("%F")], ["A1", *Y[0].tolist()], ["B2", *Y[1].tolist()]]


@second()
def an_ods_workbook():
    empty = '<table:table-cell table:number-columns-repeated="1024"/>'
    return ods(
        ACROSS, f'<table:table-row table:number-rows-repeated="999999">{empty}</table:table-row>'
    )


@second()
def an_xlsb_workbook():
    return xlsb(ACROSS)


@second(expected=demand(["9" * 23 + "1", "9" * 23 + "2"]))
def long_codes_with_a_scale():
    codes = pa.array([Decimal("9" * 23 + "1.00"), Decimal("9" * 23 + "2.00"), None])
    return parquet({"EAN": codes} | {f"{t:%F}": [*y, None] for t, y in zip(DAYS, Y.T, strict=True)})


@second(expected=demand(CODES))
def long_codes_beside_a_blank_row():
    codes = pa.array([*map(int, CODES), None], pa.uint64())
    return parquet(
        {"Artikel": codes} | {f"{t:%F}": [*y, None] for t, y in zip(DAYS, Y.T, strict=True)}
    )


@second()
def unused_columns_of_any_type():
    items, days, y = zip(*demand(), strict=True)
    unused = {
        "etiquetas": [[1, 2]] * 48,
        "válido hasta": [date(9999, 12, 31)] * 48,
        "exportado": [date(2024, 1, 1)] * 48,
        "infinito": pa.array([2**62] * 48, pa.timestamp("us")),
        "duración": pa.array(range(48), pa.duration("s")),
        "clave": [uuid.UUID(int=n * 7**40).bytes for n in range(48)],
    }
    return parquet({"Producto": items, "Día": days, "Cantidad": y} | unused)


@second(expected=demand(periods=DAYS + pd.Timedelta(days=10)))
def local_midnights_in_utc():
    days = (DAYS + pd.Timedelta(days=10)).tz_localize("Australia/Sydney").tz_convert("UTC")
    return text("dag,A1,B2", (f"{t.isoformat()},{a},{b}" for t, a, b in zip(days, *Y, strict=True)))


for code_page, names in {
    "gbk": ("绿茶饮料", "纯牛奶"),
    "cp949": ("녹차", "우유"),
    "cp932": ("緑茶ボトル", "りんご"),
    "cp850": ("Jamón ibérico", "Piña"),
    "mac_roman": ("Pâté", "Crème brûlée"),
    "cp1250": ("Żółty ser", "Masło"),
    "cp1251": ("Молоко", "Хлеб"),
}.items():
    rows = (f"{t:%F};{a};{b}" for t, a, b in zip(DAYS, *Y, strict=True))
    raw = text("date;" + ";".join(names), rows, code_page)
    SECOND[code_page] = (lambda raw=raw: raw), {}, demand(names), {}


@pytest.mark.parametrize("kind", SECOND)
def test_a_different_file_of_the_same_kind_gives_its_demand(tmp_path, kind):
    write, answer, expected, options = SECOND[kind]
    (path := tmp_path / "export").write_bytes(write())
    table = answered(path, answer, **options)
    assert sorted(table.itertuples(index=False, name=None)) == sorted(expected)


@pytest.mark.parametrize(
    ("days", "closed"),
    [
        (pd.to_datetime("2024-01-01") + pd.to_timedelta([0, 3, 12, 17, 28, 40, 47, 52], "D"), ""),
        (pd.bdate_range("2024", periods=12, freq="C", weekmask="Mon Wed Fri"), "Tuesday or Thu"),
        (pd.bdate_range("2024", periods=20, freq="C", weekmask="1111110"), "Sunday"),
        (pd.bdate_range("2024", periods=20, freq="C", weekmask="1111001"), "Friday or Saturday"),
    ],
)
def test_a_weekday_is_closed_only_if_chance_does_not_explain_its_absence(days, closed):
    lines = pd.DataFrame({"Factura": range(len(days)), "Cantidad": 3, "Fecha": days})
    understood = chainsim.read_demand(lines).attrs["understood"]
    assert f"never on {closed}" in understood if closed else "never" not in understood


def test_a_code_that_a_float_has_rounded_is_refused():
    frame = pd.DataFrame({"sku": [float(code) for code in CODES], "week": [1, 2], "y": 5})
    with pytest.raises(chainsim.InputError, match="has rounded"):
        chainsim.read_demand(frame)


def test_a_workbook_of_any_kind_is_measured_before_it_is_opened(tmp_path):
    cell = '<table:table-cell office:value-type="float" office:value="1" '
    cell += 'table:number-columns-repeated="9999"/>'
    many = f'<table:table-row table:number-rows-repeated="999999">{cell}</table:table-row>'
    for raw in (ods(ACROSS, many), xlsb(ACROSS, 999_999, 9_999)):
        (path := tmp_path / "export").write_bytes(raw)
        with pytest.raises(chainsim.InputError, match="cells in use or between"):
            chainsim.read_demand(path)


def test_document_numbers_are_not_taken_for_numbered_days():
    documents = ["D413007", "D043229", "D900112"]
    lines = pd.DataFrame({"Tosite": documents, "Pvm": [20240101, 20240102, 20240103], "Kpl": 5})
    with pytest.raises(chainsim.InputError, match="the period column is not clear"):
        chainsim.read_demand(lines)
