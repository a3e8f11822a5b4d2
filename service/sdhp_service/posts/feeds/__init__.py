"""Posts from a URL: `download` gets one reply, and `follow` the new rows of each."""
