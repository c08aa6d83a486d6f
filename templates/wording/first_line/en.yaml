# The phrases of a first line, in English. Model-translated.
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
