"""Labelled posts to try the model on: the paper's generative process, and a city.

Both are seeded and lazy, and give posts in time order in the input topic's schema.

>>> [post["id"] for post in City(seed=1).posts(2)]
['1', '2']
"""

from sdhp_core.simulate.city import City
from sdhp_core.simulate.paper import PaperProcess, TruePattern
from sdhp_core.simulate.post import SimulatedPost

__all__ = ["City", "PaperProcess", "SimulatedPost", "TruePattern"]
