"""The usual names of a chain's tiers, by which a sheet such as a beer game's is read unasked."""

from collections.abc import Sequence

from chainsim.data.words import UNITS, word_set, words

ROLES = (
    word_set("customer customers consumer consumers market kunde kunden cliente client"),
    word_set("retailer retail shop store einzelhandel einzelhandler minorista detaillant"),
    word_set("wholesaler wholesale depot grosshandel grosshandler mayorista grossiste"),
    word_set("distributor distribution verteiler distribuidor distributeur"),
    word_set(
        "factory manufacturer producer brewery brewer plant production fabrik hersteller brauerei "
        "fabrica fabricante usine fabricant brasserie"
    ),
    word_set("supplier lieferant proveedor fournisseur"),
)
"""From the customers upstream."""
CUSTOMER, RETAILER = 0, 1
ORDERS = word_set(
    "order orders ordered purchases bestellung bestellungen bestellmenge pedido pedidos commande "
    "commandes"
)
INCOMING = word_set("demand sales incoming nachfrage absatz demanda ventas demande ventes")
NEUTRAL = UNITS | word_set("placed outgoing new end final weekly cases s by of the de del du")
STOCK = word_set(
    "stock stocks inventory inventories hand onhand soh bestand lagerbestand inventario "
    "existencias estoque voorraad"
)
OF_STOCK = word_set("on in at closing ending level levels total balance net month week")


def place_in_chain(name: str) -> int | None:
    """Whose orders a name such as "Retailer order" stands for; None for "Retailer stock"."""
    own = words(name) - NEUTRAL
    roles = [place for place, known in enumerate(ROLES) if own & known]
    if not own or len(roles) > 1 or own.difference(ORDERS, INCOMING, *ROLES):
        return None
    if own & INCOMING:  # What a tier is asked for is the order of the tier below.
        return CUSTOMER if roles in ([], [CUSTOMER], [RETAILER]) else None
    return roles[0] if roles else RETAILER


def in_chain_order(names: Sequence[str]) -> list[str]:
    """Those that name a tier's orders, going upstream. None at all if two name the same."""
    places = {name: place for name in names if (place := place_in_chain(name)) is not None}
    if any(words(name) & ROLES[CUSTOMER] for name in places):  # It is also the retailer's demand.
        places = {n: p for n, p in places.items() if p != CUSTOMER or words(n) & ROLES[CUSTOMER]}
    if len(set(places.values())) < len(places):
        return []
    return sorted(places, key=places.__getitem__)


def names_stock(name: str) -> bool:
    """True of "Closing stock", but not of "Stock issued"."""
    own = words(name)
    return bool(own & STOCK) and not own.difference(STOCK, OF_STOCK, NEUTRAL, *ROLES)
