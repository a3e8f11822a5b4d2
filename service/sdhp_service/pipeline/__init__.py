"""From a validated post to events: every step that `sdhp run` and the worker share."""
