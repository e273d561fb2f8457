"""A country's public holidays, on the periods of a demand file."""

from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

from chainsim.base.errors import SettingError
from chainsim.base.settings import choose_from
from chainsim.data.calendar import Calendar

REGIONAL = "regional holiday"


class Occasion(NamedTuple):
    """What sets a period apart, such as `("before", "Good Friday")`.

    Occasions of one `kind` are taken to be alike until each has been seen.
    """

    kind: str
    name: str


class Holidays:
    """The holidays of a country, as "DE", or of one of its regions, as "DE-BY".

    For a whole country, a holiday that only some regions keep is of the kind `REGIONAL`, so that
    each item can show whether it does.

    Raises:
        SettingError: If the place is not known, or the periods have no dates.
    """

    def __init__(self, place: str, calendar: Calendar) -> None:
        self._country, _, self._region = place.upper().partition("-")
        self._calendar = calendar
        self._occasions: dict[int, Occasion | None] = {}
        _check_place(place, self._country, self._region)
        if calendar.unit == "number":
            mend = "give a file with dates, or mark the holidays in a promotion column"
            raise SettingError("holidays", f"needs dates, but the periods are numbers; {mend}")

    def occasion(self, period: int) -> Occasion | None:
        if period not in self._occasions:
            self._occasions[period] = self._find(period)
        return self._occasions[period]

    def _find(self, period: int) -> Occasion | None:
        start, end = (self._calendar.start(at).date() for at in (period, period + 1))
        if self._calendar.unit == "month":
            start, end = start.replace(day=1), end.replace(day=1)
            return self._within("holiday", start, (end - start).days)
        days = self._calendar.step if self._calendar.unit == "day" else 1
        length = timedelta(days)
        nearby = [("holiday", start), ("before", start + length), ("after", start - length)]
        if days == 1:
            nearby += [("two before", start + 2 * length), ("two after", start - 2 * length)]
        found = [each for kind, first in nearby if (each := self._within(kind, first, days))]
        return found[0] if found else None

    def _within(self, kind: str, first: date, days: int) -> Occasion | None:
        """The first national holiday of so many days; for a single day, else a regional one."""
        for day in (first + timedelta(offset) for offset in range(days)):
            if name := _holidays_of(self._country, self._region, day.year).get(day):
                return Occasion(kind, name)
        if days == 1 and kind in ("holiday", "before") and not self._region:
            name = _regional_holidays(self._country, first.year).get(first)
            return Occasion(f"regional {kind}", name) if name else None
        return None


def _check_place(place: str, country: str, region: str) -> None:
    import holidays

    regions = holidays.list_supported_countries()
    if country not in regions:
        mend = 'give a country\'s ISO code, such as "DE", or a region\'s, such as "DE-BY"'
        raise SettingError("holidays", f'is "{place}"; {mend}')
    if region and region not in regions[country]:
        mend = choose_from(place, [country, *(f"{country}-{each}" for each in regions[country])])
        raise SettingError("holidays", f'is "{place}"; {mend}')


@cache
def _holidays_of(country: str, region: str, year: int) -> dict[date, str]:
    import holidays

    return dict(holidays.country_holidays(country, subdiv=region or None, years=year))


@cache
def _regional_holidays(country: str, year: int) -> dict[date, str]:
    import holidays

    regions = holidays.country_holidays(country).subdivisions
    return {day: name for r in regions for day, name in _holidays_of(country, r, year).items()}
