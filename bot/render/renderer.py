"""Render an alert, once for all destinations that would see the same thing."""

import logging
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

from cachetools import LRUCache

from bot.engine import Action, Alert, Rule, State, state_of
from bot.engine.active import Active
from bot.engine.alert import StateAlert, SwarmAlert, ThreadAlert
from bot.render.first_line import first_line
from bot.render.first_line.line import Line
from bot.render.first_line.pinged import line_for_areas, with_area_names
from bot.render.labels import exercise_label, full_label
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
from bot.render.payload.sites import MAX_AREA_LINES, Watched, with_only_columns
from bot.render.payload.thread import as_cancel, blank_data, thread_data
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
# This names the map in the log line, when composing a map fails.
_MAP = Reason("template.map")
# The keys are the telegrams' ids.
Telegrams = Mapping[str, Telegram]


class RenderOptions(NamedTuple):
    """The facts about a message that are known only at the moment of sending."""

    action: Action
    language: str
    # The seconds since JMA issued the telegram, or `None` if the message is not marked as late.
    late_by: int | None = None
    # True for the edit that marks an earlier message as cancelled.
    withdrawn: bool = False
    # True for the edit that replaces an earlier message with one line pointing to the newer one.
    shrunk: bool = False
    # The warnings and advisories that are currently active for the destination.
    active: Active = Active()
    # A chat role can be assigned to an area. The message pings the roles of these areas (by key).
    pinged: tuple[str, ...] = ()
    # True if the message pings only the roles of the areas in `pinged`.
    pings_only_areas: bool = False
    # True if the request edits an earlier message. `action` is then that message's action.
    edit: bool = False
    # The destination may see these columns of the operator's spreadsheet of sites.
    site_columns: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Language:
    wording: Wording
    templates: Templates


class _BuiltInMessage(NamedTuple):
    """A message in the built-in wording, before a label such as "[Cancelled]" is added."""

    data: Data
    draft: Draft
    # This text credits the third-party relays that supplied the data. It is "" if none did.
    credit: str


class Renderer:
    """Turns an alert and its telegrams into a `Message`, and into the scene of its map."""

    def __init__(self, rules: Mapping[str, Rule], folder: Path | None, rules_folder: Path) -> None:
        """`rules` is keyed by name, and `folder` holds the operator's own templates."""
        self._rules = rules
        self._folder = folder
        self._rules_folder = rules_folder
        self._has_sites = any(rule.sites for rule in rules.values())
        # The rules that have their own `text` or `template`, keyed by the rule's fingerprint.
        self._worded_rules = {}
        for rule in rules.values():
            if rule.text or rule.template:
                self._worded_rules[rule.fingerprint] = rule

        self._languages: dict[str, _Language] = {}
        self._messages: LRUCache[Hashable, Message] = LRUCache(128)
        self._scenes: LRUCache[Hashable, Scene | None] = LRUCache(512)
        self._site_lists: LRUCache[Hashable, bytes] = LRUCache(16)
        # The templates that took too much time or memory. They are not tried again.
        self._over_limit: set[str] = set()
        # The cause of failure of each template or wording file that has failed.
        self.errors: dict[str, str] = {}
        # This callback is given what failed and why. `yurebot check` replaces it with its own.
        self.on_error: Callable[[str, str], object] = self._note_error

    def prepare(self, languages: Iterable[str]) -> None:
        """Compile the templates now, so that the first alert does not wait for that."""
        for code in set(languages):
            templates = self._language(code).templates
            templates.compile_built_in()
            for rule in self._worded_rules.values():
                if rule.wording_in(code):
                    self._attempt(error_subject(rule), partial(templates.compile_rule, rule))

    def wording(self, language: str) -> Wording:
        return self._language(language).wording

    def state(self, alert: ThreadAlert, telegrams: Telegrams) -> State:
        """Combine the telegrams that the alert describes into one `State`."""
        return state_of(alert.kind, [telegrams[key] for key in alert.described])

    def message(self, alert: Alert, telegrams: Telegrams, options: RenderOptions) -> Message:
        """Render an alert. Destinations that would see the same message share one rendering."""
        if not isinstance(alert, ThreadAlert):
            key: Hashable = (repr(alert), options)
            if key not in self._messages:
                self._messages[key] = self._render_without_telegram(alert, options)
            return self._messages[key]
        if options.shrunk:
            return _pointer(alert, telegrams.get(alert.cause), self.wording(options.language))

        rules = self._rules_for_own_wording(alert, options.language)
        if not rules:
            # The built-in wording is the same in a new message and in an edit, so both can use
            # one cache entry.
            options = options._replace(edit=False)
        # The operator's own templates may print the rules' names and the time of issue, so the
        # cache key includes those when such templates are in use.
        operators_values = None
        if rules or self._language(options.language).templates.has_replacements:
            operators_values = (alert.rules, alert.only_follows_warning, alert.pressed_at)
        history = (alert.cause, alert.event_ids, repr(alert.since))
        key = (self._subject_key(alert), history, options, operators_values)
        message = self._messages.get(key)
        if message is None:
            message = self._render_thread(alert, telegrams, options, rules)
            self._messages[key] = message

        # The cached message may come from a destination with other rules, so correct their names.
        if message.data["rules"] != alert.rule_names:
            message = replace(message, data={**message.data, "rules": alert.rule_names})
        return message

    def try_wording(
        self, rule: Rule, alert: ThreadAlert, telegrams: Telegrams, options: RenderOptions
    ) -> None:
        """Render a rule's own wording as if the rule matched, and pass any error to `on_error`."""
        values = self._built_in(alert, self._watched(alert), telegrams, options).draft.values
        templates = self._language(options.language).templates
        render = partial(words_of, rule, values, templates, rule_holds=True, is_edit=False)
        self._attempt(error_subject(rule), render)

    def scene(self, alert: ThreadAlert, telegrams: Telegrams, language: str) -> Scene | None:
        """Return what the alert's map shows, or `None` if the alert has no map."""

        def compose_scene() -> Scene | None:
            wording = self.wording(language)
            label = exercise_label(alert, telegrams[alert.cause], wording).strip()
            state = self.state(alert, telegrams)
            sites = self._watched(alert).sites
            watch = alert.watched.watch
            return compose(state, watch, wording, label, alert.about_long_period, sites)

        key = (self._subject_key(alert), language)
        if key not in self._scenes:
            self._scenes[key] = self._attempt(_MAP, compose_scene)
        return self._scenes[key]

    def site_list(
        self, alert: ThreadAlert, telegrams: Telegrams, language: str, columns: tuple[str, ...] = ()
    ) -> bytes | None:
        """Return a CSV file of the affected sites, if they are too many to list in the message.

        An early warning gets no file, because it is over before anyone could open one.
        """
        if alert.kind not in (Kind.EARTHQUAKE, Kind.TSUNAMI):
            return None
        watched = self._watched(alert)
        if not watched.is_long:
            return None
        key = (self._subject_key(alert), language, columns)
        if key not in self._site_lists:
            wording = self.wording(language)
            state = self.state(alert, telegrams)
            data = thread_data(alert, telegrams[alert.cause], state, watched, wording)
            self._site_lists[key] = site_list(data, watched.sites, columns, wording)
        return self._site_lists[key]

    def _watched(self, alert: ThreadAlert) -> Watched:
        rules = [self._rules[name] for name in alert.rule_names if name in self._rules]
        return Watched.of(alert, rules)

    def _subject_key(self, alert: ThreadAlert) -> Hashable:
        """Return a cache key for the telegrams and the places that an alert describes."""
        # Most alerts render alike whichever rules matched. The key needs the rules only if there
        # are named sites, which come from the rules, or a long list, which uses `min_intensity`.
        rules = None
        if self._has_sites or len(alert.watched.sites) > MAX_AREA_LINES:
            rules = alert.rules
        places = (alert.watched, alert.matched_sites, alert.about_long_period)
        return alert.kind, alert.event_id, alert.mark, alert.described, places, rules

    def _rules_for_own_wording(self, alert: ThreadAlert, language: str) -> list[Rule]:
        """Return all the alert's rules if any has its own wording in this language, else `[]`."""
        if not self._worded_rules:
            return []
        rules = []
        for reference in alert.rules:
            # A reload may have renamed the rule or edited it, so try its fingerprint and its name.
            rule = self._rules.get(reference.name)
            if rule is None or rule.fingerprint != reference.fingerprint:
                rule = self._worded_rules.get(reference.fingerprint, rule)
            if rule and rule not in rules:
                rules.append(rule)
        if any(rule.wording_in(language) for rule in rules):
            return rules
        return []

    def _language(self, code: str) -> _Language:
        """Return a language's wording and templates, loading them at first use."""
        if code not in self._languages:
            wording = Wording(code, self._folder)
            for mistake in wording.mistakes:
                self.on_error(Reason("template.wording", code=code), mistake)
            templates = Templates(wording, self._folder, self._rules_folder)
            self._languages[code] = _Language(wording, templates)
        return self._languages[code]

    def _render_without_telegram(self, alert: Alert, options: RenderOptions) -> Message:
        """Render a swarm summary, a digest, a note to the operator or a `send: state` update."""
        wording = self.wording(options.language)
        data = blank_data(alert, wording)
        _add_options(data, options)
        if isinstance(alert, StateAlert):
            data["active"] = cast("ActiveData", alert.active.as_data())
            # The queue files a change of state as a revision. That is internal, so the receiver
            # sees an ordinary update.
            data["revision"] = False
        relays = alert.contents["relays"] if isinstance(alert, SwarmAlert) else []
        built_in = self._lay_out(data, [], relays, options.language)
        label = marked(full_label(alert, None, options.action, options.late_by, data, wording))
        data["text"] = unmarked(label + built_in.draft.layout.marked_text)
        return _message(built_in, built_in.draft.layout, label, options, wording)

    def _render_thread(
        self,
        alert: ThreadAlert,
        telegrams: Telegrams,
        options: RenderOptions,
        rules: Sequence[Rule],
    ) -> Message:
        """Render an alert about one event. `rules` is empty if no rule has its own wording."""
        wording = self.wording(options.language)
        watched = self._watched(alert)
        built_in = self._built_in(alert, watched, telegrams, options)
        data = built_in.data
        cause = telegrams[alert.cause]
        label = marked(full_label(alert, cause, options.action, options.late_by, data, wording))

        own_layout = None
        if rules:
            own_layout = self._own_layout(alert, watched, telegrams, options, rules, built_in.draft)
        layout = own_layout or built_in.draft.layout
        if options.withdrawn:
            withdrawn = marked(wording.say("cancel.withdrawn"))
            layout = Layout(layout.headline, [withdrawn], [], layout.footer)

        if own_layout and not own_layout.lead and not own_layout.sections:
            # The text is just the operator's words. It gets a footer only to credit a relay.
            data["text"] = unmarked(label + own_layout.headline)
            credit = unmarked(built_in.credit)
            if credit not in data["text"]:
                data["text"] += f"\n{credit}{wording.say('list.gap')}{data['source']}"
        else:
            data["text"] = unmarked(label + layout.marked_text)

        message = _message(built_in, layout, label, options, wording)
        if self._has_sites:
            data = with_only_columns(data, watched.sites, options.site_columns)
        return replace(message, data=data, own_wording=own_layout is not None)

    def _built_in(
        self, alert: ThreadAlert, watched: Watched, telegrams: Telegrams, options: RenderOptions
    ) -> _BuiltInMessage:
        """Build the `data` for an alert, and render it with the template for the alert's kind."""
        wording = self.wording(options.language)
        cause = telegrams[alert.cause]
        state = self.state(alert, telegrams)
        data = thread_data(alert, cause, state, watched, wording)
        # An edit that marks a message as cancelled keeps a headline, so render it as a new alert.
        action = Action.NEW if options.withdrawn else options.action
        changed = []
        if action in (Action.ESCALATION, Action.DOWNGRADE, Action.REVISION):
            changed = changes(alert, state, watched.sites, action is Action.ESCALATION, wording)

        line = Line(data, state, alert, action, changed, wording)
        # If a message pings only the people of certain areas, its first line covers only those.
        line_to_word = line
        if options.pings_only_areas:
            line_to_word = line_for_areas(line, cause, options.pinged)
        label = full_label(alert, cause, options.action, options.late_by, data, wording)
        words = first_line(line_to_word, label)
        words = with_area_names(words, options.pinged, line_to_word)

        shown_telegrams = state.live
        relays = state.relays
        if options.withdrawn:
            data["withdrawn_part"] = None
        elif action is Action.CANCEL:
            data = as_cancel(data, cause, alert, wording)
            shown_telegrams = (cause,)
            relays = (cause.via,) if cause.via else ()
        data["first_line"] = words
        data["changes"] = [change.text for change in changed]
        data["more_changes"] = [change.text for change in line.untold if not change.is_in_the_list]
        _add_options(data, options)
        return self._lay_out(data, shown_telegrams, relays, options.language)

    def _lay_out(
        self, data: Data, telegrams: Sequence[Telegram], relays: Sequence[str], language: str
    ) -> _BuiltInMessage:
        """Render `data` with the template for its kind, and credit the relays in the footer."""
        wording = self.wording(language)
        values: dict[str, Any] = {**data, "telegrams": FullTelegrams(tuple(telegrams))}
        name = "cancel.j2" if data["action"] == Action.CANCEL else f"{data['kind']}.j2"
        layout = self._run_template(name, values, self._language(language).templates)

        # The relays' terms ask for a credit, so it is added here, where no template can drop it.
        credit = ""
        if relays:
            names = [wording.term("relays", relay) for relay in relays]
            credit = marked(wording.say("via", relay=wording.say("list.comma").join(names)))
            layout = replace(layout, footer=credit + wording.say("list.gap") + layout.footer)
        values["text"] = unmarked(layout.marked_text)
        return _BuiltInMessage(data, Draft(layout, values), credit)

    def _run_template(self, name: str, values: Mapping[str, Any], templates: Templates) -> Layout:
        """Run the operator's template of this name. If that fails, run the built-in one."""
        if templates.has_replacements:
            layout = self._attempt(name, lambda: Layout.parse(templates.replacement(name, values)))
            if layout:
                return layout
        try:
            return Layout.parse(templates.built_in(name, values))
        except Exception as error:
            # Send the bare facts, so that an odd telegram or a broken wording file loses no alert.
            self.on_error(Reason("template.built_in", name=name), describe(error))
            return _bare_facts(name, values)

    def _own_layout(
        self,
        alert: ThreadAlert,
        watched: Watched,
        telegrams: Telegrams,
        options: RenderOptions,
        rules: Sequence[Rule],
        built_in: Draft,
    ) -> Layout | None:
        """Render the rules' own `text` or `template`. Return `None` to use the built-in message."""
        state = self.state(alert, telegrams)
        templates = self._language(options.language).templates
        if alert.only_follows_warning:
            # These rules matched the early warning, and this alert reports the observed shaking.
            # Use a rule's wording only if the rule matches that shaking too.
            rules = [rule for rule in rules if rule.holds(state)]
        all_places = _places_of(alert, watched, rules)

        def draft_for(places: Sequence[WatchedArea], rule: Rule | None) -> Draft:
            """Return the built-in message as it would be for only these places."""
            if set(places) == set(all_places):
                return built_in
            doubtful_from = watched.doubtful_from
            if rule and rule.min_intensity:
                doubtful_from = rule.min_intensity
            sites = Watched([area for area in places if area], doubtful_from)
            narrowed = narrowed_alert(alert, state, places, rule)
            return self._built_in(narrowed, sites, telegrams, options._replace(pinged=())).draft

        def render(rule: Rule, values: Values) -> str | None:
            words = partial(words_of, rule, values, templates, rule.holds(state), options.edit)
            return self._attempt(error_subject(rule), words)

        return OwnWording(state, rules, all_places, built_in, templates, draft_for, render).layout()

    def _attempt(self, subject: str, render: Callable[[], T]) -> T | None:
        """Call `render`. If it fails, report the failure under `subject` and return `None`."""
        if subject in self._over_limit:
            return None
        try:
            return render()
        except Exception as error:
            if isinstance(error, TemplateLimitError):
                # Stop using this template, because it would hold up every later alert as well.
                self._over_limit.add(subject)
            self.on_error(subject, describe(error))
            return None

    def _note_error(self, subject: str, cause: str) -> None:
        log.error("%s failed, so the message goes without it: %s", subject, cause)
        if subject != _MAP:
            self.errors[subject] = cause


def error_subject(rule: Rule) -> str:
    """Return the phrase that names a rule's `text` or `template` in an error report."""
    return Reason("template.rule_text" if rule.text else "template.rule_file", name=rule.name)


def _add_options(data: Data, options: RenderOptions) -> None:
    """Fill the fields of `data` that depend on the moment of sending."""
    action = Action.NEW if options.withdrawn else options.action.published
    data["action"] = action.value
    data["revision"] = options.action is Action.REVISION
    data["active"] = cast("ActiveData", options.active.as_data())
    data["late"] = options.late_by is not None
    if data["drill"] and not data["mark"]:
        data["mark"] = "drill"


def _message(
    built_in: _BuiltInMessage, layout: Layout, label: str, options: RenderOptions, wording: Wording
) -> Message:
    """Build a `Message` from a layout, with the label put in front of its headline."""
    return Message(
        headline=label + layout.headline,
        lead=layout.lead,
        sections=layout.sections,
        footer=layout.footer,
        label=label,
        colour=NEUTRAL if options.withdrawn else colour_of(built_in.data),
        own_wording=False,
        withdrawn=options.withdrawn,
        late_by=options.late_by,
        map_label=wording.say("map.link"),
        list_label=wording.say("sites.link"),
        data=built_in.data,
        telegrams=built_in.draft.values["telegrams"],
        sites_in_full=built_in.data["sites"],
    )


def _pointer(alert: ThreadAlert, cause: Telegram | None, wording: Wording) -> Message:
    """Return a one-line message that replaces an older one and points to this newer alert.

    The line gives no intensity or other figure, so it cannot go out of date.
    """
    data = blank_data(alert, wording)
    label = marked(exercise_label(alert, cause, wording))
    time = wording.time(data["issued_at"], "clock_second")
    kind = wording.say(f"kinds.{alert.kind}")
    line = label + marked(wording.say("replaced", kind=kind, time=time))
    data["action"] = Action.UPDATE.value
    data["drill"] = cause is not None and cause.drill
    data["text"] = unmarked(line)
    return Message(
        headline=line,
        lead=[],
        sections=[],
        footer="",
        label=label,
        colour=NEUTRAL,
        own_wording=False,
        withdrawn=False,
        late_by=None,
        map_label="",
        data=data,
        telegrams={},
        replaced=True,
    )


def _bare_facts(template_name: str, values: Mapping[str, Any]) -> Layout:
    """Return the main facts on one line, for a message whose built-in template has failed."""
    facts = []
    for fact in (values["title"], *values["areas"][:3], values["intensity"], values["headline"]):
        if fact:
            facts.append(str(fact).replace("\n", " ")[:200])
    headline = " ".join(facts) or template_name
    return Layout(marked(headline), [], [], marked(values["source"]))


def _places_of(alert: ThreadAlert, watched: Watched, rules: Sequence[Rule]) -> list[WatchedArea]:
    """Return every place that a message is about. `None` stands for all of Japan.

    The result has the places of `rules`, and any others that the alert carries over from an early
    warning or from a rule that has since been removed.
    """
    places: list[WatchedArea] = []
    for rule in rules:
        places += places_of(rule, alert.kind)
    if alert.kind not in (Kind.NANKAI, Kind.NOTICE):
        listed = {place.key for place in places if place}
        places += [area for area in watched.sites if area.key not in listed]
        if alert.watched.everywhere:
            places.append(None)
    return list(dict.fromkeys(places))
