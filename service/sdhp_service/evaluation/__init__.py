"""Measuring the model: the paper's experiments, their baselines, and tuning without labels.

Everything but `tuning` and what it imports needs the `evaluate` extra.
"""
