"""Notice when aiokafka moves on by itself because Kafka no longer has the offset that it wants."""

from aiokafka.consumer.subscription_state import TopicPartitionState


class ResetWatch:
    """From outside, such a jump looks like the harmless gap that compaction leaves."""

    def __init__(self, state: TopicPartitionState) -> None:
        self._state = state
        self._left_at: int = state.position
        self._jumped = 0
        state.await_reset, state.reset_to = self._leave, self._land

    @property
    def position(self) -> int | None:
        """The next offset to fetch. None in the middle of a jump."""
        return self._state.position if self._state.has_valid_position else None

    def take_jump(self) -> int:
        """How many offsets were jumped since the last call. Negative if backwards."""
        jumped, self._jumped = self._jumped, 0
        return jumped

    def _leave(self, strategy: int) -> None:
        if self.position is not None:
            self._left_at = self.position
        TopicPartitionState.await_reset(self._state, strategy)

    def _land(self, position: int) -> None:
        self._jumped += position - self._left_at
        TopicPartitionState.reset_to(self._state, position)
