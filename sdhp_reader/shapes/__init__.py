"""Finding the post within JSON: pages, envelopes, nested fields and the platforms."""
