"""The particle filter. `algorithm.py` is the paper's Algorithm 1."""
