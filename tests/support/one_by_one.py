"""Each post through every stage before the next: the plain way, to check the quick ones against."""

from sdhp_core import ModelSettings
from sdhp_service.events import AlertEvent
from sdhp_service.pipeline.region import observation_of
from sdhp_service.pipeline.regions import Regions
from sdhp_service.pipeline.routing import Router
from sdhp_service.pipeline.settings import RegionSettings


def learn(region, post):
    """The model's step, or None for a duplicate."""
    return learn_and_detect(region, post)[0]


def learn_and_detect(region, post):
    seen = observation_of(post)
    step = region.assign(post, seen)
    return step, region.detect(post, seen, step) if step else None


class OneByOne:
    def __init__(self, model=None):
        settings = RegionSettings()
        self._router = Router(settings)
        self.regions = Regions(model or ModelSettings(), settings.duplicate_window, None)

    def events(self, posts):
        """As the topics have them: answers, corrections, ended patterns and news of alerts."""
        for post in posts:
            region = self.regions[self._router.region_of(post)]
            step, detection = learn_and_detect(region, post)
            if step:
                yield from (*region.answers(step, detection), *region.endings(step))
                yield from (AlertEvent.of(alert, region.name) for alert in detection.alerts)
