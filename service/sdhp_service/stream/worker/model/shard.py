"""The regions of one partition: those in use in memory, the others in the table."""

from collections import OrderedDict
from collections.abc import Iterator
from typing import NamedTuple

from sdhp_service.events import AssignmentEvent
from sdhp_service.pipeline.region import Region
from sdhp_service.stream.worker.intake.routed_posts import Tenure
from sdhp_service.stream.worker.setup import Setup
from sdhp_service.stream.worker.state import manifests
from sdhp_service.stream.worker.state.earlier_answers import EarlierAnswers
from sdhp_service.stream.worker.state.manifests import Manifest


class FrozenRegion(NamedTuple):
    offset: int
    """The one after the region's last post."""
    data: bytes
    live_patterns: int


class Snapshot(NamedTuple):
    """What has changed since the last checkpoint."""

    offset: int
    fence: Tenure
    regions: dict[str, FrozenRegion]
    earlier: EarlierAnswers | None


class Shard:
    """Its state is a function of the partition's records up to `offset`."""

    def __init__(self, setup: Setup, manifest: Manifest, get: manifests.Getter) -> None:
        self._setup, self._get = setup, get
        self.manifest = manifest
        """The last checkpoint."""
        self.offset = manifest.offset
        """The next offset that it expects."""
        self._fence = manifest.fence
        self._loaded: OrderedDict[str, Region] = OrderedDict()
        self._changed_at: dict[str, int] = {}
        self.earlier: EarlierAnswers | None = None
        if saved := manifest.earlier:
            self.earlier = EarlierAnswers(manifests.unpack(saved.keys, get), saved.until)

    @property
    def loaded(self) -> Iterator[Region]:
        """The regions in memory, the latest used first."""
        return reversed(self._loaded.values())

    @property
    def unsaved_regions(self) -> int:
        return len(self._changed_at)

    def admit(self, name: str, tenure: Tenure) -> Region | None:
        """Count the record at `offset` as read, and give the region that is to learn its post.

        None if it comes from an intake that has since been replaced. That intake can no longer
        commit, so its successor sends the post too, perhaps longer ago than ids are remembered.
        """
        self.offset += 1
        if tenure.is_before(self._fence):
            return None
        self._fence = tenure
        self._changed_at[name] = self.offset
        if name in self._loaded:
            self._loaded.move_to_end(name)
        else:
            self._loaded[name] = self._load(name)
            self._unload()
        return self._loaded[name]

    def was_answered(self, answer: AssignmentEvent, offset: int) -> bool:
        """Whether an earlier release published this (post, revision) of the record at `offset`."""
        return self.earlier is not None and self.earlier.hold(answer, offset + 1)

    def snapshot(self) -> Snapshot:
        if self.earlier and not self.earlier.matter_at(self.offset):
            self.earlier = None
        regions = {}
        for name, offset in self._changed_at.items():
            region = self._loaded[name]
            live_patterns = region.model.diagnostics.live_patterns
            regions[name] = FrozenRegion(offset, region.to_bytes(), live_patterns)
        return Snapshot(self.offset, self._fence, regions, self.earlier)

    def saved(self, manifest: Manifest) -> None:
        """Take note of a checkpoint. Posts may have been learned since its snapshot."""
        self.manifest = manifest
        self._changed_at = {
            name: at for name, at in self._changed_at.items() if at > manifest.offset
        }
        self._unload()

    def live_patterns(self) -> dict[str, int]:
        """Of every region, in memory or not."""
        counts = {name: region.live_patterns for name, region in self.manifest.regions.items()}
        for name in self._changed_at:
            counts[name] = self._loaded[name].model.diagnostics.live_patterns
        return counts

    def _load(self, name: str) -> Region:
        window, alerts = self._setup.regions.duplicate_window, self._setup.alerts
        if saved := self.manifest.regions.get(name):
            return Region.from_bytes(name, manifests.unpack(saved.keys, self._get), window, alerts)
        return Region.new(name, self._setup.model, window, alerts)

    def _unload(self) -> None:
        # Every use is a change, so the regions that are saved are the least lately used.
        while len(self._loaded) > self._setup.worker.max_loaded_regions:
            if (oldest := next(iter(self._loaded))) in self._changed_at:
                return
            del self._loaded[oldest]
