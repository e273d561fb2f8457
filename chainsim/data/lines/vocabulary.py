"""The words that exports use for kinds of line, in lower case and without accents.

They only decide whether to ask, and which answer to offer first. No line is ever left out because
of a word.
"""

from chainsim.data.words import CODE, GROUP, ORDER, RETURN, folded, word_set, words

CANCELLED = word_set(
    "cancelled canceled cancel cancellation void voided storno storniert anulado anulada cancelado "
    "cancelada annule annulee annullato annullata geannuleerd anulowane makulerad deleted"
)
NEVER_DEMAND = CANCELLED | word_set(
    "draft quote quotation estimate proforma rejected declined failed expired abandoned lost test "
    "forecast budget plan planned target entwurf angebot abgelehnt prognose borrador presupuesto "
    "cotizacion rechazado prevision brouillon devis refuse rascunho orcamento cotacao bozza "
    "preventivo concept offerte offert utkast kladde tilbud szkic oferta черновик отменен"
)
SALE = word_set(
    "sale sales sold issue issued issues invoice invoiced shipment shipped ship delivery delivered "
    "done complete completed fulfilled paid closed posted confirmed approved released billed "
    "dispatched dispensed consumption usage demand actual actuals order ordered out outbound ok "
    "success successful final valid regular standard normal "
    "verkauf warenausgang ausgang abgang entnahme verbrauch rechnung lieferung geliefert bezahlt "
    "erledigt abgeschlossen venta salida factura entregado pagado completado vente sortie facture "
    "livre livree paye payee venda saida entregue pago concluido vendita uscita scarico fattura "
    "consegnato pagato verkoop uitgifte factuur geleverd betaald sprzedaz продажа расход"
)
OTHER_MOVEMENT = word_set(
    "receipt receipts receive received receiving purchase purchases transfer adjustment scrap "
    "scrapped inbound restock stocktake opening closing stock stocks inventory inventories "
    "vendors suppliers "
    "wareneingang eingang zugang einkauf umlagerung umbuchung inventur bestand verschrottung "
    "entrada compra recepcion traspaso traslado ajuste transferencia entree reception achat "
    "transfert inventaire entrata carico acquisto trasferimento rettifica ontvangst inkoop "
    "inleverans przyjecie zakup приход поступление перемещение"
)
STAGES = (
    ORDER,
    word_set("delivery shipment lieferung lieferschein livraison albaran"),
    word_set("invoice rechnung facture factura fattura factuur"),
)
"""One sale may have a document of each of these."""
UNSETTLED = word_set(
    "open pending processing process progress hold backorder backordered partial partially "
    "unfulfilled unpaid authorized awaiting new disputed resolved transit offen pendiente pendente"
)
WAY_OF_SELLING = word_set(
    "online offline web internet store instore shop retail wholesale phone cash card credit debit "
    "pos in b c direct export domestic pickup takeaway dine member consumer corporate business"
)
CASH = word_set("cash efectivo dinheiro especes contanti contant tunai")

PROGRESS = word_set(
    "status state etat statut stato estatus situacao situacion zustand stav tila allapot durum "
    "статус 状态"
)
"""Headings for how far an order has come."""
STATUS = (PROGRESS - {"state"}) | word_set(
    "movement mvt mvmt bwart bwa bewegung movimiento movimento mouvement mutatie ruchu direction "
    "belegart belegtyp auftragsart buchungsart vorgang vorgangsart doctype fkart auart операция "
    "shkzg"
)
STATUS_ENDINGS = ("status", "bewegungsart", "mutatiesoort", "transaktionstyp", "movementtype")
TYPE = word_set("type typ tipo art kind soort rodzaj laji tyyppi тип вид")
OF_A_LINE = word_set(
    "document doc transaction trans txn tran entry voucher vch record posting billing invoice "
    "documento comprobante transaccion operacion operacao operation piece dokumentu документа"
)
OF_SOMETHING_ELSE = (GROUP - {"state", "type", "line"}) | word_set(
    "item product article sku material client kunde cliente supplier vendor payment pay tender "
    "shipping ship carrier holiday promo promotion weather day weekday marital member membership "
    "loyalty employee salesperson rep seller cashier gender currency size colour color price "
    "discount tax name description unit uom priority mode method stock availability "
    "retailer account pago pagamento paiement zahlungsart"
)
"""A heading with one of these is about the customer, the item or the day, and not the line."""


def heading_says(name: str) -> str:
    """Whether a column holds a line's "status", some "type", "something else", or is "unknown"."""
    own = words(name)
    is_status = bool(own & STATUS) or any(word.endswith(STATUS_ENDINGS) for word in own)
    if own & CANCELLED and own - CANCELLED <= {"is", "flag", "order"}:
        return "status"
    if "location" in own and own & {"source", "destination", "from", "to"}:
        return "unknown"  # Of a stock move, which may come from a supplier.
    is_status |= "state" in own and bool(own & (OF_A_LINE | {"order"}))
    others = own & OF_SOMETHING_ELSE
    if is_status and others <= {"payment", "shipping", "ship", "item", "stock", "name"}:
        return "something else" if own == {"stock", "status"} else "status"
    if own & TYPE and own & OF_A_LINE and not others - {"item"}:
        return "status"
    if others:
        return "something else"
    return "type" if own & TYPE and len(own - CODE) < 4 else "unknown"


def value_says(text: str) -> str:
    """Whether a line is "demand", "not demand", a "return", "unsettled" or "unknown"."""
    own = words(text)
    if len(own) > 5 or own & {"not", "no", "nicht", "non"}:
        return "unknown"
    if own & NEVER_DEMAND:
        return "not demand"
    if own & RETURN or ("credit" in own and own & {"note", "memo"}):
        return "return"
    if own & OTHER_MOVEMENT and not own & {"sale", "sales", "issue", "of"}:
        return "not demand"
    if own & UNSETTLED:
        return "unsettled"
    return (
        "demand" if own & SALE or (len(text) > 2 and own and own <= WAY_OF_SELLING) else "unknown"
    )


def are_ways_to_pay(texts: list[str]) -> bool:
    """Beside cash, a transfer is a bank's, and no movement of stock."""
    others = [text for text in texts if not words(text) & {"transfer", "transferencia"}]
    has_cash = any(folded(text) in CASH for text in others)
    return has_cash and all(value_says(text) in ("demand", "unknown") for text in others)
