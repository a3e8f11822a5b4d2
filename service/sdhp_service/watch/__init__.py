"""`sdhp watch`: feeds to alerts, the map and notifications, in one process and without Kafka.

    feeds ─▶ polling ─▶ inbox ─▶ learner ─▶ archive ─▶ the map
                │                   └─────▶ outbox  ─▶ notifications
                └── a feed's trouble ─────────▲

The inbox, the archive and the outbox are tables of one `database`. Read `service.py` first.
"""
