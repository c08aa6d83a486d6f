"""The state of a tsunami: grades from its warning, details from the reports that follow it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from bot.areas import Level
from bot.engine.state import State, newest, size_of
from bot.engine.state.placing import code_in_table
from bot.telegram import Grade, Kind, Telegram
from bot.telegram.model import Earthquake
from bot.telegram.tsunami import Coast, Tsunami

_NOTHING = Tsunami((), (), ())


def tsunami(live: tuple[Telegram, ...]) -> State:
    reports = [t for t in live if t.type == "VTSE51" and _part(t).forecasts]
    base = newest(t for t in live if t.type == "VTSE41") or newest(reports) or live[-1]
    later = [t for t in reports if t.ranked_at >= base.ranked_at]
    coasts, figures = {c.code: c for c in _in_table(_part(base).forecasts)}, base
    for report in later if base.type == "VTSE41" else ():
        for coast in _in_table(_part(report).forecasts):
            known = coasts.get(coast.code)
            # The VTSE41 that raised it may have gone missing.
            if report.ranked_at > base.ranked_at and _raises(coast, known):
                coasts[coast.code] = coast
                if (coast.grade or 0) > max(Grade.FORECAST, (known and known.grade) or 0):
                    # What the older warning advises is for the lower grade.
                    figures = report
            elif known and (coast.grade or 0) >= (known.grade or 0):
                first, stations = coast.first or known.first, coast.stations or known.stations
                coasts[coast.code] = replace(known, first=first, stations=stations)
    observed = newest(t for t in live if t.type == "VTSE51" and _part(t).observations)
    offshore = newest(t for t in live if t.type == "VTSE52" and _part(t) != _NOTHING)
    return State(
        Kind.TSUNAMI,
        live,
        located_by=newest(telegram for telegram in live if telegram.earthquake),
        figures=figures,
        coasts=coasts,
        tide_observations=_in_table(_part(observed).observations),
        offshore_observations=_part(offshore).observations,
        also_from=(base,),
        earthquakes=_earthquakes(live),
        valid_until=(newest(t for t in later if t.valid_until) or figures).valid_until,
        tides_from=newest(t for t in later if not _part(t).observations),
        observed_by=observed,
        offshore_from=offshore,
        estimations=_in_table(_part(offshore).estimations),
    )


def _part(telegram: Telegram | None) -> Tsunami:
    return (telegram and telegram.tsunami) or _NOTHING


def _in_table(coasts: Iterable[Coast]) -> tuple[Coast, ...]:
    coded = ((coast, code_in_table(Level.COAST, coast.code, coast.name)) for coast in coasts)
    return tuple(
        coast if code == coast.code else replace(coast, code=code) for coast, code in coded
    )


def _raises(later: Coast, known: Coast | None) -> bool:
    if known is None or later.grade != known.grade:
        return (later.grade or 0) > ((known and known.grade) or 0)
    if later.highest is None or later.highest.metres is None:
        return False
    # A number takes the place of 巨大 or 高い, which JMA says only until it has one.
    return known.highest is None or known.highest.metres is None or later.rank > known.rank


def _earthquakes(live: Sequence[Telegram]) -> tuple[Earthquake, ...]:
    """A telegram names one for each of its event ids, in the same order. The newest word stands."""
    found: list[Earthquake] = []
    covered: set[str] = set()
    for telegram in reversed([each for each in live if each.earthquakes]):
        events = telegram.event_ids
        if len(events) == len(telegram.earthquakes):
            found += [
                q for e, q in zip(events, telegram.earthquakes, strict=True) if e not in covered
            ]
        elif not found:
            found += telegram.earthquakes
        covered.update(events)
    return tuple(sorted(dict.fromkeys(found), key=lambda quake: size_of(quake) or 0, reverse=True))
