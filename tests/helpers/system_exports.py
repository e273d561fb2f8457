"""Invented sales, written out in the layouts of well-known systems and public data sets.

A layout is a header and a template of one line. The expected demand is the invented sales.
"""

# ruff: noqa: E501 - the template of a line is easier to read whole.

import csv
import io
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
import pandas as pd
import xlsxwriter

CODES = ["410023", "410078", "520114"]
NAMES = ["Oak shelf", "Wall hook", "Desk lamp"]
DAYS = pd.date_range("2024-02-05", periods=42)
WEEKS = pd.date_range("2023-01-02", periods=60, freq="7D")
MONTHS = pd.date_range("2022-01-01", periods=24, freq="MS")
EXPORTS = {}


@dataclass
class Export:
    """`answers` are what its owner would reply. Without any, it must raise no question or warning.

    Attributes:
        sales: The lines that are demand.
        ids: The field of a line that names its item; None for a single series.
    """

    raw: bytes
    sales: list
    answers: dict = field(default_factory=dict)
    ids: str | None = "code"


def export(write):
    EXPORTS[write.__name__] = write
    return write


def line(random, day, item, qty, names=NAMES, **more):
    price = [24.9, 3.5, 41.25][item]
    facts = {"code": CODES[item], "name": names[item], "qty": qty, "minus": -qty, "price": price}
    facts |= {"amount": qty * price, "customer": f"C{random.integers(100, 140)}", "day": day}
    facts["time"] = f"{random.integers(8, 20):02}:{random.integers(60):02}:{random.integers(60):02}"
    return SimpleNamespace(**facts, other=int(random.integers(20, 900)), **more)


def orders(names=NAMES, seed=0):
    """Three orders a day, of one to three lines each."""
    random, lines = np.random.default_rng(seed), []
    for number, day in enumerate(DAYS.repeat(3), 1001):
        items = random.permutation(3)[: random.integers(1, 4)]
        for place, item in enumerate(items, 1):
            qty = int(random.integers(1, 9))
            own = {"order": number, "place": place, "row": len(lines) + 1}
            lines.append(line(random, day, item, qty, names, **own))
            lines[-1].time = lines[-place].time
    return lines


def history(periods, names=NAMES, size=40):
    """One line for each item and period, item by item."""
    random = np.random.default_rng(1)
    return [
        line(random, day, item, int(random.poisson(size * (1 + item))), names, row=row)
        for row, (item, day) in enumerate((item, day) for item in range(3) for day in periods)
    ]


def cells(template, sale, **more):
    return template.format(**vars(sale) | more).split("|")


def table(header, template, sales):
    return [header.split("|"), *(cells(template, sale) for sale in sales)]


def ledger(header, issue, others, sales):
    """After every ninth issue comes one of the other movements."""
    rows = [header.split("|")]
    for at, sale in enumerate(sales):
        rows.append(cells(issue, sale))
        if at % 9 == 8:
            rows.append(cells(others[at // 9 % len(others)], sale, order=sale.order + 5000))
    return rows


def across(sales, label):
    """The periods' labels, and each item's first line with its quantities."""
    labels = list(dict.fromkeys(label.format(day=sale.day) for sale in sales))
    items = [[sale for sale in sales if sale.code == code] for code in CODES]
    return labels, [(own[0], [sale.qty for sale in own]) for own in items]


def text(rows, separator=",", encoding="utf-8"):
    csv.writer(file := io.StringIO(), delimiter=separator).writerows(rows)
    return file.getvalue().encode(encoding)


def workbook(rows):
    options = {"in_memory": True, "strings_to_numbers": True}
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return file.getvalue()


# Stock ledgers


@export
def sap_mb51_workbook():
    start = "{code}|{name}|1000|0001|"
    rows = ledger(
        "Material|Material Description|Plant|Storage Location|Movement Type|Special Stock|"
        "Material Document|Material Doc.Item|Posting Date|Qty in unit of entry|Unit of Entry|"
        "Amt.in loc.cur.|Entry Date|User name",
        start + "601||490000{order}|{place}|{day:%m/%d/%Y}|{minus}|EA|-{amount}|{day:%m/%d/%Y}|WH1",
        [start + "101||500000{order}|1|{day:%m/%d/%Y}|{other}|EA|{amount}|{day:%m/%d/%Y}|WH2"],
        sales := orders(),
    )
    total = sum(int(row[9]) for row in rows[1:])
    answers = {"where": {"Movement Type": ["601"]}, "sign": "negative", "period": "Posting Date"}
    return Export(workbook([*rows, [*[""] * 9, total, "EA"]]), sales, answers)


@export
def sap_mb51_german_text():
    start = "|{code}|1000|0001|"
    rows = ledger(
        "|Material|Werk|LOrt|BwA|Materialbeleg|Pos|Buch.dat.|Menge in ErfassME|EME",
        start + "261|490000{order}|{place}|{day:%d.%m.%Y}|   {qty},000-|ST",
        [start + "101|500000{order}|1|{day:%d.%m.%Y}|   {other},000 |ST"],
        sales := orders(),
    )
    rows = [["18.03.2024", "", "Dynamische Listenausgabe", "", "1"], [], rows[0], [], *rows[1:]]
    answers = {"where": {"BwA": ["261"]}, "sign": "negative", "decimal": ","}
    return Export(text(rows, "\t", "utf-16"), sales, answers)


@export
def sap_list_with_bars_and_rules():
    rows = table(
        "|Material  |Plnt|MvT|Pstng Date|  Quantity|BUn|",
        "|{code}    |1000|601|{day:%d.%m.%Y}|{qty:9}-|PC |",
        sales := orders(),
    )
    rule = ["-" * 50]
    rows = [["Material Document List"], rule, rows[0], rule, *rows[1:], rule]
    return Export(text(rows, "|"), sales, {"sign": "negative"})


@export
def business_central_item_ledger():
    end = "|{code}|{name}|MAIN|{0}|{0}|0|{amount:.2f}|{price}|No|{row}"
    rows = ledger(
        "Posting Date|Entry Type|Document Type|Document No.|Item No.|Description|Location Code|"
        "Quantity|Invoiced Quantity|Remaining Quantity|Sales Amount (Actual)|"
        "Cost Amount (Actual)|Open|Entry No.",
        "{day:%m/%d/%Y}|Sale|Sales Shipment|S-{order}" + end.replace("{0}", "{minus}"),
        [
            "{day:%m/%d/%Y}|Purchase|Purchase Receipt|P-{order}" + end.replace("{0}", "{other}"),
            "{day:%m/%d/%Y}|Negative Adjmt.||J-{order}" + end.replace("{0}", "-2"),
        ],
        sales := orders(),
    )
    return Export(workbook(rows), sales, {"where": {"Entry Type": ["Sale"]}, "sign": "negative"})


@export
def navision_danish_item_ledger():
    rows = ledger(
        "Bogføringsdato|Posttype|Bilagsnr.|Varenr.|Lokationskode|Antal|Restantal|Løbenr.",
        "{day:%d-%m-%y}|Salg|{order}|{code}|BLÅ|{minus}|0|{row}",
        ["{day:%d-%m-%y}|Køb|{order}|{code}|BLÅ|{other}|{qty}|9{row:03}"],
        sales := orders(),
    )
    answers = {"where": {"Posttype": ["Salg"]}, "sign": "negative", "item": "Varenr."}
    answers |= {"encoding": "cp1252", "date_format": "%d-%m-%y"}
    return Export(text(rows, ";", "cp1252"), sales, answers)


@export
def odoo_stock_moves():
    rows = ledger(
        "Date|Reference|Product|From|To|Done|Unit of Measure|Status",
        "{day:%F} {time}|WH/OUT/{order}|[{code}] {name}|WH/Stock|Partners/Customers|{qty}.0|Units|Done",
        [
            "{day:%F} {time}|WH/IN/{order}|[{code}] {name}|Partners/Vendors|WH/Stock|{qty}.0|Units|Done"
        ],
        sales := orders(),
    )
    return Export(text(rows), sales, {"where": {"From": ["WH/Stock"]}, "quantity": "Done"})


@export
def stock_card_with_columns_for_in_and_out():
    rows = ledger(
        "Fecha|Código|Descripción|Documento|Entradas|Salidas|Saldo",
        "{day:%d/%m/%Y}|{code}|{name}|FV-{order}||{qty}|{other}",
        ["{day:%d/%m/%Y}|{code}|{name}|FC-{order}|{other}||{other}"],
        sales := orders(["Azúcar", "Café molido", "Piña"]),
    )
    return Export(text(rows, ";", "utf-8-sig"), sales, {"quantity": "Salidas"})


@export
def tally_stock_item_vouchers():
    sales = [sale for sale in orders() if sale.code == CODES[0]]
    rows = ledger(
        "Date|Particulars|Vch Type|Vch No.|Inwards||Outwards||Closing|",
        "{day:%d-%b-%y}|{customer}|Sales|{order}|||{qty} Nos|{amount:.2f}|{other} Nos|{price}",
        [
            "{day:%d-%b-%y}|Mills Ltd|Purchase|{order}|{other} Nos|{amount:.2f}|||{other} Nos|{price}"
        ],
        sales,
    )
    above = [["Rao Traders"], ["Oak shelf"], ["Stock Item Register"], ["5-Feb-24 to 17-Mar-24"]]
    units = [*[""] * 4, *["Quantity", "Value"] * 3]
    answers = {"quantity": "Outwards Quantity", "where": {"Vch Type": ["Sales"]}, "item": "none"}
    return Export(workbook([*above, rows[0], units, *rows[1:]]), sales, answers, ids=None)


@export
def russian_movements_with_an_unsigned_quantity():
    rows = ledger(
        "Период|Регистратор|Вид движения|Номенклатура|Склад|Количество",
        "{day:%d.%m.%Y} {time}|Реализация {order}|Расход|{name}|Основной|{qty},000",
        ["{day:%d.%m.%Y} {time}|Поступление {order}|Приход|{name}|Основной|{other},000"],
        sales := orders(["Молоко", "Хлеб", "Сахар"]),
    )
    answers = {"where": {"Вид движения": ["Расход"]}, "decimal": ",", "item": "Номенклатура"}
    return Export(text(rows, ";", "cp1251"), sales, answers, ids="name")


@export
def debit_and_credit_marks_beside_unsigned_quantities():
    rows = ledger(
        "MBLNR|ZEILE|BUDAT|MATNR|WERKS|SHKZG|MENGE|MEINS",
        "49{order}|{place:04}|{day:%Y%m%d}|000000000000{code}|1000|H|{qty}|ST",
        ["50{order}|0001|{day:%Y%m%d}|000000000000{code}|1000|S|{qty}|ST"],
        sales := orders(),
    )
    answers = {"where": {"SHKZG": ["H"]}, "item": "MATNR", "period": "BUDAT"}
    return Export(text(rows), sales, answers)


# Orders and tills


def first_line_only(header, first, further, sales, is_void, states):
    rows = [header.split("|")]
    for sale in sales:
        state = states[is_void(sale)]
        rows.append(cells(first if sale.place == 1 else further, sale, state=state))
    return rows, [sale for sale in sales if not is_void(sale)]


@export
def shopify_orders():
    own = "{day:%F} {time} -0500|{qty}|{name}|{price}|{code}|true|fulfilled"
    rows, sales = first_line_only(
        "Name|Email|Financial Status|Paid at|Fulfillment Status|Currency|Subtotal|Total|Created at|"
        "Lineitem quantity|Lineitem name|Lineitem price|Lineitem sku|Lineitem requires shipping|"
        "Lineitem fulfillment status|Billing City|Cancelled at|Vendor|Location|Id|Source",
        "#{order}|{customer}@example.com|{state}|{day:%F} {time} -0500|fulfilled|USD|{amount}|"
        "{amount}|" + own + "|Leeds||Acme||55{order}|web",
        "#{order}|{customer}@example.com|||||||" + own + "|||Acme|||",
        orders(),
        lambda sale: sale.order % 11 == 0,
        ["paid", "voided"],
    )
    return Export(text(rows), sales, {"returns": "drop"})


@export
def shop_orders_cancelled_by_a_date_alone():
    sales = orders()
    rows = table(
        "Order ID|Created at|SKU|Quantity|Cancelled at", "{order}|{day:%F}|{code}|{qty}|", sales
    )
    for sale, row in zip(sales, rows[1:], strict=True):
        row[-1] = "" if sale.order % 7 else f"{sale.day:%F} {sale.time}"
    kept = [sale for sale in sales if sale.order % 7]
    return Export(text(rows), kept, {"where": {"Cancelled at": [""]}})


@export
def odoo_french_sales_orders():
    rows, sales = first_line_only(
        "Référence commande|Date de la commande|Client|Statut|Lignes de la commande/Produit|"
        "Lignes de la commande/Quantité|Lignes de la commande/Prix unitaire",
        "S0{order}|{day:%F} {time}|{customer}|{state}|[{code}] {name}|{qty}|{price}",
        "||||[{code}] {name}|{qty}|{price}",
        orders(["Étagère", "Crochet", "Lampe"]),
        lambda sale: sale.order % 5 == 0,
        ["Bon de commande", "Devis envoyé"],
    )
    return Export(workbook(rows), sales, {"where": {"Statut": ["Bon de commande"]}})


@export
def square_item_details():
    rows = table(
        "Date|Time|Time Zone|Category|Item|Qty|Price Point Name|SKU|Modifiers Applied|Gross Sales|"
        "Discounts|Net Sales|Tax|Transaction ID|Device Name|Event Type|Location|Dining Option|"
        "Customer ID|Unit|Count",
        "{day:%F}|{time}|Eastern Time (US & Canada)|Home|{name}|{qty}.0|Regular|||${amount:.2f}|"
        "$0.00|${amount:.2f}|$0.00|tx{order}|Till 1|Payment|High St||{customer}|ea|{qty}",
        sales := orders(),
    )
    return Export(text([rows[0], *rows[:0:-1]]), sales, ids="name")


@export
def amazon_transactions():
    rows = ledger(
        "date/time|settlement id|type|order id|sku|description|quantity|marketplace|"
        "product sales|selling fees|total",
        "{day:%b %d, %Y} {time} PST|7701|Order|111-{order}|{code}|{name}|{qty}|amazon.com|"
        "{amount:.2f}|-1.20|{amount:.2f}",
        [
            "{day:%b %d, %Y} {time} PST|7701|Service Fee|||Advertising|||0|0|-{price}",
            "{day:%b %d, %Y} {time} PST|7701|Adjustment||{code}|Lost|1||0|0|{price}",
        ],
        sales := orders(),
    )
    notes = [["Includes marketplace transactions"], ["All amounts in USD, unless specified"]]
    return Export(
        text([*notes, *rows], encoding="utf-8-sig"), sales, {"where": {"type": ["Order"]}}
    )


@export
def woocommerce_lines():
    rows, sales = first_line_only(
        "Order Number|Order Status|Order Date|City (Billing)|Order Total Amount|SKU|Item #|"
        "Item Name|Quantity (- Refund)|Item Cost",
        template
        := "{order}|{state}|{day:%F} {time}|York|{amount}|{code}|{place}|{name}|{qty}|{price}",
        template,
        orders(),
        lambda sale: sale.order % 8 == 0,
        ["Completed", "Failed"],
    )
    return Export(text(rows), sales, {"where": {"Order Status": ["Completed"]}})


@export
def quickbooks_sales_by_product():
    sales, rows = orders(), [["Acme Inc"], ["Sales by Product/Service Detail"], ["All Dates"], []]
    rows.append(
        [
            "",
            "Date",
            "Transaction Type",
            "Num",
            "Customer",
            "Qty",
            "Sales Price",
            "Amount",
            "Balance",
        ]
    )
    for name in NAMES:
        own = [sale for sale in sales if sale.name == name]
        template = "|{day:%m/%d/%Y}|Invoice|{order}|{customer}|{qty}.00|{price}|{amount}|{other}"
        total = [f"Total for {name}", *[""] * 4, sum(sale.qty for sale in own), "", 99.5, ""]
        rows += [[name], *(cells(template, sale) for sale in own), total]
    rows += [["TOTAL", *[""] * 4, sum(sale.qty for sale in sales), "", 298.5, ""], [], []]
    rows.append(["Monday, Mar 18, 2024 09:14:02 AM GMT-7 - Accrual Basis"])
    return Export(workbook(rows), sales, ids="name")


@export
def brazilian_invoices():
    rows, sales = first_line_only(
        "Nº NF|Emissão|Situação|Cód. Produto|Descrição|Qtde|Vlr. Unitário|Vlr. Total",
        template := "{order}|{day:%d/%m/%Y}|{state}|{code}|{name}|{qty},00|R$ 3,50|R$ {other},50",
        template,
        orders(["Feijão", "Açúcar", "Pão francês"]),
        lambda sale: sale.order % 9 == 0,
        ["Autorizada", "Cancelada"],
    )
    answers = {"where": {"Situação": ["Autorizada"]}, "quantity": "Qtde", "encoding": "cp1252"}
    return Export(text(rows, ";", "cp1252"), sales, answers)


@export
def japanese_till():
    rows = table(
        "売上日|伝票番号|商品コード|商品名|数量|単価|金額",
        "{day:%Y/%m/%d}|{order}|{code}|{name}|{qty}|300|{other}",
        sales := orders(["緑茶", "おにぎり", "サンドイッチ"]),
    )
    answers = {"quantity": "数量", "item": "商品名", "repeats": "sum"}
    return Export(text(rows, encoding="cp932"), sales, answers, ids="name")


@export
def turkish_invoices():
    rows = table(
        "Tarih|Fatura No|Stok Kodu|Stok Adı|Miktar|Birim|Tutar",
        "{day:%d.%m.%Y}|{order}|{code}|{name}|{qty}|Adet|{other},50",
        sales := orders(["Şeker", "Yoğurt", "Çay"]),
    )
    answers = {"quantity": "Miktar", "item": "Stok Kodu", "encoding": "cp1254", "repeats": "sum"}
    return Export(text(rows, ";", "cp1254"), sales, answers)


@export
def credit_notes_with_positive_quantities():
    rows = ledger(
        "Tipo doc.|Numero|Data|Codice articolo|Descrizione|Q.tà|Importo",
        "Fattura|{order}|{day:%d/%m/%Y}|{code}|{name}|{qty}|{other},20",
        ["Nota di credito|{order}|{day:%d/%m/%Y}|{code}|{name}|{qty}|{other},20"],
        sales := orders(),
    )
    return Export(text(rows, ";"), sales, {"where": {"Tipo doc.": ["Fattura"]}, "quantity": "Q.tà"})


@export
def till_with_a_void_flag():
    rows = ledger(
        "Order Id|Sent Date|Menu Item|Menu Group|Net Price|Qty|Void?",
        "{order}|{day:%m/%d/%y} {time}|{name}|Mains|{amount:.2f}|{qty}|false",
        ["{order}|{day:%m/%d/%y} {time}|{name}|Mains|{amount:.2f}|{qty}|true"],
        sales := orders(),
    )
    return Export(text(rows), sales, {"where": {"Void?": ["false"]}}, ids="name")


# Public data sets


@export
def superstore():
    rows = table(
        "Row ID|Order ID|Order Date|Ship Date|Ship Mode|Customer ID|Segment|Region|Product ID|"
        "Category|Product Name|Sales|Quantity|Discount|Profit",
        "{row}|CA-{order}|{day:%m/%d/%Y}|{day:%m/%d/%Y}|Standard Class|{customer}|Consumer|West|"
        "{code}|Furniture|{name}|{amount:.2f}|{qty}|0.2|{price}",
        sales := orders(),
    )
    return Export(text(rows), sales)


@export
def state_liquor_sales():
    rows = table(
        "Invoice/Item Number|Date|Store Number|Category|Vendor Number|Item Number|Item Description|"
        "Pack|Bottle Volume (ml)|State Bottle Cost|Bottles Sold|Sale (Dollars)|Volume Sold (Liters)",
        "INV-{order}{place:03}|{day:%m/%d/%Y}|2633|1031|260|{code}|{name}|12|750|{price}|{qty}|"
        "{amount:.2f}|{qty}.75",
        sales := orders(),
    )
    return Export(text(rows), sales, {"quantity": "Bottles Sold"})


@export
def store_inventory_with_a_forecast():
    rows = table(
        "Date|Store ID|Product ID|Category|Inventory Level|Units Sold|Units Ordered|"
        "Demand Forecast|Price|Weather Condition|Holiday/Promotion",
        "{day:%F}|S001|{code}|Home|{other}|{qty}|{row}|{amount:.2f}|{price}|Sunny|0",
        sales := history(DAYS),
    )
    return Export(text(rows), sales)


@export
def warehouse_demand_in_brackets():
    rows = table(
        "Product_Code|Warehouse|Product_Category|Date|Order_Demand",
        "Product_{code}|Whse_J|Category_028|{day.year}/{day.month}/{day.day}|{qty} ",
        sales := orders(),
    )
    rows += [["Product_410023", "Whse_J", "Category_028", "NA", "(1)"]]
    return Export(text(rows), sales, {"where": {"Date": ["*"]}})


@export
def meals_by_numbered_week():
    sales = history(range(1, 61))
    rows = table(
        "id|week|center_id|meal_id|checkout_price|base_price|emailer_for_promotion|num_orders",
        "1{other}{row:03}|{day}|55|{code}|{price}|{price}|0|{qty}",
        sales,
    )
    return Export(text(rows), sales)


@export
def health_logistics_report():
    rows = table(
        "year|month|region|site_code|product_code|stock_initial|stock_received|stock_distributed|"
        "stock_adjustment|stock_end|average_monthly_consumption|stock_stockout_days|stock_ordered",
        "{day.year}|{day.month}|North|C4001|{code}|{other}|{row}|{qty}|0|{other}|{amount:.0f}|0|9",
        sales := history(MONTHS),
    )
    return Export(text(rows), sales, {"quantity": "stock_distributed"})


@export
def sales_and_returns_in_two_columns():
    rows = table(
        "Semana|Agencia_ID|Canal_ID|Producto_ID|Venta_uni_hoy|Venta_hoy|Dev_uni_proxima",
        "{day}|1110|7|{code}|{qty}|{amount:.2f}|0",
        sales := history(range(3, 40)),
    )
    return Export(text(rows), sales, {"quantity": "Venta_uni_hoy"})


@export
def money_beside_units_of_an_unknown_name():
    rows = table(
        "Month|SKU|Cases|Net Sales",
        "{day:%b-%y}|{code}|{qty}|${amount:,.2f}",
        sales := history(MONTHS),
    )
    return Export(text(rows), sales, {"quantity": "Cases"})


@export
def statistics_office_with_measures_in_rows():
    sales, header = history(MONTHS), "REF_DATE|GEO|Principal statistics|Product|UOM|VALUE|STATUS"
    rows = table(header, "{day:%Y-%m}|Canada|Sales|{name}|Units|{qty}|", sales)
    rows += table(header, "{day:%Y-%m}|Canada|Inventories|{name}|Units|{other}|", sales)[1:]
    return Export(text(rows), sales, {"where": {"Principal statistics": ["Sales"]}}, ids="name")


@export
def warehouse_table_in_parquet():
    sales = history(DAYS)
    days = pd.DatetimeIndex([sale.day for sale in sales]).tz_localize("Asia/Tokyo")
    columns = {
        "business_date": days.tz_convert("UTC"),
        "product_key": [int(f"987654321098{sale.code}") for sale in sales],
        "units_sold": [sale.qty for sale in sales],
        "tags": [["a", "b"]] * len(sales),
        "loaded_at": pd.Timestamp("2024-04-01 03:00"),
    }
    return Export(pd.DataFrame(columns).to_parquet(), sales)


# Pivot tables and planners' sheets


@export
def pivot_with_years_over_months():
    _, items = across(sales := history(MONTHS), "{day}")
    months = list(MONTHS[:12].strftime("%b"))
    rows = [["Sum of Qty", "Column Labels"]]
    rows.append(
        ["", "2022", *[""] * 11, "2022 Total", "2023", *[""] * 11, "2023 Total", "Grand Total"]
    )
    rows.append(["Row Labels", *months, "", *months, "", ""])
    series = [(first.name, y) for first, y in items]
    series.append(("Grand Total", np.sum([y for _, y in items], axis=0).tolist()))
    rows += [[name, *y[:12], sum(y[:12]), *y[12:], sum(y[12:]), sum(y)] for name, y in series]
    return Export(workbook(rows), sales, ids="name")


@export
def compact_pivot_with_groups_among_its_items():
    labels, items = across(sales := history(MONTHS), "{day:%Y-%m}")
    shelf, hook, lamp = (np.array(y) for _, y in items)
    series = {"Fittings": shelf + hook, NAMES[0]: shelf, NAMES[1]: hook, "Lighting": lamp}
    series |= {NAMES[2]: lamp, "Gesamtergebnis": shelf + hook + lamp}
    rows = [["Zeilenbeschriftungen", *labels], *([name, *y] for name, y in series.items())]
    return Export(text(rows, ";"), sales, {"totals": "drop"}, ids="name")


@export
def pivot_with_months_under_each_item():
    sales, rows = history(MONTHS), [["Artículo", "Mes", "Suma de Unidades"]]
    for name in NAMES:
        own = [sale for sale in sales if sale.name == name]
        rows += [[name if s is own[0] else "", f"{s.day:%m/%Y}", s.qty] for s in own]
        rows.append([f"Total {name}", "", sum(sale.qty for sale in own)])
    rows.append(["Total general", "", sum(sale.qty for sale in sales)])
    return Export(workbook(rows), sales, {"fill_down": ["Artículo"]}, ids="name")


@export
def planning_book_with_key_figures():
    labels, items = across(sales := history(WEEKS), "W{day:%V %G}")
    rows = [["Product ID", "Location ID", "Key Figure", *labels]]
    for first, y in items:
        figures = {"Actuals Qty": y, "Statistical Fcst Qty": [50] * 60, "Stock on Hand": y[::-1]}
        rows += [[first.code, "DC1", name, *values] for name, values in figures.items()]
    return Export(text(rows), sales, {"where": {"Key Figure": ["Actuals Qty"]}})


@export
def months_over_quantity_and_value():
    labels, items = across(sales := history(MONTHS), "{day:%b %Y}")
    rows = [
        ["Acme Ltd"],
        ["Sales by month"],
        [],
        ["", *(cell for label in labels for cell in (label, ""))],
    ]
    rows.append(["Item", *["Qty", "Amount"] * len(labels)])
    for first, y in items:
        rows.append([first.name, *(cell for qty in y for cell in (qty, qty * first.price))])
    return Export(workbook(rows), sales, ids="name")


@export
def dutch_weeks_across_with_a_total_and_a_mean():
    labels, items = across(sales := history(WEEKS), "{day:%G-W%V}")
    rows = [
        ["Artikelnummer", "Omschrijving", "Voorraad", *labels, "Totaal", "Gemiddeld"],
        ["-"] * 65,
    ]
    rows += [[first.code, first.name, 12, *y, sum(y), round(np.mean(y))] for first, y in items]
    return Export(text(rows, ";"), sales)


@export
def polish_months_by_name():
    names = "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik"
    names = [*names.split(), "listopad", "grudzień"]
    sales = history(MONTHS, ["Mąka", "Żółty\xa0ser", "Masło"])
    rows = [["Rok", "Miesiąc", "Produkt", "Ilość"]]
    rows += [[s.day.year, names[s.day.month - 1], s.name, s.qty] for s in sales]
    return Export(text(rows, ";", "cp1250"), sales, {"encoding": "cp1250"}, ids="name")


@export
def bakery_sheet_with_weather():
    _, items = across(sales := history(DAYS, ["Brezel", "Semmel", "Krapfen"]), "{day}")
    rows = [["Datum", "Wochentag", "KW", *(first.name for first, _ in items), "Temperatur"]]
    for at, day in enumerate(DAYS):
        start = [f"{day:%d.%m.%Y}", day.day_name()[:2], day.week]
        rows.append([*start, *(y[at] for _, y in items), f"{at % 9},5"])
    answers = {"quantity": ["Brezel", "Semmel", "Krapfen"]}
    return Export(text(rows, ";"), sales, answers, ids="name")


@export
def weekly_ranges_from_a_retailer():
    sales = history(WEEKS)
    rows = [["Week", "UPC", "Description", "Unit Sales", "Dollar Sales", "Unit Sales Year Ago"]]
    for sale in sales:
        week = f"{sale.day:%m/%d/%Y} - {sale.day + pd.Timedelta(days=6):%m/%d/%Y}"
        rows.append([week, *cells("00{code}|{name}|{qty}|{amount:.2f}|{other}", sale)])
    return Export(text(rows), sales, {"quantity": "Unit Sales"})


@export
def pivot_with_measures_over_months():
    labels, items = across(sales := history(MONTHS), "{day:%m.%Y}")
    rows = [["", "Umsatz", *[""] * 23, "Menge", *[""] * 23], ["Artikel", *labels, *labels]]
    rows += [[first.code, *(qty * 7 for qty in y), *y] for first, y in items]
    return Export(text(rows, ";"), sales)


@export
def headings_of_a_month_and_a_measure():
    labels, items = across(sales := history(MONTHS), "{day:%b-%y}")
    rows = [["Part", *(f"{label} {what}" for label in labels for what in ("Fcst", "Actual"))]]
    rows += [[first.code, *(cell for qty in y for cell in (50, qty))] for first, y in items]
    return Export(text(rows), sales, {"quantity": "Actual"})


@export
def report_with_regions_under_their_items_and_no_grand_total():
    labels, items = across(sales := history(WEEKS), "{day:%d/%m/%Y}")
    shelf, hook, lamp = (np.array(y) for _, y in items)
    series = {NAMES[0]: shelf, NAMES[1]: hook, "Quincaillerie": shelf + hook}
    series |= {NAMES[2]: lamp, "Luminaires": lamp}
    rows = [["Désignation", *labels], *([name, *y] for name, y in series.items())]
    return Export(workbook(rows), sales, {"totals": "drop"}, ids="name")


@export
def shop_orders_with_a_location_for_some():
    sales = orders()
    rows = table("Order No|Date|SKU|Qty|Location", "{order}|{day:%F}|A{code}|{qty}|", sales)
    for sale, row in zip(sales, rows[1:], strict=True):
        row[-1] = "" if sale.order % 3 else "Market stall"
    return Export(text(rows), sales, {"item": ["SKU"]})


@export
def finnish_lines_with_nothing_but_numbers():
    rows = table(
        "Pvm|Tuotenro|Kpl", "{day.day}.{day.month}.{day.year}|{code}|{qty}", sales := orders()
    )
    return Export(text(rows, ";"), sales, {"quantity": "Kpl", "item": "Tuotenro"})


@export
def netsuite_saved_search():
    rows = ledger(
        "Internal ID|Date|Type|Document Number|Name|Item|Quantity|Amount",
        "{order}|{day.month}/{day.day}/{day.year}|Invoice|INV{order}|{customer}|{code}|{qty}|{price}",
        [
            "{order}|{day.month}/{day.day}/{day.year}|Sales Order|SO{order}|{customer}|{code}|{qty}|1"
        ],
        sales := orders(),
    )
    return Export(text(rows), sales, {"where": {"Type": ["Invoice"]}})


@export
def erpnext_stock_ledger():
    rows = ledger(
        "Date|Item|Item Name|Stock UOM|In Qty|Out Qty|Balance Qty|Warehouse|Voucher Type|Voucher #",
        "{day:%d-%m-%Y} {time}|{code}|{name}|Nos|0|{minus}|{other}|Stores|Delivery Note|DN-{order}",
        ["{day:%d-%m-%Y} {time}|{code}|{name}|Nos|50|0|{other}|Stores|Purchase Receipt|PR-{order}"],
        sales := orders(),
    )
    return Export(text(rows), sales, {"quantity": "Out Qty", "sign": "negative"})


@export
def xero_invoices():
    rows, sales = first_line_only(
        "ContactName|InvoiceNumber|InvoiceDate|DueDate|Total|InventoryItemCode|Description|"
        "Quantity|UnitAmount|LineAmount|AccountCode|Currency|Type|Status",
        template := "{customer}|INV-{order}|{day:%d/%m/%Y}|{day:%d/%m/%Y}|{amount:.4f}|{code}|"
        "{name}|{qty}.0000|{price}|{amount:.4f}|200|GBP|Sales invoice|{state}",
        template,
        orders(),
        lambda sale: sale.order % 9 == 0,
        ["Paid", "Draft"],
    )
    return Export(text(rows), sales, {"where": {"Status": ["Paid"]}})


@export
def etsy_sold_items():
    rows = table(
        "Sale Date|Item Name|Buyer|Quantity|Price|Item Total|Currency|Transaction ID|Listing ID|"
        "Date Paid|Date Shipped|Order ID|Order Type|SKU",
        "{day:%m/%d/%y}|{name}|{customer}|{qty}|{price}|{amount:.2f}|USD|39{row:05}|7{code}|"
        "{day:%m/%d/%Y}|{day:%m/%d/%Y}|{order}|online|",
        sales := orders(),
    )
    return Export(text(rows), sales, ids="name")


@export
def marketplace_report_with_an_index():
    rows, sales = first_line_only(
        "index|Order ID|Date|Status|Fulfilment|Style|SKU|Category|Size|ASIN|Qty|currency|Amount",
        template := "{row}|405-{order}|{day:%m-%d-%y}|{state}|Merchant|J{code}|J{code}-M|Set|M|"
        "B0{code}|{qty}|INR|{amount:.2f}",
        template,
        orders(),
        lambda sale: sale.order % 9 == 0,
        ["Shipped - Delivered to Buyer", "Cancelled"],
    )
    return Export(text(rows), sales, {"returns": "drop"})


@export
def pizza_orders():
    rows = table(
        "order_details_id|order_id|pizza_id|quantity|order_date|order_time|unit_price|total_price|"
        "pizza_size|pizza_category|pizza_name",
        "{row}|{order}|p{code}_m|{qty}|{day:%m/%d/%Y}|{time}|{price}|{amount:.2f}|M|Classic|{name}",
        sales := orders(),
    )
    return Export(text(rows), sales, {"item": "pizza_id"})


@export
def french_bakery_tickets():
    rows = table(
        "|date|time|ticket_number|article|Quantity|unit_price",
        "{row}|{day:%F}|{time}|{order}.0|{name}|{qty}.0|0,90 €",
        sales := orders(["BAGUETTE", "PAIN AU CHOCOLAT", "CAFE OU EAU"]),
    )
    return Export(text(rows), sales, ids="name")


@export
def chinese_outbound_list():
    rows = ledger(
        "单据日期|单据编号|单据状态|物料编码|物料名称|实发数量|仓库",
        "{day.year}年{day.month}月{day.day}日|XS{order}|已审核|{code}|{name}|{qty}|成品仓",
        ["{day.year}年{day.month}月{day.day}日|XS{order}|暂存|{code}|{name}|{qty}|成品仓"],
        sales := orders(["螺丝", "垫片", "轴承"]),
    )
    answers = {"quantity": "实发数量", "item": "物料编码", "where": {"单据状态": ["已审核"]}}
    return Export(text(rows, encoding="gbk"), sales, answers)


@export
def sap_bw_query_with_results():
    sales, rows = history(MONTHS), [["Material", "", "Cal. year / month", "Billed Quantity"]]
    for code in CODES:
        own = [sale for sale in sales if sale.code == code]
        rows += [cells("{code}|{name}|{day:%m.%Y}|{qty} PC", sale) for sale in own]
        rows.append([code, own[0].name, "Result", f"{sum(sale.qty for sale in own)} PC"])
    rows.append(["Overall Result", "", "", f"{sum(sale.qty for sale in sales)} PC"])
    return Export(text(rows, ";"), sales)


@export
def database_dump_with_a_count_of_rows():
    rows = table(
        "TransactionID|ProductID|TransactionDate|TransactionType|Quantity|ModifiedDate",
        "{row}|{code}|{day:%F} 00:00:00.000|S|{qty}|{day:%F} 00:00:00.000",
        sales := orders(),
    )
    rows += [[900 + at, CODES[0], f"{d:%F} 00:00:00.000", "W", 4, ""] for at, d in enumerate(DAYS)]
    rows += [[], [f"({len(rows) - 1} rows affected)"]]
    return Export(text(rows, "\t"), sales, {"where": {"TransactionType": ["S"]}})
