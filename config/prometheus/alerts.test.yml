# Each alert fires for the fault that it names, and stays quiet for the nearest harmless case.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a restore is not an outage, but the loss of the last ready worker is
    interval: 1m
    input_series:
      - {series: 'sdhp_ready{job="sdhp", instance="a"}', values: 0 0 1x8 stale}
      - {series: 'sdhp_ready{job="sdhp", instance="b"}', values: 0x20}
      - {series: 'up{job="sdhp", instance="a"}', values: 1x10 0x9}
    alert_rule_test:
      - {alertname: SdhpNoWorkerReady, eval_time: 1m}
      - {alertname: SdhpNoWorkerReady, eval_time: 10m}
      - alertname: SdhpNoWorkerReady
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No worker is ready. Posts wait in Kafka until its retention ends.
      - {alertname: SdhpWorkerDown, eval_time: 12m}
      - alertname: SdhpWorkerDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, job: sdhp, instance: a}
            exp_annotations: {summary: The worker a does not answer.}

  - name: a stall
    interval: 1m
    input_series:
      - {series: 'sdhp_healthy{job="sdhp", instance="a"}', values: 1 1 0 0 0}
      - {series: 'sdhp_healthy{job="sdhp", instance="b"}', values: 1 1 1 1 0}
    alert_rule_test:
      - alertname: SdhpWorkerStalled
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, job: sdhp, instance: a}
            exp_annotations: {summary: The worker a has work waiting and makes no progress.}

  - name: lost input is told for an hour, even if the first scrape already has it
    interval: 1m
    input_series:
      - {series: 'sdhp_records_lost_total{job="sdhp", instance="at-start"}', values: 7x200}
      - {series: 'sdhp_records_lost_total{job="sdhp", instance="later"}', values: 0x99 3x100}
    alert_rule_test:
      - alertname: SdhpInputLost
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, job: sdhp, instance: at-start}
            exp_annotations: {summary: Kafka deleted input before the worker at-start had read it.}
      - {alertname: SdhpInputLost, eval_time: 90m}
      - alertname: SdhpInputLost
        eval_time: 101m
        exp_alerts:
          - exp_labels: {severity: critical, job: sdhp, instance: later}
            exp_annotations: {summary: Kafka deleted input before the worker later had read it.}
      - {alertname: SdhpInputLost, eval_time: 170m}

  - name: the same lag is minutes to a slow worker and seconds to a fast one
    interval: 1m
    input_series:
      - {series: 'sdhp_lag_records{job="sdhp", instance="slow", stage="intake"}', values: 1000x20}
      - {series: 'sdhp_lag_records{job="sdhp", instance="slow", stage="model"}', values: 4000x20}
      - {series: 'sdhp_posts_assigned_total{job="sdhp", instance="slow"}', values: 0+600x20}
      - {series: 'sdhp_lag_records{job="sdhp", instance="fast", stage="model"}', values: 5000x20}
      - {series: 'sdhp_posts_assigned_total{job="sdhp", instance="fast"}', values: 0+60000x20}
      - {series: 'sdhp_lag_records{job="sdhp", instance="idle", stage="intake"}', values: 1x20}
      - {series: 'sdhp_posts_assigned_total{job="sdhp", instance="idle"}', values: 0x20}
    alert_rule_test:
      - {alertname: SdhpLagHigh, eval_time: 9m}
      - alertname: SdhpLagHigh
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, job: sdhp, instance: slow}
            exp_annotations: {summary: The worker slow is 5k records behind.}

  - name: many dead letters, but not a few, and not notices
    interval: 1m
    input_series:
      - {series: 'sdhp_posts_in_total{job="sdhp", instance="a"}', values: 0+1000x20}
      - {series: 'sdhp_posts_dead_total{job="sdhp", instance="a", cause="bad_time"}', values: 0+50x20}
      - {series: 'sdhp_posts_dead_total{job="sdhp", instance="a", cause="not_json"}', values: 0+5x20}
      - {series: 'sdhp_posts_dead_total{job="sdhp", instance="a", cause="notice"}', values: 0+200x20}
    alert_rule_test:
      - alertname: SdhpDeadLetters
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, job: sdhp, cause: bad_time}
            exp_annotations: {summary: 5% of the input is refused as bad_time.}

  - name: an old checkpoint, but not a regular one
    interval: 1m
    input_series:
      - {series: 'sdhp_checkpoint_age_seconds{job="sdhp", instance="a"}', values: 0+60x10}
      - {series: 'sdhp_checkpoint_age_seconds{job="sdhp", instance="b"}', values: 29x10}
    alert_rule_test:
      - {alertname: SdhpCheckpointOld, eval_time: 6m}
      - alertname: SdhpCheckpointOld
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, job: sdhp, instance: a}
            exp_annotations: {summary: The worker a has not saved for 10m 0s.}

  - name: lasting evictions of patterns, but not one burst, and not of words
    interval: 1m
    input_series:
      - {series: 'sdhp_evictions_total{job="sdhp", instance="a", cap="patterns"}', values: 0+9x20}
      - {series: 'sdhp_evictions_total{job="sdhp", instance="b", cap="patterns"}', values: 0 9x19}
      - {series: 'sdhp_evictions_total{job="sdhp", instance="b", cap="vocabulary"}', values: 0+9x20}
    alert_rule_test:
      - alertname: SdhpPatternsEvicted
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, job: sdhp, instance: a, cap: patterns}
            exp_annotations: {summary: The worker a ends patterns early to stay under max_patterns.}

  - name: a detector that stays outgrown, but not one burst
    interval: 1m
    input_series:
      - {series: 'sdhp_outgrown_regions{job="sdhp", instance="a"}', values: 1x70}
      - {series: 'sdhp_outgrown_regions{job="sdhp", instance="b"}', values: 0x40 1x29}
    alert_rule_test:
      - alertname: SdhpDetectorOutgrown
        eval_time: 65m
        exp_alerts:
          - exp_labels: {severity: warning, job: sdhp, instance: a}
            exp_annotations: {summary: The worker a has a region too busy for its detector.}

  - name: constant rebalances, but not one deployment
    interval: 1m
    input_series:
      - {series: 'sdhp_rebalances_total{job="sdhp", instance="a"}', values: 0+2x3 6x16 6+2x20}
    alert_rule_test:
      - {alertname: SdhpGroupUnstable, eval_time: 15m}
      - alertname: SdhpGroupUnstable
        eval_time: 40m
        exp_alerts:
          - exp_labels: {severity: warning, job: sdhp}
            exp_annotations: {summary: Workers keep leaving or being evicted from their group.}

  - name: an unsafe topic until it is mended, and alerts that reach no one
    interval: 1m
    input_series:
      - {series: 'sdhp_unsafe_topics{job="sdhp", instance="a"}', values: 1x5 0x10}
      - {series: 'sdhp_alerts_unpublished_total{job="sdhp", instance="a"}', values: 0x5 1x10}
    alert_rule_test:
      - {alertname: SdhpTopicUnsafe, eval_time: 10m}
      - {alertname: SdhpAlertsUnpublished, eval_time: 3m}
      - alertname: SdhpTopicUnsafe
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: sdhp}
            exp_annotations:
              summary: A topic's settings will lose the state. A worker's log says what to change.
      - alertname: SdhpAlertsUnpublished
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, job: sdhp}
            exp_annotations:
              summary: Alerts are raised, and Kafka does not let the workers publish them.

  - name: a destination that stays down, but not a short outage
    interval: 1m
    input_series:
      - {series: 'sdhp_notifications_failing{destination="1"}', values: 1x20}
      - {series: 'sdhp_notifications_failing{destination="2"}', values: 0x9 1x10}
    alert_rule_test:
      - alertname: SdhpNotificationsFailing
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: critical, destination: "1"}
            exp_annotations: {summary: "URL 1 takes no messages, and alerts are waiting."}

  - name: a message that is given up, even before the first scrape, but not one that is too old
    interval: 1m
    input_series:
      - {series: 'sdhp_notifications_total{destination="1", outcome="refused"}', values: 1x200}
      - {series: 'sdhp_notifications_total{destination="2", outcome="expired"}', values: 0x99 1x100}
      - {series: 'sdhp_notifications_total{destination="2", outcome="too_old"}', values: 0+1x200}
      - {series: 'sdhp_notifications_total{destination="2", outcome="sent"}', values: 0+1x200}
    alert_rule_test:
      - alertname: SdhpNotificationsLost
        eval_time: 1m
        exp_alerts:
          - exp_labels: {severity: critical, destination: "1", outcome: refused}
            exp_annotations: {summary: A message to URL 1 was given up. The log names it.}
      - {alertname: SdhpNotificationsLost, eval_time: 90m}
      - alertname: SdhpNotificationsLost
        eval_time: 101m
        exp_alerts:
          - exp_labels: {severity: critical, destination: "2", outcome: expired}
            exp_annotations: {summary: A message to URL 2 was given up. The log names it.}
      - {alertname: SdhpNotificationsLost, eval_time: 170m}

  - name: a feed that keeps failing or is quiet, but not one failed poll
    interval: 1m
    input_series:
      - {series: 'sdhp_feed_failing{feed="1"}', values: 1x20}
      - {series: 'sdhp_feed_failing{feed="2"}', values: 0x17 1x2}
      - {series: 'sdhp_feed_quiet{feed="1"}', values: 0x20}
      - {series: 'sdhp_feed_quiet{feed="3"}', values: 0x9 1x10}
    alert_rule_test:
      - {alertname: SdhpFeedQuiet, eval_time: 5m}
      - alertname: SdhpFeedFailing
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, feed: "1"}
            exp_annotations: {summary: "Feed 1 cannot be read, so no alert can come from it."}
      - alertname: SdhpFeedQuiet
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, feed: "3"}
            exp_annotations: {summary: Feed 3 has had no new row for much longer than is usual.}

  - name: a watch that has stopped, but not a notifier that restarts
    interval: 1m
    input_series:
      - {series: 'up{job="sdhp-watch", instance="a"}', values: 1 0x9}
      - {series: 'up{job="sdhp-notify", instance="b"}', values: 1x8 0 0}
    alert_rule_test:
      - alertname: SdhpWatchOrNotifierDown
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical, job: sdhp-watch, instance: a}
            exp_annotations: {summary: sdhp-watch at a does not answer.}
