"""An alert as if its destination watched only some of its places."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from bot.engine import Alert, Rule, State, Watch
from bot.engine.decide.figures import figure_key
from bot.engine.state import watched_coasts
from bot.render.own_wording import WatchedArea, watch_of


def narrowed_alert(
    alert: Alert, state: State, places: Sequence[WatchedArea], rule: Rule | None
) -> Alert:
    """With a `rule`, the sites that count as matched are those that meet that rule."""
    watch, areas = watch_of(places, state.kind), [place for place in places if place]
    keys = list(dict.fromkeys(area.key for area in areas))
    if rule is None:
        matched = set(alert.matched_sites).intersection(keys)
    else:
        matched = rule.keys_met(areas, state)
    return replace(
        alert,
        everywhere=watch.everywhere,
        places=[place.key for place in watch.places],
        sites=keys,
        matched_sites=sorted(matched),
        about_long_period=bool(rule.min_long_period) if rule else alert.about_long_period,
        since=_narrowed_figures(alert.since, watch),
    )


def _narrowed_figures(figures: Mapping[str, Any], watch: Watch) -> Mapping[str, Any]:
    """Leave the other places out of the last post's figures, from which `changes` counts."""
    if not figures or watch.everywhere:
        return figures
    shown = dict(figures["shown"])
    for measure in ("intensity", "class"):
        own = [shown.get(figure_key(measure, place), 0) for place in watch.places]
        shown[measure] = max(own, default=0)
    # An early warning stores no figure by place, so nothing is known of these places alone.
    if not (shown["intensity"] or shown["class"]):
        shown = {}
    coasts = watched_coasts(watch)
    grades = {code: grade for code, grade in figures["grades"].items() if code in coasts}
    return {**figures, "shown": shown, "grades": grades}
