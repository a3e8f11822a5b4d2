"""What alerts are judged with: streams whose right alerts are known, and the rules of scoring.

These are plain functions of posts. `experiments` runs them in trials and makes the tables.
"""
