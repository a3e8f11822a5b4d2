"""The stream: Kafka clients, the Faust worker and its checkpoints."""
