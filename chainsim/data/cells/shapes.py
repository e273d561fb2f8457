"""What a cell looks like. These patterns find a table's outline; parsing a value is stricter."""

from chainsim.data.words import MONTHS

DASH = "[-–—]"
MISSING = rf"|na|n/a|#n/a|#nv|n\.a\.|nan|null|none|<na>|\\n|\.+|{DASH}"
_CURRENCY = r"[$€£¥₹]|r\$|usd|eur|gbp"
UNIT = rf"{_CURRENCY}|pcs?|ea|units?|stk?|kg|nos|pz|szt|шт"
_DIGITS = r"(?:[0-9][0-9.,'’ ]*|[.,][0-9]+)(?:e[-+]?[0-9]+)?"
NUMBER = rf"[-+−(]?(?:{_CURRENCY}|(?:{UNIT}) )? ?[-(]?{_DIGITS}[-)]? ?(?:{UNIT})?"
"""Only a currency joins the front of a number. ST100 and PC-20 are codes."""
TIME = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)? ?(?:[ap]\.? ?m\.?)?"
TIME_AFTER_DATE = r"[0-9]{1,2}[.h][0-9]{2}(?:\.[0-9]{2})?"
"""By itself, 15.30 is a number."""
AT = r"(?:[a-zà]{1,3}\.? )?"
"""A short word between a date and its time, in any language."""
_OFFSET, _ZONE_NAME = "[-+][0-9]{1,2}(?::?[0-9]{2})?", r"[a-z]+/[a-z_/]+|[a-z]{1,5}"
ZONE = rf" ?(?:(?:utc|gmt)? ?{_OFFSET})?(?: ?[(\[]?(?:{_ZONE_NAME})[)\]]?| \([^()]+\))?"
WEEKDAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
WEEK = "(?:w|wk|week|kw|cw)"
WEEK_OF = r"(?:w/?[ce]\.?|(?:wk|week) (?:of|end(?:ing)?|start(?:ing)?|beginning|commencing)):? ?"
UNTIL = r"(?:/[0-9]{4}-[0-9]{2}-[0-9]{2}| (?:-|–|to) [0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4})"
"""The end of a period that is written as a range of dates."""
MONTH = f"(?:{'|'.join(MONTHS)})"

_GAP, _YEAR, _DAY = "[-/.,_' ]*", "(?:1[89]|2[01])[0-9]{2}", "(?:[0-2]?[0-9]|3[01])"
_ANY_YEAR, _NTH = f"(?:{_YEAR}|[0-9]{{2}})", f"{_DAY}(?:st|nd|rd|th)?"
_OF = f"{_GAP}(?:de )?"
_DATES = [
    rf"{_ANY_YEAR}[-/.] ?{_DAY}[-/.] ?{_DAY}|{_DAY}[-/.] ?{_DAY}[-/.] ?{_ANY_YEAR}",
    rf"{_YEAR}(?:[-/_]|{_GAP}(?:m|{WEEK}){_GAP})[0-5]?[0-9]",
    rf"(?:{WEEK}{_GAP})?[0-5]?[0-9][-/ ]{_YEAR}|{WEEK}{_GAP}[0-5]?[0-9]{_GAP}{_YEAR}",
    rf"(?:{_NTH}{_OF})?{MONTH}{_OF}(?:{_NTH}{_GAP})?{_ANY_YEAR}",
    rf"{_ANY_YEAR}{_GAP}{MONTH}(?:{_GAP}{_DAY})?",
    rf"{MONTH} +{_DAY} {TIME}{ZONE} {_YEAR}",
    rf"{_ANY_YEAR}{_GAP}q[1-4]|(?:q[1-4]|[1-4]q){_GAP}{_ANY_YEAR}",
    rf"{_YEAR}{_GAP}[hs][12]|(?:[hs][12]|[12][hs]){_GAP}{_YEAR}|(?:h[12][-/_' ]|[12]h ?)[0-9]{{2}}",
    rf"{_YEAR}年[0-9]{{1,2}}月(?:{_DAY}日)?",
]
_CLOCK = rf"[ t,]+{AT}(?:{TIME}|{TIME_AFTER_DATE})(?:{ZONE})?"
DATE = rf"(?:{WEEKDAY}[, ]+|{WEEK_OF})?(?:{'|'.join(_DATES)})\.?(?:{_CLOCK}|{UNTIL})?"
