version: 1
database: ${DATABASE}
max_age:
  eew: 10m
server:
  listen: 127.0.0.1:0
  token: ingest-token-for-tests
sources:
  http:
    token: ingest-token-for-tests
  jma:
    url: http://jma.invalid/jma/eqvol.xml
    interval: 20s
discord_bot:
  token: a.bot-token.for-tests
  api_url: http://discord.invalid/api
operator:
  destination: operator
  source_down_after: 3m
destinations:
  chat:
    type: discord
    url: http://chat.invalid/api/webhooks/416/SecretPath0123456789
    map: false
  late:
    type: discord
    url: http://late.invalid/api/webhooks/422/SecretPath0123456789
    map: false
  no-edits:
    type: discord
    url: http://no-edits.invalid/api/webhooks/803/SecretPath0123456789
    map: true
  pager:
    type: webhook
    url: http://pager.invalid/hook
    map: false
    updates: all
  late-pager:
    type: webhook
    url: http://late-pager.invalid/hook
    map: false
  outcome:
    type: discord
    url: http://outcome.invalid/api/webhooks/764/SecretPath0123456789
    map: false
    language: en
  night:
    type: discord
    url: http://night.invalid/api/webhooks/538/SecretPath0123456789
    map: false
    quiet_hours:
      start: '22:00'
      end: 07:00
      timezone: Asia/Tokyo
      below: '4'
  forum:
    type: discord
    url: http://forum.invalid/api/webhooks/553/SecretPath0123456789
    map: false
    forum: true
  bot:
    type: slack
    map: false
    token: xoxb-for-tests
    channel: C500
    api_url: http://bot.invalid/api
  office:
    type: slack
    url: http://office.invalid/slack/SecretPath0123
    digest:
      every: daily
      at: 03:00
      timezone: Asia/Tokyo
    language: en
  gone:
    type: discord
    url: http://gone.invalid/api/webhooks/425/SecretPath0123456789
    map: false
  refusing:
    type: webhook
    url: http://refusing.invalid/hook
    map: false
  picky:
    type: discord
    url: http://picky.invalid/api/webhooks/544/SecretPath0123456789
    map: false
  hanging:
    type: discord
    url: http://hanging.invalid/api/webhooks/732/SecretPath0123456789
    map: false
  erring:
    type: discord
    url: http://erring.invalid/api/webhooks/647/SecretPath0123456789
    map: false
  paced:
    type: discord
    url: http://paced.invalid/api/webhooks/509/SecretPath0123456789
    map: false
  patchy:
    type: discord
    url: http://patchy.invalid/api/webhooks/649/SecretPath0123456789
    map: false
  seaside:
    type: discord
    url: http://seaside.invalid/api/webhooks/734/SecretPath0123456789
    map: false
  notices:
    type: webhook
    url: http://notices.invalid/hook
    map: false
    updates: all
  operator:
    type: discord
    url: http://operator.invalid/api/webhooks/876/SecretPath0123456789
    map: false
    language: en
rules:
- when:
    areas:
    - 石川県
    - 金沢市
    min_intensity: 4
  to:
  - chat
  - late
  - pager
  - late-pager
  mention: here
- when:
    areas:
    - 石川県
    - 富山県
    min_tsunami: advisory
  to:
  - chat
  - late
  - late-pager
  mention:
    role: 701
- when:
    areas: 石川県
    warning: true
  to:
  - outcome
  - no-edits
  - gone
  - patchy
- when:
    areas: 沖縄県
    min_intensity: 3
    kinds: earthquake
  to: no-edits
- when:
    areas: 京都府
    min_intensity: 3
  to:
  - night
  - forum
  - bot
  - office
- when:
    areas: 京都府
    min_intensity: 6-
  to: forum
  mention: everyone
- when:
    areas: 京都府
    min_long_period: 1
  to:
  - night
  - office
- when:
    areas: 京都府
    min_tsunami: advisory
  to: office
- name: own words
  when:
    areas: 沖縄県
    min_intensity: 3
  to:
  - gone
  - refusing
  - picky
  - office
  text: Check the pumps. {{ text }}
- when:
    areas: 宮崎県
    kinds: earthquake
  to: hanging
- when:
    areas: 木更津市
    min_tsunami: advisory
  to: seaside
- when:
    areas: 北海道
    kinds: eew
  to: erring
- when:
    areas: 愛知県
    kinds: eew
  to: paced
  mention: here
- when:
    kinds:
    - nankai
    - notice
    - realtime
    - eew
    drills: true
    areas: 北海道
  to: notices
- when:
    kinds:
    - nankai
    - notice
  to: notices
