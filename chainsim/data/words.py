"""The words that people use for columns, months and totals, in the commoner languages."""

import re
import unicodedata
from functools import lru_cache


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


USUAL_NAMES = {
    "item": "uniqueid id item itemid sku product productid article store storeid brand location",
    "period": "ds period t time date day week month quarter year",
    "quantity": "y quantity qty demand sales units unitssold sold volume",
}
"""Whole names that settle a column's role. The sets below are words within a name."""

_USUAL = {role: word_set(names) for role, names in USUAL_NAMES.items()}
PRODUCT = word_set(
    "item sku product prod article material model part stockcode upc ean gtin asin barcode series "
    "artikel artikelnummer artikelnr produkt produto producto produit prodotto articulo articolo "
    "itemcode itemno itemname productcode productname partno"
)
DESCRIPTION = word_set("name description desc title bezeichnung nombre nome libelle descripcion")
GROUP = word_set(
    "store shop location warehouse depot site plant branch outlet region state country city market "
    "channel category family group line type class dept department segment brand customer filiale "
    "lager tienda loja magasin"
)
CODE = word_set("id no nr nbr num number code key ref codigo cod codice kod")
UNITS = word_set(
    "quantity qty qte qtd qtde qta units pieces pcs menge stuck anzahl absatz cantidad unidades "
    "quantidade quantite quantita aantal antal ilosc"
)
DEMAND = UNITS | word_set(
    "demand sales sold volume orders ordered shipments shipped consumption usage verkauf nachfrage "
    "bedarf ventas vendas ventes vendite demanda demande consumo verkoop"
)
ISSUED = word_set("issued dispensed consumed")
"""Demand on a stock card, where nothing is called a sale."""
GIVEN_OUT = ISSUED | word_set("distributed used sold shipped")
"""What has left the stock, even in a heading such as `stock_distributed`."""
STOCK = word_set("stock inventory")
STOCK_LEVEL = STOCK | word_set("instock hand onhand soh available availability remaining bestand")
MONEY = word_set("money betrag importe importo montant bedrag")
AMOUNT = word_set("amount total value paid payment")
"""Of money or of units."""
MEASURE = word_set(
    "price cost revenue profit margin discount tax amount usd eur gbp rate ratio percent pct share "
    "index stock inventory hand forecast budget plan target promo promotion holiday flag weekday "
    "weekend temperature temp cumulative accumulated ytd lag returned returns capacity weight per "
    "lost refunded cancelled canceled remaining purchased available pack min max reorder safety "
    "hour rep person open close high low preis umsatz bestand precio preco prix prezzo temperatura"
)
DOCUMENT = word_set(
    "invoice transaction receipt ticket rechnung beleg factura facture invoiceno rechnungsnr "
    "rechnungsnummer belegnr belegnummer bestellnr bestellnummer auftragsnr auftragsnummer"
)
ORDER = word_set("order auftrag bestellung pedido commande ordine bestelling zamowienie ordre")
DERIVED = word_set(
    "avg average mean moving rolling ma sma ema smoothed trend previous prev prior last ly py amc "
    "durchschnitt mittel mittelwert gleitend vorjahr vormonat vorwoche promedio media medio movil "
    "anterior moyenne moyen precedent gemiddelde gemiddeld"
)
HELPER = word_set(
    "hours days holidays weather rain stunde stunden wochentag feiertag temperatur wetter hora "
    "horas festivo feriado heure heures ferie ora ore uur uren"
)
"""With `MEASURE` and `PERIOD`, the headings of columns that stand beside items but are none."""
PARTS = {
    "year": word_set("year yr yyyy jahr ano anio annee anno jaar rok yıl"),
    "quarter": word_set("quarter qtr quartal trimestre kwartaal"),
    "month": word_set("month mon mo mm monat mes mois mese maand miesiac ay"),
    "week": word_set("week wk w kw cw woche kalenderwoche semana semaine settimana"),
    "day": word_set("day d dd tag dia jour giorno dag"),
}
DATE = word_set("date ds datum data fecha datetime timestamp")
PERIOD = DATE | word_set("period periode periodo t time") | frozenset().union(*PARTS.values())
FILLERS = word_set("iso cal calendar of the")
TOTAL = word_set(
    "total totals subtotal sum totaal totale totales totaux gesamt gesamtergebnis ergebnis summe "
    "insgesamt zwischensumme soma suma razem итого всего 合计 总计 合計"
)
RETURN = word_set(
    "return returns returned refund refunded creditnote creditmemo cancelled canceled void voided "
    "retour retoure storno gutschrift devolucion devolucao"
)
UNIT_NAMES = word_set("unit uom unitofmeasure salesunit einheit me unidad unidade unite")
STATISTICS = word_set(
    "variance var std stdev sd standard deviation dev min max minimum maximum median cv bullwhip "
    "bwr ratio varianz mittelwert standardabweichung varianza"
)
ROUND = word_set("round turn runde ronda")
"""The periods of a game."""
SUMMARY = word_set("all overall average avg mean")

_RUN_TOGETHER = {
    first + last: (first, last)
    for first in word_set("order invoice sales ship product item customer store unit quantity qty")
    for last in word_set("id number code name date quantity qty ordered sold price cost amount")
    if first + last not in PRODUCT | DOCUMENT
}
"""Databases write their headings in one case, so that nothing shows where a word ends."""

_MONTHS = """
january januar janner janvier enero janeiro gennaio januari январь
february februar fevrier febrero fevereiro febbraio februari февраль
march marz maerz mrz mars marzo marco maart mrt март
april avril abril aprile апрель
may mai mayo maio maggio mei maj май
june juni juin junio junho giugno июнь
july juli juillet julio julho luglio июль
august aout agosto augustus augusti август
september septembre septiembre setembro settembre сентябрь
october oktober octobre octubre outubro ottobre октябрь
november novembre noviembre novembro ноябрь
december dezember decembre diciembre dezembro dicembre desember декабрь
"""
_MONTHS_IN_FULL = (
    "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad "
    "grudzien",
    "ocak subat mart nisan mayıs haziran temmuz agustos eylul ekim kasım aralık",
)
"""Their first letters start many an item's code, as in LIP-20, and so are not taken for months."""


def folded(text: str) -> str:
    """In lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


MONTHS = {
    name[:length]: number
    for number, names in enumerate(folded(_MONTHS).strip().splitlines(), 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"  # Both juin and juillet.
} | {name: number for names in _MONTHS_IN_FULL for number, name in enumerate(names.split(), 1)}


@lru_cache(maxsize=1 << 17)
def words(name: str) -> frozenset[str]:
    """The words of `Weekly_Sales`, `InvoiceNo`, `ORDERDATE` or `Qty (pcs)`."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).replace("#", " no ")
    found = re.findall(r"[^\W\d_]+", folded(apart))
    return frozenset(part for word in found for part in _RUN_TOGETHER.get(word, (word,)))


def simplified(name: str) -> str:
    return re.sub(r"[\s_-]", "", str(name)).casefold()


def plain_name(name: str) -> str:
    """Without regard to case, nor to the kind or number of spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).replace("\u200b", "").casefold().split())


def is_usual(role: str, name: str) -> bool:
    return simplified(name) in _USUAL[role]


def is_total(text: str) -> bool:
    return bool(words(text) & TOTAL) or folded(text).strip(" :") in SUMMARY


def part_named(name: str) -> str | None:
    """The part of a date that a column such as `Year` or `week_no` holds."""
    own = words(name) - CODE - FILLERS
    own = own - {"year"} if "of" in words(name) and len(own) > 1 else own
    lettered = not re.search("[0-9]", name)
    return next((part for part, known in PARTS.items() if lettered and own and own <= known), None)
