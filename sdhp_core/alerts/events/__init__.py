"""From bursts to alerts: which are one event, what it is called, and how much it matters."""
