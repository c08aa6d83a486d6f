# English wording, and what any other language falls back on.
# With `script: latin`, places take their English names and JMA's comments are found by code.
script: latin

# ---- Messages ----

source: Japan Meteorological Agency
issued: Japan Meteorological Agency (JMA), {time}
via: Via {relay}
relays: {p2pquake: P2PQuake, wolfx: Wolfx Project}
serial: report {number}
final: ", final"
follow_up: ", update"
corrected: ", corrected"
withdrawn_part: JMA cancelled its "{title}". Only what remains is shown here.
replaced: "↓ {kind}: replaced by JMA's report of {time}, below"
in_japanese: "{title} (in Japanese)"
remark: JMA adds this, which has no fixed translation.
as_of: "As of {time}: {text}"
station: "{name} ({city})"
class: Class {value}

label:
  cancel: "[CANCELLED] "
  lifted: "[LIFTED] "
  lowered: "[DOWNGRADED] "
  revised: "[DOWNGRADED] "
  revision: "[REVISED] "
  drill: "[DRILL] "
  line_test: "[DRILL: JMA TEST] "
  test: "[TEST: not a real earthquake] "
  demo: "[DEMO: made-up earthquake] "
  replay: "[REPLAY of a past event] "
  late: "[LATE: issued {span} ago] "

list:
  bar: " ｜ "
  space: " "
  gap: " · "
  comma: "; "
  pair: "{name}: {value}"
  lead: "{name}: "
  and: ", "
  more: "{names} and {count} more"
  rest: and {count} more
  weaker: "Regions with weaker shaking: {count}"

time:
  months: Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec
  minute: "{day} {month} {year} {hour}:{minute} JST"
  second: "{day} {month} {year} {hour}:{minute}:{second} JST"
  day: "{day} {month} {hour}:{minute} JST"
  clock_second: "{hour}:{minute}:{second} JST"
  clock: "{hour}:{minute} JST"
  days: "{count} days"
  hours: "{count} hours"
  minutes: "{count} minutes"
  seconds: "{count} s"

kinds:
  eew: Earthquake Early Warning
  earthquake: Earthquake report
  nankai: Nankai Trough information
  tsunami: Tsunami information
  realtime: Realtime intensity
  notice: Notice

types:
  VXSE51: Seismic intensity report
  VXSE52: Hypocentre report
  VXSE53: Hypocentre and intensity report
  VXSE61: Revised hypocentre
  VXSE62: Long-period ground motion report
  VTSE41: Tsunami warning
  VTSE51: Tsunami arrival and observation report
  VTSE52: Offshore tsunami observations
  VZSE40: Notice on earthquake and tsunami services
  VXSE56: Report on seismic activity
  VXSE60: Earthquake count

intensities: {5-: 5 lower, 5+: 5 upper, 6-: 6 lower, 6+: 6 upper}

heading:
  watched: Your areas
  strongest: Strongest shaking
  warned: Regions under the warning
  arrival: When the shaking arrives
  hypocentre: Epicentre
  place: Location
  forecast: Expected intensity
  observed: Intensity by region
  cities: Cities with the {value}
  unreported: No data yet, where 5 lower or more is presumed
  long_period: Long-period ground motion
  comment: From JMA
  advice: JMA's advice
  coasts: Coasts
  watched_coasts: Your coasts
  other_coasts: Other coasts
  waves: Waves observed
  offshore: Waves offshore
  estimates: Estimated for the coast, from offshore waves
  tides: High tides and arrivals
  dated: "{title}, as of {time}"
  summary: Summary
  body: Full text
  next: Next report
  counts: Earthquakes counted
  digest: Strongest (intensity in your areas)
  digest_everywhere: Strongest (maximum intensity)
  digest_tsunami: Tsunami warnings and advisories in this period

shaking:
  observed: intensity {value}
  forecast: intensity {value} expected
  forecast_or_more: intensity {value} or more expected
  range: intensity {lower} to {upper} expected
  estimated: intensity 5 lower or more (estimated, no data yet)
  or_more: "{value} or more (estimated)"
  or_about_more: "{value} or more"
  top: maximum intensity {value}
  top_forecast: Expected maximum intensity {value}
  long_period: long-period class {value}
  regional: regional value
  judged_by: value for {region}

# What an escalation or a downgrade changes.
change:
  warned: "now warned: {names}"
  also_warned: "also warned: {names}"
  sites_met: now also {names}
  intensity: intensity
  forecast: intensity
  class: long-period class
  moved: "{what} {old} → {new}"
  reached: now {what} {new}
  gone: "{what} {old} → none reported"
  magnitude: M{old} → {new}
  giant: magnitude now over 8
  tsunami_warnings: tsunami warnings or advisories now in force
  part_cancelled: "{title} cancelled"
  coast_added: "{new} added: {names}"
  grade: "{names}: {old} → {new}"
  height: "{names}: {old} → {new}"
  grades: {major: major warning, warning: warning, advisory: advisory, none: lifted}

site:
  strongest: in {name}
  coast: "{name}"
  matched: ◀ meets your rule

quake:
  title:
    flash: Earthquake, first report
    later_flash: Earthquake, new intensity report
    report: Earthquake
    long_period: Earthquake, long-period motion
    distant: Distant earthquake
    eruption: Volcanic eruption abroad
  giant: (giant earthquake, over M8)
  magnitude_unknown: magnitude unknown
  depth: "{km} km deep"
  very_shallow: very shallow
  very_deep: 700 km deep or more
  occurred: Occurred about {time}
  detected: Detected at {time}
  assumed_epicentre: "{name} (epicentre not yet known)"
  assumed: This rests on observed shaking alone. The hypocentre and size are not known.
  single_station: Estimated from a single station, so accuracy is low.
  earlier: "{hypocentre} (from an earlier report)"
  agency: located by {name}
  locating: epicentre not yet known
  not_observed: no shaking observed
  not_listed: no intensity reported so far
  refined: JMA has refined the hypocentre and magnitude.
  eruption: A large volcanic eruption has occurred abroad.

eew:
  warning: 🚨 Earthquake Early Warning
  forecast: Earthquake early forecast
  take_cover: Strong shaking expected. Drop, cover and hold on.
  warned: WARNING
  arrived: shaking has probably arrived
  arrives: arrives about {time}
  no_longer: your areas are no longer expected to reach intensity 4
  not_listed: no forecast is given for your areas
  no_intensity: JMA has given no intensity forecast.
  level_method: JMA has given no forecast for any region. You are told because the station that shook seems to be in {name}.
  intensity: intensity {value}
  class: Class {value}
  caution: · Forecasts can be off by about one level, or false.

realtime:
  title: Realtime intensity
  bedrock: These values are for engineering bedrock. Shaking at the surface is usually stronger.

tsunami:
  title:
    major: 🟪🚨 MAJOR TSUNAMI WARNING
    warning: 🟥 Tsunami Warning
    advisory: 🟨 Tsunami Advisory
    forecast: Tsunami forecast (slight sea-level changes)
    none: No tsunami warning or advisory
    lifted: Tsunami warnings and advisories lifted
    unknown: Tsunami information (grade unknown)
  grade:
    major: Major Tsunami Warning
    warning: Tsunami Warning
    advisory: Tsunami Advisory
    forecast: slight sea-level changes
    none: lifted
    unknown: grade unknown
  urge:
    major: Get to high ground NOW
    warning: Get to high ground NOW
    advisory: Leave the shore
  advice:
    major: A huge tsunami is coming. Leave coasts and rivers for high ground now, and stay there.
    warning: A tsunami is coming. Leave coasts and rivers for high ground now, and stay there.
    advisory: Get out of the water and stay away from the shore until this is lifted.
    forecast: No warning or advisory is in force for these coasts. The sea level may still vary.
    none: No tsunami warning or advisory is in force for these coasts. The sea level may still vary.
    unknown: The grade for these coasts cannot be read. Check what JMA has issued.
  valid_until: The forecast holds until {time}.
  observed: "observed: {height}"
  estimated: "estimated: {height}"
  high_tide: high tide {time}
  elsewhere: Warnings or advisories remain in force on other coasts.
  expected: "expected height {height}"
  expected_most: "highest expected: {height}"
  arrives: first wave expected {time}
  height:
    metres: "{metres} m"
    over: over {metres} m
    under: under {metres} m
    or_more: "{metres} m or more"
  terms:
    巨大: huge
    高い: high
    上昇中: rising
    観測中: being observed
    推定中: being estimated
    微弱: slight
    欠測: (data missing)
    ただちに津波来襲と予測: arriving at any moment
    津波到達中と推測: probably arriving now
    既に津波到達と推測: has probably arrived
    早いところでは既に津波到達と推定: has probably arrived in places
    第１波の到達を確認: first wave has arrived

nankai:
  title:
    under_analysis: Nankai Trough Earthquake Extra Information (under analysis)
    megathrust_alert: 🚨 Nankai Trough Earthquake Extra Information (Megathrust Earthquake Alert)
    megathrust_attention: ⚠️ Nankai Trough Earthquake Extra Information (Megathrust Earthquake Attention)
    analysis_complete: Nankai Trough Earthquake Extra Information (analysis complete)
    regular_commentary: Nankai Trough Earthquake commentary (regular)
    extra_commentary: Nankai Trough Earthquake commentary (follow-up)
    subsequent_earthquake: ⚠️ Off the Coast of Hokkaido and Sanriku Subsequent Earthquake Advisory
    unknown: Nankai Trough Earthquake information
  meaning:
    under_analysis: JMA is examining whether a great earthquake along the Nankai Trough, off southwest Japan, has become more likely. Get ready to evacuate if your situation calls for it, and watch for the result.
    megathrust_alert: A great earthquake and tsunami along the Nankai Trough are more likely than usual, though not certain. Check your supplies and escape route, and be ready to leave at once. If you live where a tsunami would come too fast to escape, evacuate for a week as your local authority asks.
    megathrust_attention: A large earthquake along the Nankai Trough is more likely than usual, though not certain. Nobody is asked to evacuate in advance. Go on with daily life, but check your supplies and escape route, and be ready to leave at once.
    analysis_complete: "JMA found that neither an Alert nor an Attention is called for. Go on with daily life, and stay prepared: a great earthquake can still come without notice."
    regular_commentary: This is JMA's routine assessment of the Nankai Trough, and no new alert. Keep up your usual preparations.
    extra_commentary: JMA explains how things have developed since its extra information. Go on following what the government and your local authority ask.
    subsequent_earthquake: A large earthquake and tsunami off Hokkaido and Sanriku are more likely than usual, though not certain. Nobody is asked to evacuate in advance. For about a week, keep your supplies at hand and be ready to leave the coast at once.
    unknown: JMA has issued information on the Nankai Trough. Check official sources for what to do.

notice:
  VZSE40: JMA has a notice about its own services, such as an outage or a drill.
  VXSE56: JMA explains recent seismic activity.
  VXSE60: JMA has counted the earthquakes in an active area.
  count: "{start} to {end}: {all}"
  felt: "{felt} felt"

cancel:
  title: "{subject} withdrawn"
  meaning: JMA has cancelled its earlier message.
  about: It was about an earthquake at {time}.
  withdrawn: JMA has cancelled this message.

comments:
  0101: The sea level may vary slightly.
  0102: The sea level may vary slightly, but no damage is expected.
  0103: The sea level is likely to keep varying for a while.
  0104: &swimming The sea level is likely to keep varying for a while. Take care when swimming or fishing.
  0105: &fishing The sea level is likely to keep varying for a while. Take care when fishing from the shore.
  0107: No coast is now under a tsunami warning or advisory.
  0109: A tsunami is higher at high tide. Be all the more on guard.
  0110: A tsunami is higher at high tide. Take good care.
  0111: In places the waves may have been higher than those observed.
  0112: The waves may yet grow higher.
  0113: Judging from offshore observations, the tsunami has already reached some coasts.
  0114: The highest wave may come hours after the first.
  0115: These values were observed offshore. The waves will be higher at the coast.
  0121: "Major Tsunami Warning: great waves will do severe damage. Leave coasts and rivers for high ground or an evacuation building."
  0122: "Tsunami Warning: waves will do damage. Leave coasts and rivers for high ground or an evacuation building."
  0123: "Tsunami Advisory: currents will be strong. Get out of the water and keep off the shore."
  0124: "Tsunami Forecast: the sea level will vary slightly, but no damage is expected."
  0131: Waves come again and again, and may be much later than the time given. Stay somewhere safe until the warning is lifted.
  0132: In places the waves may be higher than expected.
  0141: A tsunami like that of the 2011 Great East Japan Earthquake is coming.
  0142: High waves were seen offshore, so JMA has raised this to major tsunami warnings and tsunami warnings.
  0143: High waves were seen offshore, so JMA has revised its major tsunami warnings and tsunami warnings.
  0144: High waves were seen offshore, so JMA has raised this to a major tsunami warning.
  0145: High waves were seen offshore, so JMA has revised its major tsunami warning.
  0146: High waves were seen offshore, so JMA has raised this to a tsunami warning.
  0147: High waves were seen offshore, so JMA has revised its tsunami warning.
  0148: High waves were seen offshore, so JMA has revised the expected heights.
  0149: Evacuate now.
  0150: Nankai Trough Earthquake Extra Information is in effect.
  0201: Beware of strong shaking.
  0203: &no_tsunami This earthquake poses no tsunami risk.
  0211: Tsunami warnings or advisories are in force.
  0212: The sea level may vary slightly on Japan's coasts, but no damage is expected.
  0213: *swimming
  0214: *fishing
  0215: *no_tsunami
  0216: If the earthquake was under the sea, a tsunami may follow.
  0217: Watch for further information.
  0221: A tsunami is possible across the Pacific.
  0222: A tsunami is possible in the Pacific.
  0223: A tsunami is possible in the northwest Pacific.
  0224: A tsunami is possible across the Indian Ocean.
  0225: A tsunami is possible in the Indian Ocean.
  0226: A tsunami is possible near the epicentre.
  0227: A small tsunami is possible near the epicentre, but no damage is expected.
  0228: A shallow undersea earthquake of this size can cause a tsunami.
  0229: JMA is examining whether a tsunami will reach Japan.
  0230: No tsunami from this earthquake will affect Japan.
  0241: An Earthquake Early Warning was issued for this earthquake.
  0242: An Earthquake Early Warning was issued for this earthquake. Its maximum intensity was 2.
  0243: An Earthquake Early Warning was issued for this earthquake. Its maximum intensity was 1.
  0244: An Earthquake Early Warning was issued for this earthquake, but no station observed intensity 1 or more.
  0245: An Earthquake Early Warning was issued for this earthquake, but no strong shaking was observed.
  0256: JMA has corrected the hypocentre.

swarm:
  title: Earthquake swarm
  count: "{region}: {count} more"
  strongest: strongest of them {value}
  period: "{start} to {end}"
  lead: Earthquakes keep coming, so they are listed here. Those that had a message of their own are not counted. Intensity 5 lower or more always gets one.
  heading_strongest: The strongest of them
  heading_latest: The latest
  none: none left since {start}
  why_none: What was listed here has been cancelled, no longer meets the rule, or has had a message of its own.
  explained: From the fourth earthquake of a region in six hours, they go into one summary. Intensity 5 lower or more always has its own message.

digest:
  title: {1: Daily earthquake digest, 7: Weekly earthquake digest}
  longer: Earthquake digest of {days} days
  count: "{count} felt in your areas"
  none: none felt in your areas
  count_everywhere: "{count} felt across Japan"
  none_everywhere: none felt across Japan
  covers: "Covers: {areas}"
  tsunami: "there was a {grade}"
  period: "{start} to {end}"
  alive: yurebot is running.
  deaf: "These sources are down, so this list may be incomplete: {names}"
  rest: and {count} more
  source: "Source: Japan Meteorological Agency (JMA)"

# ---- How `yurebot check` and /alerts put a rule into words ----

rule:
  everywhere: all of Japan
  kinds: ", "
  sentence: "{kind}: {conditions}"
  in_areas: "in {areas}, "
  and: " and "
  any: every one
  felt: intensity 1 or more
  eew_listed: a forecast of intensity 4, class 1, or more
  intensity: intensity {value} or more
  long_period: long-period class {value} or more
  magnitude: magnitude {value} or more
  warning: under a warning
  tsunami: "{grade} or above"
  nankai:
    under_analysis: under analysis
    megathrust_alert: Megathrust Alert
    megathrust_attention: Megathrust Attention
    analysis_complete: analysis complete
    regular_commentary: regular commentary
    extra_commentary: extra commentary
    subsequent_earthquake: Hokkaido and Sanriku subsequent earthquake
  outcome: After an early warning, what was observed follows.
  implied_tsunami: It also brings {chats} the tsunami warnings and major warnings for its places, since there is no tsunami rule there.
  drills: Drills and tests come through too, labelled.

# ---- The first line of a message (model-translated) ----

line:
  limit: 130
  urged: "{title}: {urge}"
  take_cover: Take cover
  between: "; "
  top_in: "{top} in {names}"
  up_from: "{value} (was {old})"
  detected: shaking detected near {name}
  unlocated: epicentre not yet known
  giant: over M8
  cancelled: "{kind} of {time}"
  with_figure: "{subject} ({figure})"
  prefectures:
    endings: " Prefecture"
    few: ", "
    many: ", "
    more: "{names} and {count} more prefectures"
    more_mixed: "{names} and {count} more prefectures"
  coasts:
    range: "{count} coasts, {first} to {last}"
    within: "{count} coasts of {first}"
    raised: "{names} (raised from {old})"
    widened: "{names} (coasts added)"
    lowered: "{names}: {old} → {new}"
    lifted: "{grade} ended for {names}"
    all_lifted: "{grade} ended everywhere: {names}"
    several_grades: Tsunami warnings and advisories
    not_elsewhere: "{text} (still in force on other coasts)"
    in_force: "{grade} in force for {names}"
    others: other coasts
    count: "{count} coasts"
    inland: "{coasts} ({names}: no shore)"
  still:
    major: Stay on high ground
    warning: Stay on high ground
    advisory: Keep off the shore
  tsunami:
    warnings: tsunami alerts in force
    earlier_warnings: tsunami alerts were issued
    under_study: tsunami risk under study
    possible: a tsunami is possible
    watch: tsunami risk not yet known
    sea_level: sea level still varying
    slight: no tsunami damage expected
    not_here: no tsunami risk to Japan
    none: no tsunami risk
    abroad: tsunami possible abroad
    unknown: tsunami risk unconfirmed
  nankai:
    under_analysis: Watch for news
    megathrust_alert: Be ready to flee; leave now if told to
    megathrust_attention: Be ready to flee
    analysis_complete: Carry on, and stay prepared
    subsequent_earthquake: For a week, be ready to flee
  needless: " Prefecture"
  keep_away: Keep away from the coast and rivers

# ---- The list of sites (model-translated) ----

sites:
  matched: "{count} sites affected"
  group: "{value}: {count}"
  unknown: intensity unknown
  unknown_why: Their regions met the rule, but their own cities have reported nothing. Do not take them for safe.
  others: "Other sites, which do not meet the rule: {count}"
  heading_others: The rest
  inland: "{value} (no shore)"
  inland_advice: "No shore of its own: {names}. A tsunami runs up rivers, so keep away from them and from the coast. Where the hazard map shows flooding, follow your local authority."
  link: All sites (CSV)
  nothing: nothing reported
  yes: yes
  maybe: check
  column:
    name: Name
    matched: Meets the rule
    value: Intensity or tsunami
    long_period: Long-period class
    basis: Judged by region or coast
    city: City

# ---- What is in force (model-translated) ----

state:
  alarm: Alarm
  clear: No alarm
  drill: a drill is on

# ---- The text on maps ----

map:
  link: Map
  source: "Source: Japan Meteorological Agency · Coastline: GSHHG"
  intensity: Seismic intensity
  forecast_intensity: Expected intensity (early warning)
  long_period: Long-period ground motion
  forecast_long_period: Expected long-period ground motion
  realtime: Realtime intensity (engineering bedrock)
  tsunami: Coasts under tsunami warnings and advisories
  forecast_tsunami: Coasts under a tsunami forecast (slight sea-level changes)
  not_shown: "Not on this map: {names}"
  epicentre: Epicentre
  issued: Issued {time}
  volcano: Volcano
  watched: Your areas
  symbol: {major: M, warning: W, advisory: A, forecast: F}
  grade: {major: Major warning, warning: Warning, advisory: Advisory, forecast: Forecast}

# ---- The made-up epicentre of a test ----

epicentres: {架空の震源: Nowhere}

# ---- The Discord bot's commands ----

slash:
  describe:
    alerts: Set up this server's earthquake alerts
    add: Add an alert rule for this channel
    list: Show this server's alert rules
    remove: Remove an alert rule
    test: Post a labelled sample alert in this channel
    latest: Show the latest earthquakes
    status: Show whether the sources are alive
    area: Prefecture, region or city (all of Japan if left out)
    min_intensity: Alert from this seismic intensity
    min_long_period: Alert from this long-period class
    nankai: A kind of Nankai Trough information
    min_tsunami: Alert from this tsunami grade
    kind: Only this kind of information
    warning: Only early warnings of warning strength
    role: A role to mention
    language: The language of the alerts
    swarms: Aftershocks and swarms (folded if left out)
    rule: The rule to remove
    pause: Pause this channel's alerts
    resume: Resume this channel's alerts
    panel: Post a panel on which members pick the prefectures that ping them
    members: Ping the members who picked that prefecture on the panel
  language: English
  swarms:
    fold: Fold into a summary
    each: A message for each
  added: Added rule {number}. This will be posted in {channel}.
  already: This channel has that rule already (rule {number}).
  mentions: "{role} will be mentioned."
  removed: Removed rule {number}.
  no_such_rule: This server has no such rule. /alerts list shows them.
  no_rules: This server has no rules yet. /alerts add makes one.
  too_many: A server may have {count} rules. Remove one with /alerts remove.
  server_only: Use this command in a server.
  server_not_allowed: This bot is not available in this server.
  kind_not_allowed: This bot may not pass on this kind ({kind}).
  bad_area: "\"{area}\" is not exactly one place. Pick one of the suggestions that appear as you type."
  candidates: "Perhaps: {names}"
  bad_rule: The option {option} does not apply to that kind.
  missing_permissions: "The bot lacks these permissions in this channel: {names}"
  permissions:
    view_channel: View Channel
    send_messages: Send Messages
    send_messages_in_threads: Send Messages in Threads
    embed_links: Embed Links
    attach_files: Attach Files
    mention_everyone: Mention @everyone, @here and All Roles
  may_not_ping: You cannot mention that role yourself, so the bot will not do it for you.
  test_sent: A test message is on its way.
  failed: That did not work. Please try again in a moment.
  no_earthquakes: No earthquakes are on record.
  source_up: "✅ {name}: alive (last heard {span} ago)"
  source_ready: "✅ {name}: ready"
  source_down: "⚠️ {name}: down"
  last_telegram: "Last telegram: {span} ago"
  no_telegram: No telegram has arrived yet.
  members: Members are pinged when a prefecture that they picked meets it. /alerts panel posts the panel for that.
  paused: This channel is paused. Cancels and liftings of what it has had will still come. /alerts resume ends the pause.
  resumed: This channel gets its alerts again.
  is_paused: (paused)
  no_rules_here: This channel has no rules. /alerts list shows where they are.

# ---- The members' panel (model-translated) ----

panel:
  invitation: Pick the prefectures whose earthquakes should ping you. A new choice replaces your earlier one in that menu. 🌐 shows yours, in your language.
  needs_rule: Pings need a rule with members:True, which a manager makes with /alerts add.
  menu: "{first} to {last}"
  show: My prefectures
  stop: Stop all pings
  now: "You are pinged for: {names}"
  none: You are pinged for no prefecture.
  dropped: "No longer: {names}"
  bad_choice: That choice is not on the menu, so nothing has changed.
  busy: Many are choosing just now, so nothing has changed. Please try again in a few minutes.
  needs_permission: The panel needs the bot to have Manage Roles. A server manager can allow that for the bot's role, under Server Settings → Roles.
  too_many_roles: This server has all the 250 roles that Discord allows. Ask a manager to delete one.
  has_permissions: "{role} has been given permissions, so the bot neither gives nor takes it. A manager can remove those, or delete the role."
  too_high: "{role} stands above the bot's own role. A manager can drag it below, under Server Settings → Roles."

# ---- What yurebot says to its operator ----

system:
  source_down: "⚠️ yurebot: the source {name} has been down for {span}"
  source_down_meaning: No alerts can come from it. yurebot keeps trying; check the network, and the service's own status.
  source_back: "✅ yurebot: the source {name} is back"
  source_back_meaning: Telegrams are being received again.
  source_down_in_part: "⚠️ yurebot: a part of the source {name} is failing"
  source_down_in_part_meaning: Some of its telegrams may be missed, while the rest still come. yurebot keeps trying; check what the reason names.
  source_back_in_part: "✅ yurebot: that part of the source {name} works again"
  source_back_in_part_meaning: Its telegrams are being received again.
  database_failing: "⚠️ yurebot: the database ({name}) is failing"
  database_failing_meaning: No alerts are sent meanwhile. Free disk space or bring the server back, and they resume. A file that is corrupt or gone must be restored.
  database_back: "✅ yurebot: the database ({name}) works again"
  database_back_meaning: What was missed and is still recent is being posted.
  disk_low: "⚠️ yurebot: the database's disk is nearly full"
  disk_low_meaning: Nothing is missed yet, but alerts stop when it is full. Free some space.
  disk_ok: "✅ yurebot: the database's disk has room again"
  disk_ok_meaning: At least 100 MB are free.
  clock_wrong: "⚠️ yurebot: the host's clock is wrong"
  clock_wrong_meaning: Alerts still go out, but quiet hours, digests and webhook signatures go by this clock. Set it, and turn on NTP.
  clock_ok: "✅ yurebot: the host's clock is right again"
  clock_ok_meaning: It is within 30 seconds of the sources' clocks.
  destination_disabled: "⚠️ yurebot: the destination {name} is disabled"
  destination_disabled_meaning: It gets no alerts. Mend its settings, then reload or run yurebot outbox retry.
  destination_enabled: "✅ yurebot: the destination {name} is no longer disabled"
  destination_enabled_meaning: Its next alert will be tried. To be sure that it works, run yurebot test.
  destination_stuck: "⚠️ yurebot: messages to {name} are not getting through"
  destination_stuck_meaning: An alert or a cancel is waiting. yurebot keeps trying; check the receiver and the network. yurebot outbox lists what waits.
  destination_unstuck: "✅ yurebot: nothing waits for {name} any more"
  destination_unstuck_meaning: Each message has been delivered or given up. yurebot outbox lists any that did not arrive.
  delivery_failed: "⚠️ yurebot: a message to {name} has failed"
  delivery_failed_meaning: It will not be tried again. Mend the cause, then run yurebot outbox retry.
  delivery_ok: "✅ yurebot: no more messages to {name} have failed"
  delivery_ok_meaning: To be sure that it works, run yurebot test. yurebot outbox lists what did not arrive.
  reload_failed: "⚠️ yurebot: {name} could not be reloaded"
  reload_failed_meaning: The old rules stay in force, and a restart may fail. Mend the file, run yurebot check, and reload.
  reload_ok: "✅ yurebot: {name} has been loaded"
  reload_ok_meaning: The new rules are in force.
  template_failed: "⚠️ yurebot: a template has failed: {name}"
  template_failed_meaning: Alerts go out in the built-in form instead. Mend it, run yurebot check, and reload.
  template_ok: "✅ yurebot: the template has been loaded anew: {name}"
  template_ok_meaning: It will be used for the next alert.
  places_outdated: "⚠️ yurebot: the table of places is out of date"
  places_outdated_meaning: A watched place is matched by its name or its region, which is less exact. Update yurebot.
  places_ok: "✅ yurebot: the warning about the table of places is cleared"
  places_ok_meaning: A restart or a reload clears it. You will hear again if a watched place's code is still missing.
  site_unplaced: "⚠️ yurebot: some sites in {name} could not be placed"
  site_unplaced_meaning: Nobody is told of those sites. The others are watched. `yurebot check` lists each with its cause.
  sites_ok: "✅ yurebot: every site is placed"
  sites_ok_meaning: All sites of the list are watched.
  rule_unserved: "⚠️ yurebot: no source can serve the rule {name}"
  rule_unserved_meaning: It can never match. Add a source, or change the rule.
  rule_served: "✅ yurebot: the rule {name} no longer lacks a source"
  rule_served_meaning: The changed rules and sources are in force.
  alerts_stopped: ⚠️ yurebot cannot deliver any earthquake or tsunami alert at the moment.
  alerts_stopped_meaning: ""
  alerts_resumed: ✅ yurebot can deliver earthquake and tsunami alerts again.
  alerts_resumed_meaning: ""
  keep_alive: "yurebot: this line is no alert, and only keeps this connection from being turned off as unused."
  keep_alive_meaning: ""
  telegram_from_future: "⚠️ yurebot: a telegram from {name} is stamped in the future"
  telegram_from_future_meaning: It was ranked by its arrival, so it hides no later telegram. If this goes on, check the host's clock and the source's status.
  telegram_times_ok: "✅ yurebot: the warning about the times from {name} is cleared"
  telegram_times_ok_meaning: You will hear if it happens again.
  record_unreadable: "⚠️ yurebot: a record in the database cannot be read"
  record_unreadable_meaning: All else goes on without it. A message about that event may be repeated or missing. Check the disk, and then reload.
  records_ok: "✅ yurebot: the warning about an unreadable record is cleared"
  records_ok_meaning: You will hear if it happens again.
  output_stalled: "⚠️ yurebot: {name} cannot be written"
  output_stalled_meaning: "Its lines are being dropped: the log's on stderr, a console destination's on stdout. Other alerts go on. Check the program or the disk that takes them."
  output_ok: "✅ yurebot: {name} can be written again"
  output_ok_meaning: The lines that were dropped are lost.

supply:
  sentence: "{kind} comes from {sources}"
  seconds: within seconds
  minute: about a minute late
  as_sent: as soon as it is sent
  warnings_only: only when JMA warns the public, so no forecasts
  no_forecasts: only advisories and above

advice:
  weak_eew: Early warnings list a region only from intensity 4 or class 1, so weaker shaking is heard of only from the observed reports.
  no_tsunami: "{areas}: on the coast, but left out of the tsunami rules here."
  no_source: No source gives this kind ({kind}). JMA's feed has no early warnings, the relays have no long-period classes, and only dmdata has realtime intensity.
  inland: It can never match a tsunami, because {areas} touches no tsunami coast.
  coast_only: It can never match shaking, because a tsunami coast has no intensity.
  realtime_only: It can never match an observed report, because {areas} gives only realtime intensity.
  station_class: Only some stations measure long-period motion. A city or region is the safer choice.
  left_inland: "For tsunami it leaves out these, which have no shore: {areas}"

# ---- How often a rule would have fired (model-translated) ----

backtest:
  yearly: From {first} to {last}, the observed earthquakes that met it were about {yearly} a year; {least} in the quietest year and {most} in the busiest. That is no forecast.
  rare: From {first} to {last}, {total} observed earthquake(s) met it in all. That is no forecast.
  cannot: The history has only intensities and magnitudes, so it cannot judge this rule.
