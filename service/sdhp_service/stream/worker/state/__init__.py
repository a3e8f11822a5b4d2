"""Stored state: checkpoints in Kafka's changelog, and their copy in RocksDB."""
