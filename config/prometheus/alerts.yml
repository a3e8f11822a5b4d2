# docs/monitoring.md says what to do about each. Test with `promtool test rules alerts.test.yml`.
groups:
  - name: sdhp
    rules:
      - alert: SdhpNoWorkerReady
        expr: absent(sdhp_ready{job="sdhp"} == 1)
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: No worker is ready. Posts wait in Kafka until its retention ends.

      - alert: SdhpWorkerDown
        expr: up{job="sdhp"} == 0
        for: 3m
        labels: {severity: warning}
        annotations:
          summary: The worker {{ $labels.instance }} does not answer.

      - alert: SdhpWorkerStalled
        expr: sdhp_healthy{job="sdhp"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The worker {{ $labels.instance }} has work waiting and makes no progress.

      # A worker may find the loss as it starts, before there is a scrape to compare with.
      - alert: SdhpInputLost
        expr: |
          increase(sdhp_records_lost_total{job="sdhp"}[1h]) > 0
          or (sdhp_records_lost_total{job="sdhp"} > 0
            unless last_over_time(sdhp_records_lost_total{job="sdhp"}[1h] offset 1h))
        labels: {severity: critical}
        annotations:
          summary: Kafka deleted input before the worker {{ $labels.instance }} had read it.

      # Over a minute's work is waiting. A count alone would suit only one size of stream.
      - alert: SdhpLagHigh
        expr: |
          sum by (job, instance) (sdhp_lag_records{job="sdhp"}) > 100
          and sum by (job, instance) (sdhp_lag_records{job="sdhp"})
            > 60 * sum by (job, instance) (rate(sdhp_posts_assigned_total{job="sdhp"}[5m]))
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The worker {{ $labels.instance }} is {{ $value | humanize }} records behind.

      # A stream's notices, such as deletions, are no fault of its publisher.
      - alert: SdhpDeadLetters
        expr: |
          sum by (job, cause) (rate(sdhp_posts_dead_total{job="sdhp", cause!="notice"}[10m]))
            / on (job) group_left sum by (job) (rate(sdhp_posts_in_total{job="sdhp"}[10m]))
            > 0.01
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: '{{ $value | humanizePercentage }} of the input is refused as {{ $labels.cause }}.'

      - alert: SdhpCheckpointOld
        expr: sdhp_checkpoint_age_seconds{job="sdhp"} > 300
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: The worker {{ $labels.instance }} has not saved for {{ $value | humanizeDuration }}.

      # The caps on words and cells are reached in any long stream, and cost little.
      - alert: SdhpPatternsEvicted
        expr: increase(sdhp_evictions_total{job="sdhp", cap="patterns"}[10m]) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The worker {{ $labels.instance }} ends patterns early to stay under max_patterns.

      # A great burst may outgrow the detector for a while, and by then it has raised its alert.
      - alert: SdhpDetectorOutgrown
        expr: sdhp_outgrown_regions{job="sdhp"} > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: The worker {{ $labels.instance }} has a region too busy for its detector.

      # A worker that is evicted from its group, or keeps restarting, rebalances all the others.
      - alert: SdhpGroupUnstable
        expr: max by (job) (increase(sdhp_rebalances_total{job="sdhp"}[15m])) > 10
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Workers keep leaving or being evicted from their group.

      - alert: SdhpTopicUnsafe
        expr: max by (job) (sdhp_unsafe_topics{job="sdhp"}) > 0
        labels: {severity: critical}
        annotations:
          summary: A topic's settings will lose the state. A worker's log says what to change.

      - alert: SdhpAlertsUnpublished
        expr: sum by (job) (increase(sdhp_alerts_unpublished_total{job="sdhp"}[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: Alerts are raised, and Kafka does not let the workers publish them.

  # For `sdhp watch` and `sdhp notify`. Scrape them as the jobs sdhp-watch and sdhp-notify.
  - name: sdhp-feeds-and-notifications
    rules:
      - alert: SdhpNotificationsFailing
        expr: sdhp_notifications_failing == 1
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: URL {{ $labels.destination }} takes no messages, and alerts are waiting.

      # A message may be given up at the start, before there is a scrape to compare with.
      - alert: SdhpNotificationsLost
        expr: |
          increase(sdhp_notifications_total{outcome=~"refused|expired"}[1h]) > 0
          or (sdhp_notifications_total{outcome=~"refused|expired"} > 0
            unless last_over_time(sdhp_notifications_total[1h] offset 1h))
        labels: {severity: critical}
        annotations:
          summary: A message to URL {{ $labels.destination }} was given up. The log names it.

      - alert: SdhpFeedFailing
        expr: sdhp_feed_failing == 1
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: Feed {{ $labels.feed }} cannot be read, so no alert can come from it.

      # The watch has already waited for twice the feed's usual pause.
      - alert: SdhpFeedQuiet
        expr: sdhp_feed_quiet == 1
        labels: {severity: warning}
        annotations:
          summary: Feed {{ $labels.feed }} has had no new row for much longer than is usual.

      - alert: SdhpWatchOrNotifierDown
        expr: up{job=~"sdhp-watch|sdhp-notify"} == 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: '{{ $labels.job }} at {{ $labels.instance }} does not answer.'
