"""The stream benchmark's baseline: a Faust agent, with Faust's defaults, that copies records.

python -m benchmarks.stream_passthrough BROKER FROM_TOPIC TO_TOPIC DATA_DIR
"""

import sys

import faust


def main(broker: str, source: str, target: str, folder: str) -> None:
    app = faust.App(
        f"copy-{source}",
        broker=f"kafka://{broker}",
        datadir=folder,
        value_serializer="raw",
        key_serializer="raw",
        web_enabled=False,
    )
    copies = app.topic(target)

    @app.agent(app.topic(source))
    async def copy(stream):
        async for key, value in stream.items():
            await copies.send(key=key, value=value)

    faust.Worker(app, loglevel="warning", quiet=True).execute_from_commandline()


if __name__ == "__main__":
    main(*sys.argv[1:])
