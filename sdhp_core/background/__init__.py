"""What `adaptive` learns of the stream's routine, which a pattern has to beat."""
