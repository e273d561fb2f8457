"""Which legacy encoding a text is in: the one whose words look like words."""

import io
import re
import unicodedata
from functools import lru_cache
from itertools import islice, pairwise

from chainsim.data.questions import Choice, assume

WINDOWS = [*(f"cp{page}" for page in (*range(1250, 1257), 932, 949, 950)), "gb18030"]
RIVALS = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "mac_roman", "cp850", "cp852"),
    *("cp866", "gb18030", "cp949", "cp932", "cp950"),
)
NOT_WESTERN = re.compile(rb"[a-zA-Z][\xa3\xa5\xaf\xb1\xb3\xb9\xbe\xbf][a-z]|[\x82-\x84]")
KANA = re.compile("[ぁ-ヺ]")
ALPHABETS = (
    *(
        "äöüßéè",
        "àâçéèêëîïôùûüœ",
        "áéíóúñü",
        "áàâãçéêíóôõú",
        "àèéìòù",
        "åäöéü",
        "åæøé",
        "áðéíóúýþæö",
    ),
    *(
        "ąćęłńóśźż",
        "áčďéěíňóřšťúůýž",
        "áäčďéíĺľňóôŕšťúýž",
        "áéíóöőúüű",
        "čćđšž",
        "ăâîşţ",
        "çğıi̇öşü",
    ),
    *("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
)
"""The accented letters of one language each. A file seldom needs those of two."""
SIGNS = "€£¥°®™©–—‘’“”„«»…×½¼¾µ§²³•·ºª¿¡±´№\xa0"
WITHIN_WORDS = "–—’´·×°®™\xa0"
COMMON = {
    "gb18030": ("gb2312", 0xB0, 0xD7),
    "cp949": ("euc_kr", 0xB0, 0xC8),
    "cp932": ("shift_jis", 0x82, 0x98),
    "cp950": ("big5", 0xA4, 0xC6),
}
"""Each national standard lists its everyday characters first: those with these lead bytes."""
AS_GOOD = 0.05
"""Readings whose shares of odd characters are this close cannot be told apart."""


def likeliest_code_page(raw: bytes) -> str | None:
    ranked = _ranked(_sample(raw))
    return ranked[0] if ranked else None


def assume_code_page(raw: bytes, taken: str) -> None:
    """Tell the user of any other reading that is as good."""
    sample = _sample(raw)
    readings: dict[str, str] = {}
    for name in dict.fromkeys([taken, *_ranked(sample)]):
        readings.setdefault(sample.decode(name, errors="replace"), name)
    if len(readings) > 1:
        assume(
            "it is not in UTF-8, and more than one encoding fits it",
            [
                Choice({"encoding": name}, _examples(text, list(readings)))
                for text, name in islice(readings.items(), 4)
            ],
        )


def _sample(raw: bytes) -> bytes:
    lines = (line[:1000] for line in io.BytesIO(raw) if not line.isascii())
    return b"".join(islice(lines, 2000))


@lru_cache(maxsize=2)
def _ranked(sample: bytes) -> list[str]:
    """The encodings that read best, and the first guess. That leads unless it is clearly worse."""
    guess = _first_guess(sample)
    odd = {name: _share_odd(sample, name) for name in (guess, *RIVALS) if name}
    if (
        guess
        and guess not in (*WINDOWS, *RIVALS)
        and not KANA.search(sample.decode(guess, "replace"))
    ):
        odd[guess] += 2 * AS_GOOD  # A rare encoding has to read better than the usual ones.
    best = min(odd.values())
    if guess is None and best > AS_GOOD:
        return []
    good = [name for name in odd if odd[name] <= best + AS_GOOD]
    good.sort(key=lambda name: (name != guess, odd[name]))
    return good if guess is None or guess in good else [*good, guess]


def _first_guess(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # Western text has accents here and there, where other scripts have whole words of them.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    is_western = sum(map(len, runs)) < 2 * len(runs) and not NOT_WESTERN.search(sample)
    if is_western and "\ufffd" not in sample.decode("cp1252", errors="replace"):
        return "cp1252"
    match = from_bytes(sample, cp_isolation=WINDOWS).best() or from_bytes(sample).best()
    return match.encoding if match else None


def _cells(text: str) -> list[str]:
    cells = (cell.strip(' "') for cell in dict.fromkeys(re.split(r"[,;\t|\r\n]", text)))
    return list(islice(dict.fromkeys(cell for cell in cells if not cell.isascii()), 200))


def _share_odd(sample: bytes, encoding: str) -> float:
    """Of the characters beyond ASCII, the share that no writer would have put where they are."""
    try:
        text = " ".join(["", *(cell[:60] for cell in _cells(sample.decode(encoding))), ""])
    except UnicodeError:
        return float("inf")
    places = [at for at, character in enumerate(text) if not character.isascii()]
    odd = sum(_is_odd(text[at - 1 : at + 2], encoding) for at in places)
    latin = [text[at].lower() for at in places if _script(text[at]) == "LATIN"]
    foreign = min(sum(letter not in alphabet for letter in latin) for alphabet in ALPHABETS)
    return (odd + foreign / 4) / max(len(places), 1)


def _is_odd(three: str, encoding: str) -> bool:
    """Whether the middle one of three characters is out of place."""
    before, own, after = list(three)
    if encoding in COMMON:
        standard, first, last = COMMON[encoding]
        is_common = first <= own.encode(standard, errors="replace")[0] <= last
        is_inside = before.isascii() and (
            before.islower() or (before.isalpha() and after.islower())
        )
        return is_inside or not (is_common or own in "　、。・ー（）【】，／－×℃")
    if own in SIGNS or not own.isalpha():
        is_inside = before.isalpha() and after.isalpha()
        return own not in (WITHIN_WORDS if is_inside else SIGNS)
    scripts = {_script(each) for each in three if each.isalpha()}
    is_heaped = scripts == {"LATIN"} and not any(map(str.isascii, three))
    return (
        len(scripts) > 1
        or is_heaped
        or any(a.islower() and b.isupper() for a, b in pairwise(three))
    )


def _script(letter: str) -> str:
    return unicodedata.name(letter, "").partition(" ")[0]


def _examples(text: str, readings: list[str]) -> str:
    """A few cells that not every reading has."""
    cells = [cell for cell in _cells(text) if not all(cell in other for other in readings)]
    return ", ".join(f'"{cell[:40]}"' for cell in cells[:3])
