"""Everything in sdhp that touches the world: files, Kafka, HTTP and the terminal."""
