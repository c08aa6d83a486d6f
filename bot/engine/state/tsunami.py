"""Builds the state of a tsunami.

The grades come from the warning (VTSE41). The reports that follow it add arrival times, high tides
and observations at the coast (VTSE51), and observations offshore (VTSE52).
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from bot.areas import Level
from bot.engine.state import State, comparable_magnitude, newest, newest_with_hypocentre, of_type
from bot.engine.state.placing import code_in_table
from bot.telegram import Grade, Kind, Telegram
from bot.telegram.model import Earthquake
from bot.telegram.tsunami import Coast, Tsunami

_EMPTY_BODY = Tsunami((), (), ())


def tsunami_state(live: tuple[Telegram, ...]) -> State:
    reports = of_type(live, "VTSE51")
    with_forecasts = [report for report in reports if _body(report).forecasts]
    # A report repeats the warning's grades, so it can stand in for a warning that never arrived.
    base = newest(of_type(live, "VTSE41")) or newest(with_forecasts) or live[-1]
    later_reports = [report for report in with_forecasts if report.ranked_at >= base.ranked_at]
    coasts, figures = _forecasts_in_force(base, later_reports)

    observed = newest(report for report in reports if _body(report).observations)
    offshore = newest(report for report in of_type(live, "VTSE52") if _body(report) != _EMPTY_BODY)
    tides = newest(report for report in later_reports if not _body(report).observations)
    gives_end = newest(report for report in later_reports if report.valid_until) or figures
    return State(
        Kind.TSUNAMI,
        live,
        located_by=newest_with_hypocentre(live),
        figures=figures,
        coasts=coasts,
        tide_observations=_with_table_codes(_body(observed).observations),
        offshore_observations=_body(offshore).observations,
        also_from=(base,),
        earthquakes=_earthquakes(live),
        valid_until=gives_end.valid_until,
        tides_from=tides,
        observed_by=observed,
        offshore_from=offshore,
        estimations=_with_table_codes(_body(offshore).estimations),
    )


def _forecasts_in_force(
    base: Telegram, later_reports: Sequence[Telegram]
) -> tuple[dict[str, Coast], Telegram]:
    """Return the forecasts, keyed by coast code, and the telegram that a message quotes.

    A later report can add details to a warning or raise it, but can never lower it.
    """
    coasts = {coast.code: coast for coast in _with_table_codes(_body(base).forecasts)}
    if base.type != "VTSE41":
        return coasts, base

    figures = base
    for report in later_reports:
        for coast in _with_table_codes(_body(report).forecasts):
            known = coasts.get(coast.code)
            if report.ranked_at > base.ranked_at and _raises(coast, known):
                # The warning that raised this coast may have gone missing, so trust the report.
                coasts[coast.code] = coast
                if _grade_of(coast) > max(Grade.FORECAST, _grade_of(known)):
                    # Use the report's wording, as the warning's advice was for a lower grade.
                    figures = report
            elif known and _grade_of(coast) >= _grade_of(known):
                coasts[coast.code] = replace(
                    known,
                    first=coast.first or known.first,
                    stations=coast.stations or known.stations,
                )
    return coasts, figures


def _body(telegram: Telegram | None) -> Tsunami:
    if telegram is None or telegram.tsunami is None:
        return _EMPTY_BODY
    return telegram.tsunami


def _grade_of(coast: Coast | None) -> Grade:
    if coast is None or coast.grade is None:
        return Grade.NONE
    return coast.grade


def _with_table_codes(coasts: Iterable[Coast]) -> tuple[Coast, ...]:
    """Return the coasts, with any code that JMA has changed mapped back to our table's code."""
    recoded = []
    for coast in coasts:
        code = code_in_table(Level.COAST, coast.code, coast.name)
        if code != coast.code:
            coast = replace(coast, code=code)
        recoded.append(coast)
    return tuple(recoded)


def _raises(later: Coast, known: Coast | None) -> bool:
    """Return whether a later forecast has a higher grade, or a higher wave at the same grade."""
    if known is None or later.grade != known.grade:
        return _grade_of(later) > _grade_of(known)
    if later.highest is None or later.highest.metres is None:
        return False
    if known.highest is None or known.highest.metres is None:
        # JMA says "huge" (巨大) or "high" (高い) only until it has a height in metres.
        return True
    return later.rank > known.rank


def _earthquakes(live: Sequence[Telegram]) -> tuple[Earthquake, ...]:
    """Return the tsunami's earthquakes, largest first, each as it was last reported."""
    earthquakes: list[Earthquake] = []
    seen_events: set[str] = set()
    for telegram in reversed(live):
        if not telegram.earthquakes:
            continue
        # A telegram normally has one earthquake for each of its event ids, in the same order.
        if len(telegram.event_ids) == len(telegram.earthquakes):
            for event_id, quake in zip(telegram.event_ids, telegram.earthquakes, strict=True):
                if event_id not in seen_events:
                    earthquakes.append(quake)
        elif not earthquakes:
            earthquakes += telegram.earthquakes
        seen_events.update(telegram.event_ids)
    distinct = dict.fromkeys(earthquakes)
    return tuple(sorted(distinct, key=lambda quake: comparable_magnitude(quake) or 0, reverse=True))
