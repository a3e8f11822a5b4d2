"""What a group of workers has in Kafka: its topics, its settings and its offsets."""
