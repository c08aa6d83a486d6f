# English wording, and what any other language falls back on.
# With `script: latin`, places take their English names and JMA's comments are found by code.
script: latin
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
  all_coasts: In force across Japan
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

# How `yurebot check` and /alerts put a rule into words.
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
