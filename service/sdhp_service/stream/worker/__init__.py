"""The Faust worker. docs/architecture.md explains how it fits together.

Here, only `faust_adapter.faust_private` uses names that Faust and aiokafka do not publish.
"""
