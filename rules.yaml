# yurebot's rules. `yurebot check` says in words what they will match.
# A saved change takes effect without a restart.
version: 1
language: ja                        # of the messages: ja, en, zh-Hans, zh-Hant or ko
database: ${YUREBOT_DATABASE:-yurebot.db}

server:
  listen: ${YUREBOT_LISTEN:-127.0.0.1:8080}   # the status page, /healthz and /metrics

# The first three are free and need no account. Nobody hears of one earthquake twice.
sources:
  jma: {}                           # every report, about a minute late; no early warnings
  p2pquake: {}                      # early warnings and most reports in seconds; guarantees nothing
  # wolfx: {}                       # also the forecasts below a warning; read its terms first
  # dmdata:                         # paid; individual plans forbid reposting early warnings
  #   api_key: ${DMDATA_API_KEY}

# Where messages go. `yurebot test` sends each a made-up one.
destinations:
  screen:
    type: console
  discord:
    type: discord
    url: ${DISCORD_WEBHOOK:-}       # from the environment or .env; switched off while empty
    swarms: fold                    # aftershocks below 5- go into one summary; or `each`
  # office:
  #   type: slack
  #   url: ${SLACK_WEBHOOK}
  #   language: en
  #   quiet_hours: {start: 22:00, end: 07:00, below: 5-}
  #   digest: {every: daily, at: 09:00}

# Hears when alerts would not get through, and when that is over. A channel of your own is best.
operator: discord
# A dead process can tell nobody. Let a monitor such as healthchecks.io miss this request:
# heartbeat: {url: "${PING_URL}", every: 1m}

# A rule matches when all of its conditions hold. `yurebot areas WORD` looks places up.
rules:
  - name: felt-at-home
    when:
      areas: [東京都]               # your own prefecture, region or city
      min_intensity: 3              # 1 2 3 4 5- 5+ 6- 6+ 7
      # kinds: [earthquake]         # only what was observed, without early warnings
    to: [screen, discord]

  - name: strong-anywhere
    when: {min_intensity: 5-}
    to: [screen, discord]
    # mention: here                 # or everyone, or {role: ID}

  # Without this rule, the two above would bring tsunami warnings, but no advisories.
  - name: tsunami
    when: {min_tsunami: advisory}   # add `areas` to hear only of your own coasts
    to: [screen, discord]

  - name: nankai
    when: {kinds: [nankai]}
    to: [screen, discord]
