"""The keys of assignments and summaries. Compaction keeps one record for each."""

import logging

from sdhp_service.stream.keys import regional_key

log = logging.getLogger(__name__)


class OutputKeys:
    """An id need be unique only within its region, but subscribers may rely on a bare one."""

    def __init__(self, region_in_keys: bool | None) -> None:
        self._has_region = bool(region_in_keys)
        self._may_warn = region_in_keys is None
        self._first_region: str | None = None

    def of(self, region: str, id_: str) -> bytes:
        self.note(region)
        return regional_key(region, id_) if self._has_region else id_.encode()

    def note(self, region: str) -> None:
        """Warn once, at the second region, an operator who has not chosen."""
        self._first_region = self._first_region or region
        if self._may_warn and region != self._first_region:
            self._may_warn = False
            log.warning(
                "several regions share the output topics' keys: if two use one id, compaction "
                "deletes the pattern of one. Give --region-in-keys; or, if ids are unique across "
                "regions, --no-region-in-keys"
            )
