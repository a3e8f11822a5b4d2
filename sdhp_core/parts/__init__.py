"""The parts of the likelihood (time, words, place), and what the stream teaches about each."""
