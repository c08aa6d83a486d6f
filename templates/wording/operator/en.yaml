# What yurebot says to its operator, in English.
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
