from contextlib import ExitStack

import pytest

from tests.support.workers import Worker


@pytest.fixture
def start(broker, topics, tmp_path):
    """Starts a worker on the test's topics. Each has the same data directory."""
    # The embedded broker never evicts a dead member.
    defaults = {"session_timeout_s": 4} if broker.is_real else {"instance_id": "test"}
    with ExitStack() as stack:

        def start(**settings):
            worker = Worker(topics, tmp_path / "data", **defaults | settings)
            return stack.enter_context(worker)

        yield start
