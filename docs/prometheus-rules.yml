# Example alert rules. They take the scrape job to be named `yurebot`.
groups:
  - name: yurebot
    rules:
      - alert: YurebotDown
        expr: up{job="yurebot"} == 0 or absent(up{job="yurebot"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: yurebot does not answer, so it may be sending nothing.

      - alert: YurebotDatabaseFailing
        expr: yurebot_problems{event="database_failing"} > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The database is failing, so no alerts are sent.

      - alert: YurebotDeaf
        expr: max by (job) (yurebot_source_up{source!="http"}) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Every source is down on every instance.

      - alert: YurebotProblem
        expr: max by (job, event) (yurebot_problems{event!="database_failing"}) > 0
        for: 5m
        keep_firing_for: 10m
        labels: {severity: warning}
        annotations:
          summary: "yurebot has the problem {{ $labels.event }}. Its status page says what to do."
