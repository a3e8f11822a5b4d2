import asyncio
from datetime import UTC, datetime, timedelta
from itertools import count

import pytest

from sdhp_service.errors import UserError
from sdhp_service.posts.post import Post
from sdhp_service.stream.embedded import embedded_broker
from sdhp_service.stream.publisher import publish
from sdhp_service.stream.settings import KafkaSettings


@pytest.mark.parametrize("speed", [None, 20])
def test_a_broker_lost_halfway_is_an_error_not_a_hang(tmp_path, speed):
    start = datetime(2024, 6, 3, tzinfo=UTC)
    endless = (Post(id=str(n), time=start + timedelta(seconds=n)) for n in count())

    with embedded_broker(0, tmp_path) as (address, process):
        settings = KafkaSettings(broker=address)
        sending = publish(settings, endless, speed=speed, on_confirmed=process.kill, patience_s=2)
        with pytest.raises(UserError, match=r"Kafka took the first [\d,]+ posts?, then failed"):
            asyncio.run(sending)
