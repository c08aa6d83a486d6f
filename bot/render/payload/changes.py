"""What an escalation, a downgrade or a revision changes, in short phrases.

They are worked out when the message is rendered, so they stay true through its edits.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from bot.areas import Area, Level, Site
from bot.engine import Alert, State, Watch
from bot.engine.decide.compare import REASSURING
from bot.engine.decide.figures import (
    ALARMING_INTENSITY,
    OVER,
    expected_metres,
    figure_key,
    is_giant,
    observed_magnitude,
)
from bot.engine.state.measure import Measure
from bot.engine.state.remarks import Outlook, outlook
from bot.render.wording import Wording
from bot.telegram import Grade, Intensity, Kind
from bot.telegram.tsunami import Coast

_MAX_CHANGES, _MAX_NAMED, _MAX_SITES_NAMED = 10, 3, 20


class Change(NamedTuple):
    """One difference from the last post, and its phrase."""

    text: str
    # `warned`, `intensity`, `class`, `magnitude`, `grade`, `height`, or the key of its phrase.
    what: str
    old: float = 0
    new: float = 0
    # The names of its sites, and the codes of its regions or coasts.
    sites: Sequence[str] = ()
    codes: Sequence[str] = ()

    @property
    def is_in_the_list(self) -> bool:
        """A site's first value says no more than its line in the list of sites."""
        return self.what in ("intensity", "class") and bool(self.sites) and not self.old


def changes(
    alert: Alert, state: State, sites: Sequence[Area], rising: bool, wording: Wording
) -> list[Change]:
    """The most important first."""
    if not alert.since:
        return []
    watch = Watch.of_keys(alert.everywhere, alert.places)
    # An escalation is the last post too, so it tells of what has fallen meanwhile.
    directions = (True, False) if rising and state.kind is not Kind.EEW else (rising,)
    found = [*_newly_warned(alert, state, watch, sites, wording)]
    if rising:
        found += _newly_met(alert, sites, found[0].sites if found else (), wording)
    for up in directions:
        if state.kind is Kind.TSUNAMI:
            found += _of_coasts(alert, state, watch, up, wording)
        else:
            least = ALARMING_INTENSITY if up != rising else 0
            found += _of_shaking(alert, state, watch, sites, (up, least), wording)
    grave = [*_grave_news(alert, state, wording)]
    found = [*found, *grave] if rising else [*grave, *found]
    return (found or [*_cancelled_parts(alert, state, wording)])[:_MAX_CHANGES]


def _grave_news(alert: Alert, state: State, wording: Wording) -> Iterator[Change]:
    if alert.since.get("outlook") in REASSURING and outlook(state) is Outlook.WARNINGS:
        yield Change(wording.say("change.tsunami_warnings"), "tsunami_warnings")
    if alert.since.get("giant") is False and is_giant(state):
        yield Change(wording.say("change.giant"), "giant")


def _cancelled_parts(alert: Alert, state: State, wording: Wording) -> Iterator[Change]:
    gone = alert.since.get("parts", {}).keys() - {telegram.type for telegram in state.live}
    for code in sorted(gone) if state.kind is not Kind.EEW else ():
        text = wording.say("change.part_cancelled", title=wording.term("types", code))
        yield Change(text, "part_cancelled")


def _newly_warned(
    alert: Alert, state: State, watch: Watch, sites: Sequence[Area], wording: Wording
) -> Iterator[Change]:
    before = set(alert.since["warned"])
    fresh = state.warned_in(watch) - before
    regions = [code for code in dict.fromkeys([*state.forecasts, *sorted(fresh)]) if code in fresh]
    regions.sort(key=lambda code: state.intensity.regions.get(code, 0), reverse=True)
    warned = ((site, state.warned_in(Watch(False, site.places))) for site in sites)
    own = [wording.area(site) for site, codes in warned if codes and before.isdisjoint(codes)]
    names = own or [wording.named(Level.REGION, c, state.region_names.get(c, c)) for c in regions]
    if names:
        key = "change.also_warned" if before else "change.warned"
        text = wording.say(key, names=wording.some(names, _MAX_NAMED))
        yield Change(text, "warned", len(before), len(before | fresh), own, regions)


def _newly_met(
    alert: Alert, sites: Sequence[Area], newly_warned: Sequence[str], wording: Wording
) -> list[Change]:
    """Name the sites that now meet a rule for the first time, unless a warning has named them."""
    before = alert.since.get("sites_met")
    if before is None:
        return []
    keys, named = set(alert.matched_sites).difference(before), set(newly_warned)
    met = [site for site in sites if isinstance(site, Site) and site.key in keys]
    names = [site.name for site in met if site.name not in named]
    if not names:
        return []
    text = wording.say("change.sites_met", names=wording.some(names, _MAX_SITES_NAMED))
    return [Change(text, "sites_met", sites=names)]


def _of_shaking(
    alert: Alert,
    state: State,
    watch: Watch,
    sites: Sequence[Area],
    moves: tuple[bool, int],
    wording: Wording,
) -> Iterator[Change]:
    """`moves` says whether to give the rises or the falls, and from which old value up."""
    shown, (rising, least) = alert.since["shown"], moves
    if not shown:
        return
    measures: dict[str, Measure[Any]] = {"intensity": state.intensity, "class": state.long_period}
    # A forecast escalates over all of a rule's areas, an observation in any one of them.
    several = len(sites) > 1 or watch.everywhere
    scopes: list[Area | None] = [*sites] if several and state.kind is not Kind.EEW else []
    scopes += [None] if watch.everywhere or not scopes else []
    for name in sorted(measures, reverse=not alert.about_long_period):
        moved = []
        for site in scopes:
            keys = [figure_key(name, place) for place in site.places] if site else [name]
            old = int(max(shown.get(key, 0) for key in keys))
            new = measures[name].over(Watch(False, site.places) if site else watch) or 0
            if new != old and (new > old) == rising and old >= least:
                moved.append(_moved(name, old, new, site, state, wording))
        yield from sorted(moved, key=lambda change: -max(change.old, change.new))
    old_size, size = shown.get("magnitude"), observed_magnitude(state)
    if old_size and size and size != old_size and (size > old_size) == rising and not least:
        text = wording.say("change.magnitude", old=f"{old_size:.1f}", new=f"{size:.1f}")
        yield Change(text, "magnitude", old_size, size)


def _moved(
    name: str, old: int, new: int, site: Area | None, state: State, wording: Wording
) -> Change:
    def spelt(value: int) -> str:
        return wording.term("intensities", Intensity(value)) if name == "intensity" else str(value)

    form = "moved" if old and new else "reached" if new else "gone"
    subject = "forecast" if name == "intensity" and state.kind is Kind.EEW else name
    what = wording.say(f"change.{subject}")
    words = wording.say(f"change.{form}", what=what, old=spelt(old), new=spelt(new))
    sites = [wording.area(site)] if site else []
    lead = wording.say("list.lead", name=sites[0]) if sites else ""
    return Change(lead + words, name, old, new, sites)


def _of_coasts(
    alert: Alert, state: State, watch: Watch, rising: bool, wording: Wording
) -> Iterator[Change]:
    grades, heights = alert.since["grades"], alert.since["heights"]
    listed = {coast.code for coast in state.coasts_in(Watch(False, watch.places))}
    coasts = {coast.code: coast for coast in state.coasts_in(watch)}
    # A relay's copy leaves a lifted coast out.
    gone = {
        code: Coast(code, code, Grade.NONE, None, None, None, None, ())
        for code in grades
        if code not in state.coasts
    }
    moves: dict[tuple[float, float, bool], list[Coast]] = {}
    for coast in sorted((gone | coasts).values(), key=lambda c: c.code not in listed):
        if coast.grade is None:
            continue
        old: float = grades.get(coast.code, 0)
        new: float = coast.grade if coast.grade >= Grade.ADVISORY else 0
        by_grade = old != new
        if not by_grade:
            old, new = heights.get(coast.code, 0), expected_metres(coast) or 0
        if old != new and (new > old) == rising and (by_grade or (old and new)):
            moves.setdefault((old, new, by_grade), []).append(coast)
    for old, new, by_grade in sorted(
        moves, key=lambda m: (m[2], max(m[:2]), min(m[:2])), reverse=True
    ):
        spelt = _grade if by_grade else height_in_words
        key = "change.height" if not by_grade else "change.grade" if old else "change.coast_added"
        moved = moves[old, new, by_grade]
        names = wording.some(
            [wording.named(Level.COAST, c.code, c.name) for c in moved], _MAX_NAMED
        )
        text = wording.say(key, names=names, old=spelt(old, wording), new=spelt(new, wording))
        yield Change(text, "grade" if by_grade else "height", old, new, (), [c.code for c in moved])


def _grade(value: float, wording: Wording) -> str:
    return wording.say(f"change.grades.{Grade(int(value)).label}")


def height_in_words(value: float, wording: Wording) -> str:
    metres = round(value, 1)
    form = "over" if value - metres > OVER / 2 else "metres"
    return wording.say(f"tsunami.height.{form}", metres=f"{metres:g}")
