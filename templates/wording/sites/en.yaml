# The list of sites, in English. Model-translated.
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
