"""Render an alert, once for all destinations that would see the same thing."""

import logging
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

from cachetools import LRUCache

from bot.engine import Alert, Rule, State, Watch, state_of
from bot.engine.active import Active
from bot.engine.decide.decision import REVISION
from bot.render.first_line import first_line
from bot.render.first_line.line import Line
from bot.render.first_line.pinged import for_the_pinged, naming_the_pinged
from bot.render.maps.compose import compose
from bot.render.maps.scene import Scene
from bot.render.message import Layout, Message
from bot.render.narrowing import narrowed_alert
from bot.render.own_wording import (
    Draft,
    OwnWording,
    Values,
    WatchedArea,
    places_of,
    words_of,
)
from bot.render.payload.changes import changes
from bot.render.payload.colours import NEUTRAL, colour_of
from bot.render.payload.schema import ActiveData, Data
from bot.render.payload.sites import Watched, with_only_columns
from bot.render.payload.thread import as_cancel, blank_data, note_data, thread_data
from bot.render.site_list import site_list
from bot.render.templating.limits import TemplateLimitError
from bot.render.templating.telegrams import FullTelegrams
from bot.render.templating.templates import Templates, describe
from bot.render.text import marked, unmarked
from bot.render.wording import Wording
from bot.support.reasons import Reason
from bot.telegram import Kind, Telegram

log = logging.getLogger(__name__)
T = TypeVar("T")
_MAP = Reason("template.map")
Telegrams = Mapping[str, Telegram]


class RenderOptions(NamedTuple):
    """What is settled only at the moment of sending."""

    # An `Action`, or `revision`.
    action: str
    language: str
    # Seconds since the press time, if that is long enough to say.
    late_by: int | None = None
    # The edit that marks an earlier message as cancelled.
    withdrawn: bool = False
    # The edit that shrinks an earlier message to a line, which points to this alert's.
    replaced: bool = False
    active: Active = Active()
    # The keys of the areas whose own mentions it makes, and whether it makes no others.
    pinged: tuple[str, ...] = ()
    pings_only_areas: bool = False
    # The request edits an earlier message, so `action` is that message's action.
    edit: bool = False
    # The destination may be sent only these columns of the sites' sheet.
    site_columns: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Language:
    wording: Wording
    templates: Templates


class Renderer:
    """Turns an alert and its telegrams into a `Message`, and into the scene of its map."""

    def __init__(self, rules: Mapping[str, Rule], folder: Path | None, rules_folder: Path) -> None:
        self._rules = rules
        self._worded = {r.fingerprint: r for r in rules.values() if r.text or r.template}
        self._folder, self._rules_folder = folder, rules_folder
        self._languages: dict[str, _Language] = {}
        self._messages: LRUCache[Hashable, Message] = LRUCache(128)
        self._scenes: LRUCache[Hashable, Scene | None] = LRUCache(512)
        self._site_lists: LRUCache[Hashable, bytes] = LRUCache(16)
        self._has_sites = any(rule.sites for rule in rules.values())
        self._over_limit: set[str] = set()
        # The templates and wording that have failed, each with its cause.
        self.errors: dict[str, str] = {}
        # `check` collects these instead.
        self.on_error: Callable[[str, str], object] = self._note_error

    def prepare(self, languages: Iterable[str]) -> None:
        """Compile now what the first alert would otherwise wait for."""
        for code in set(languages):
            templates = self._language(code).templates
            templates.compile_built_in()
            for rule in self._worded.values():
                if rule.wording_in(code):
                    self._attempt(wording_of(rule), partial(templates.compile_rule, rule))

    def wording(self, language: str) -> Wording:
        return self._language(language).wording

    def state(self, alert: Alert, telegrams: Telegrams) -> State:
        return state_of(Kind(alert.kind), [telegrams[each] for each in alert.described])

    def message(self, alert: Alert, telegrams: Telegrams, options: RenderOptions) -> Message:
        language = self._language(options.language)
        if options.replaced:
            return _pointer(alert, telegrams.get(alert.cause or ""), language.wording)
        rules = self._rules_of(alert) if self._worded else []
        if not any(rule.wording_in(options.language) for rule in rules):
            # An edit then reads as its post does, and can share its rendering.
            rules, options = [], options._replace(edit=False)
        if alert.note or rules or language.templates.replaced:
            # An operator's template may print the rules' names.
            names = (*alert.rules, *alert.fingerprints)
            own: object = (repr(alert.note), alert.pressed_at, names)
        else:
            own = None
        since = repr(alert.since) if alert.since else None
        key = (self._cache_key(alert), alert.cause, tuple(alert.event_ids), since, options, own)
        if (message := self._messages.get(key)) is None:
            message = self._messages[key] = self._render(alert, telegrams, options, rules)
        if message.data["rules"] == alert.rules:
            return message
        return replace(message, data={**message.data, "rules": list(alert.rules)})

    def try_wording(
        self, rule: Rule, alert: Alert, telegrams: Telegrams, options: RenderOptions
    ) -> None:
        """For `check`: render a rule's wording as if the rule held. `on_error` gets a failure."""
        _, draft = self._draft(alert, self._watched(alert), telegrams, options)
        templates = self._language(options.language).templates
        render = partial(words_of, rule, draft.values, templates, rule_holds=True, is_edit=False)
        self._attempt(wording_of(rule), render)

    def scene(self, alert: Alert, telegrams: Telegrams, language: str) -> Scene | None:
        if alert.cause is None:
            return None
        cause = telegrams[alert.cause]

        def make() -> Scene | None:
            wording, watch = self.wording(language), Watch.of_keys(alert.everywhere, alert.places)
            label = "".join(_marks(alert, cause, wording)).strip()
            state = self.state(alert, telegrams)
            return compose(
                state, watch, wording, label, alert.about_long_period, self._watched(alert).sites
            )

        if (key := (self._cache_key(alert), language)) not in self._scenes:
            self._scenes[key] = self._attempt(_MAP, make)
        return self._scenes[key]

    def site_list(
        self, alert: Alert, telegrams: Telegrams, language: str, columns: tuple[str, ...] = ()
    ) -> bytes | None:
        """The CSV of a work list. An early warning is over before anyone could open one."""
        if alert.kind not in (Kind.EARTHQUAKE, Kind.TSUNAMI) or not self._watched(alert).is_long:
            return None
        if (key := (self._cache_key(alert), language, columns)) not in self._site_lists:
            wording, watched = self.wording(language), self._watched(alert)
            cause, state = telegrams[alert.cause or ""], self.state(alert, telegrams)
            data = thread_data(alert, cause, state, watched, wording)
            self._site_lists[key] = site_list(data, watched.sites, columns, wording)
        return self._site_lists[key]

    def _watched(self, alert: Alert) -> Watched:
        return Watched.of(alert, [self._rules[name] for name in alert.rules if name in self._rules])

    def _cache_key(self, alert: Alert) -> Hashable:
        places = (tuple(alert.places), tuple(alert.sites), tuple(alert.matched_sites))
        watched = (alert.everywhere, alert.about_long_period, places)
        # Named sites, and the threshold of a long list, come from the rules.
        rules = tuple(alert.rules) if self._has_sites or alert.sites[20:] else ()
        return alert.kind, alert.event_id, alert.mark, tuple(alert.described), watched, rules

    def _rules_of(self, alert: Alert) -> list[Rule]:
        """Find the alert's rules by fingerprint or else by name. A reload may change either."""
        found = []
        for name, fingerprint in zip_longest(alert.rules, alert.fingerprints):
            rule = self._rules.get(name)
            if rule is None or rule.fingerprint != fingerprint:
                rule = self._worded.get(fingerprint, rule)
            if rule:
                found.append(rule)
        return list(dict.fromkeys(found))

    def _language(self, code: str) -> _Language:
        if code not in self._languages:
            wording = Wording(code, self._folder)
            for mistake in wording.mistakes:
                self.on_error(Reason("template.wording", code=code), mistake)
            self._languages[code] = _Language(
                wording, Templates(wording, self._folder, self._rules_folder)
            )
        return self._languages[code]

    def _render(
        self, alert: Alert, telegrams: Telegrams, options: RenderOptions, rules: Sequence[Rule]
    ) -> Message:
        """`rules` holds the alert's rules if any has its own wording, and is otherwise empty."""
        wording, watched = self.wording(options.language), self._watched(alert)
        cause = telegrams[alert.cause] if alert.cause else None
        data, whole = self._draft(alert, watched, telegrams, options)
        label = marked(_label(alert, cause, options, data, wording))
        own = None
        if rules and cause:
            own = self._own_wording(alert, watched, telegrams, options, rules, whole)
        layout = own or whole.layout
        if options.withdrawn:
            layout = Layout(
                layout.headline, [marked(wording.say("cancel.withdrawn"))], [], layout.footer
            )

        if own and not (own.lead or own.sections):
            data["text"] = unmarked(label + own.headline)
            credit = unmarked(self._credit(alert, telegrams, data, wording))
            if credit not in data["text"]:
                data["text"] += f"\n{credit}{wording.say('list.gap')}{data['source']}"
        else:
            data["text"] = unmarked(label + layout.marked_text)
        sites_in_full = data["sites"]
        if self._has_sites:
            data = with_only_columns(data, watched.sites, options.site_columns)
        return Message(
            label + layout.headline,
            layout.lead,
            layout.sections,
            layout.footer,
            label=label,
            colour=NEUTRAL if options.withdrawn else colour_of(data),
            own_wording=own is not None,
            withdrawn=options.withdrawn,
            late_by=options.late_by,
            map_label=wording.say("map.link"),
            list_label=wording.say("sites.link"),
            data=data,
            telegrams=whole.values["telegrams"],
            sites_in_full=sites_in_full,
        )

    def _draft(
        self, alert: Alert, watched: Watched, telegrams: Telegrams, options: RenderOptions
    ) -> tuple[Data, Draft]:
        """The built-in message, before its label and any rule's own wording."""
        language = self._language(options.language)
        wording = language.wording
        data, full = self._data(alert, watched, telegrams, options, wording)
        values: dict[str, Any] = {**data, "telegrams": full}
        name = "cancel.j2" if data["action"] == "cancel" else f"{alert.kind}.j2"
        layout = self._layout(name, values, language)
        # No template can leave out the credit that a relay's terms ask for.
        if credit := self._credit(alert, telegrams, data, wording):
            layout = replace(layout, footer=f"{credit}{wording.say('list.gap')}{layout.footer}")
        values["text"] = unmarked(layout.marked_text)
        return data, Draft(layout, values)

    def _own_wording(
        self,
        alert: Alert,
        watched: Watched,
        telegrams: Telegrams,
        options: RenderOptions,
        rules: Sequence[Rule],
        whole: Draft,
    ) -> Layout | None:
        """Give `OwnWording` what it needs, and return its message."""
        state, templates = self.state(alert, telegrams), self._language(options.language).templates
        if not alert.fingerprints:
            # These rules matched only the early warning, so keep those that its outcome meets too.
            rules = [rule for rule in rules if rule.holds(state)]
        places = _places_of(alert, watched, rules, state.kind)

        def draft_for(some: Sequence[WatchedArea], rule: Rule | None) -> Draft:
            if set(some) == set(places):
                return whole
            own = Watched([area for area in some if area], watched.doubtful_from)
            if rule and rule.min_intensity:
                own = own._replace(doubtful_from=rule.min_intensity)
            narrowed = narrowed_alert(alert, state, some, rule)
            return self._draft(narrowed, own, telegrams, options._replace(pinged=()))[1]

        def render(rule: Rule, values: Values) -> str | None:
            words = partial(words_of, rule, values, templates, rule.holds(state), options.edit)
            return self._attempt(wording_of(rule), words)

        return OwnWording(state, rules, places, whole, templates, draft_for, render).layout()

    def _data(
        self,
        alert: Alert,
        watched: Watched,
        telegrams: Telegrams,
        options: RenderOptions,
        wording: Wording,
    ) -> tuple[Data, FullTelegrams]:
        cause = telegrams[alert.cause] if alert.cause else None
        standing: tuple[Telegram, ...] = ()
        if cause is None:
            data = note_data(alert, wording)
        else:
            state = self.state(alert, telegrams)
            data, standing = thread_data(alert, cause, state, watched, wording), state.live
            action = "new" if options.withdrawn else options.action
            changed = action in ("escalation", "downgrade", REVISION)
            found = (
                changes(alert, state, watched.sites, action == "escalation", wording)
                if changed
                else []
            )
            line = Line(data, state, alert, action, found, wording)
            lead = for_the_pinged(line, cause, options.pinged if options.pings_only_areas else ())
            words = first_line(lead, _label(alert, cause, options, data, wording))
            words = naming_the_pinged(words, options.pinged, lead)
            if options.withdrawn:
                data["withdrawn_part"] = None
            elif action == "cancel":
                data, standing = as_cancel(data, cause, alert, wording), (cause,)
            data["first_line"], data["changes"] = words, [change.text for change in found]
            data["more_changes"] = [each.text for each in line.untold if not each.is_in_the_list]
        is_state = alert.kind == "state"
        data["active"] = cast("ActiveData", alert.note if is_state else options.active.as_data())
        data["revision"] = options.action == REVISION and not is_state
        action = "update" if options.action == REVISION else options.action
        data["action"] = "new" if options.withdrawn else action
        data["late"] = options.late_by is not None
        if data["drill"] and not data["mark"]:
            data["mark"] = "drill"
        return data, FullTelegrams(standing)

    def _credit(self, alert: Alert, telegrams: Telegrams, data: Data, wording: Wording) -> str:
        if data["via"] is None:
            return ""
        if alert.note:
            relays = alert.note["relays"]
        elif data["action"] == "cancel":
            relays = [data["via"]]
        else:
            relays = self.state(alert, telegrams).relays
        names = wording.say("list.comma").join(wording.term("relays", each) for each in relays)
        return marked(wording.say("via", relay=names))

    def _layout(self, name: str, values: Mapping[str, Any], language: _Language) -> Layout:
        templates = language.templates
        if templates.replaced and (
            layout := self._attempt(name, lambda: Layout.parse(templates.replacement(name, values)))
        ):
            return layout
        try:
            return Layout.parse(templates.built_in(name, values))
        except Exception as error:
            # A telegram that nobody foresaw, or a broken wording file, must not cost the alert.
            self.on_error(Reason("template.built_in", name=name), describe(error))
            facts = (values["title"], *values["areas"][:3], values["intensity"], values["headline"])
            headline = " ".join(str(fact).replace("\n", " ")[:200] for fact in facts if fact)
            return Layout(marked(headline or name), [], [], marked(values["source"]))

    def _attempt(self, subject: str, render: Callable[[], T]) -> T | None:
        if subject in self._over_limit:
            return None
        try:
            return render()
        except Exception as error:
            if isinstance(error, TemplateLimitError):
                # It would hold up every later alert as well.
                self._over_limit.add(subject)
            self.on_error(subject, describe(error))
            return None

    def _note_error(self, subject: str, cause: str) -> None:
        log.error("%s failed, so the message goes without it: %s", subject, cause)
        if subject != _MAP:
            self.errors[subject] = cause


def _pointer(alert: Alert, cause: Telegram | None, wording: Wording) -> Message:
    """It has no figure, so it cannot go out of date."""
    data, label = blank_data(alert, wording), marked("".join(_marks(alert, cause, wording)))
    time = wording.time(data["issued_at"], "clock_second")
    line = label + marked(
        wording.say("replaced", kind=wording.say(f"kinds.{alert.kind}"), time=time)
    )
    data.update({"action": "update", "drill": bool(cause and cause.drill), "text": unmarked(line)})
    return Message(
        line, [], [], "", label, NEUTRAL, False, False, None, "", data, {}, replaced=True
    )


def wording_of(rule: Rule) -> str:
    """What an error in the rule's own wording is about."""
    return Reason("template.rule_text" if rule.text else "template.rule_file", name=rule.name)


def _places_of(
    alert: Alert, watched: Watched, rules: Sequence[Rule], kind: Kind
) -> list[WatchedArea]:
    """The rules' places, and those that the alert has from an early warning or a removed rule."""
    places = list(dict.fromkeys(place for rule in rules for place in places_of(rule, kind)))
    if kind not in (Kind.NANKAI, Kind.NOTICE):
        listed = {place.key for place in places if place}
        places += [area for area in watched.sites if area.key not in listed]
        places += [None] if alert.everywhere else []
    return list(dict.fromkeys(places))


def _marks(alert: Alert, cause: Telegram | None, wording: Wording) -> list[str]:
    marks = [wording.say(f"label.{alert.mark}")] if alert.mark else []
    if cause is not None and cause.drill:
        marks.append(wording.say("label.drill" if cause.status == "訓練" else "label.line_test"))
    return marks


def _label(
    alert: Alert, cause: Telegram | None, options: RenderOptions, data: Data, wording: Wording
) -> str:
    labels = _marks(alert, cause, wording)
    if options.action == "cancel":
        labels.append(wording.say("label.cancel"))
    elif options.action == "downgrade":
        grade = data["tsunami"]["grade"]
        which = (
            "revised" if grade is None else "lifted" if grade in ("none", "forecast") else "lowered"
        )
        labels.append(wording.say(f"label.{which}"))
    elif options.action == REVISION and cause:
        labels.append(wording.say("label.revision"))
    if options.late_by is not None:
        labels.append(wording.say("label.late", span=wording.span(options.late_by)))
    return "".join(labels)
