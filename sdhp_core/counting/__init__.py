"""Tables that count words and people in bounded space."""
