# The Discord bot's commands, in English.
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
