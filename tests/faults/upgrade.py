"""Upgrade a running group from an earlier release: `python -m tests.faults.upgrade`.

Posts flow throughout. The workers are replaced one at a time, the last of them after `kill -9`.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager
from pathlib import Path

from tests.faults.harness import Trial
from tests.support.apache_kafka import ApacheKafka
from tests.support.workers import final_answers

_ROOT = Path(__file__).parents[2]


@contextmanager
def flowing(trial, posts_per_s):
    stopping = threading.Event()

    def publish():
        while not stopping.wait(0.5):
            trial.publish(posts_per_s // 2)

    thread = threading.Thread(target=publish)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join()


def upgrade(trial, release, workers, posts):
    path = os.pathsep.join(map(str, [release, release / "service"]))
    program = sys.executable, "-P", "-m", "sdhp_service"
    old = [trial.start(env={"PYTHONPATH": path}, program=program) for _ in range(workers)]
    trial.settle()
    assert not any("sdhp_outgrown_regions" in worker.exposition() for worker in old), "they are new"
    trial.publish(posts)
    trial.drain()
    old_ids = {json.loads(post)["id"] for post in trial.stream.posts}
    with flowing(trial, posts_per_s=100):
        for worker in old:
            before = trial.assigned()
            trial.wait(lambda before=before: trial.assigned() > before + 500, "unsaved answers")
            if worker is old[-1]:
                worker.kill()
            else:
                assert worker.stop() == 0, worker.stderr
            trial.replace(worker)
            trial.settle()
    trial.publish(posts)
    trial.drain()

    topics = trial.topics
    values = [record.value for record in topics.read(topics.assignments)]
    final = [json.loads(answer) for answer in final_answers(values).values()]
    assert len(final) == len(trial.stream.posts), "a post has no answer"
    assert {record.value for record in topics.read(topics.dead_letters)} == set(trial.stream.bad)
    last_ids = {json.loads(post)["id"] for post in trial.stream.posts[-posts:]}
    joined = sum(each["post_id"] in last_ids and each["pattern_id"] in old_ids for each in final)
    merges = {
        each["pattern_id"] for each in topics.read_json(topics.patterns) if each.get("merged_into")
    }
    alerts = {each["alert_id"] for each in topics.read_json(topics.alerts)}
    assert joined and merges and alerts
    print(
        f"Passed: {workers} workers, {len(final):,} posts. None was lost or contradicted. "
        f"Afterwards {joined:,} posts joined patterns of the earlier release, "
        f"{len(merges):,} patterns merged and {len(alerts)} alerts were raised."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", default="e56db38", metavar="COMMIT")
    parser.add_argument("--workers", type=int, default=3)
    parser.add_argument("--posts", type=int, default=5000, help="before, and as many after")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="sdhp-upgrade-") as name:
        folder = Path(name)
        source = subprocess.check_output(["git", "archive", args.release], cwd=_ROOT)
        (release := folder / "release").mkdir()
        subprocess.run(["tar", "-x", "-C", release], input=source, check=True)
        usual = {"checkpoint_posts": 10_000, "checkpoint_interval_s": 30, "session_timeout_s": 10}
        usual["alert_examples"] = None  # An earlier release has no such setting.
        with (
            ApacheKafka(folder / "broker") as broker,
            Trial(broker, folder, duplicate_window=100_000, **usual) as trial,
        ):
            upgrade(trial, release, args.workers, args.posts)


if __name__ == "__main__":
    main()
