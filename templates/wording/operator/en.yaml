# What yurebot says to its operator, in English.
system:
  source_down: "⚠️ yurebot: the source {name} has been down for {span}"
  source_down_meaning: No alerts can come from it. yurebot keeps trying.
  source_back: "✅ yurebot: the source {name} is back"
  source_back_meaning: Telegrams are being received again.
  destination_disabled: "⚠️ yurebot: the destination {name} is disabled"
  destination_disabled_meaning: Mend its settings, then reload or run yurebot outbox retry.

supply:
  sentence: "{kind} comes from {sources}"
  seconds: within seconds
  minute: about a minute late
  as_sent: as soon as it is sent
  warnings_only: only when JMA warns the public, so no forecasts
  no_forecasts: only advisories and above

advice:
  weak_eew: Early warnings list a region only from intensity 4 or class 1, so weaker shaking is heard of only from the observed reports.
  no_tsunami: "{areas}: on the coast, but under no tsunami rule. A rule about shaking does not cover tsunami; add one with min_tsunami."
  no_source: No source gives this kind ({kind}). JMA's feed has no early warnings, the relays have no long-period classes, and only dmdata has realtime intensity.
  inland: It can never match a tsunami, because {areas} touches no tsunami coast.
  coast_only: It can never match shaking, because a tsunami coast has no intensity.
  no_realtime: It can never match realtime intensity, because {areas} has no realtime station.
  realtime_only: It can never match an observed report, because {areas} gives only realtime intensity.
  station_class: Only some stations measure long-period motion. A city or region is the safer choice.
