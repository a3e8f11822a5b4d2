"""What reaches the output topics beside plain answers."""

import json
from itertools import islice

from sdhp_core import Detector, ModelSettings
from sdhp_core.simulate import City
from sdhp_service.cli.main import parse
from sdhp_service.cli.settings import load_settings
from sdhp_service.pipeline.provisional import ProvisionalPatterns
from sdhp_service.pipeline.region import Region
from sdhp_service.stream.worker.health.metrics import Metrics
from sdhp_service.stream.worker.model.summaries import Summaries
from tests.support.one_by_one import learn_and_detect
from tests.worker.parts import city_posts

ASSIGNED = "sdhp_posts_assigned_total"


def test_at_every_moment_each_answer_names_a_pattern_with_a_summary():
    region, named, topic, withdrawn = Region.new("world", ModelSettings(), 1000), set(), {}, 0
    provisional = ProvisionalPatterns(region)
    for number, (_, post) in enumerate(city_posts(600)):
        if number % 50 == 0:
            provisional = ProvisionalPatterns(region)  # As after a restart.
        step, detection = learn_and_detect(region, post)
        named |= {answer.pattern_id for answer in region.answers(step, detection)}
        for event in *provisional.follow(step), *provisional.changed(), *region.endings(step):
            assert topic.get(event.pattern_id) != "ended", "an ended pattern never comes back"
            topic[event.pattern_id] = event.status
            withdrawn += event.provisional and event.status == "ended"
        settled = {answer.pattern_id for answer in step.settled}
        topic |= {id_: "active" for id_ in settled if region.model.pattern(id_)}
        assert named <= topic.keys()
    unsettled = {answer.post_id for answer in region.model.unsettled}
    active = {id_ for id_, status in topic.items() if status == "active"}
    assert all(id_ in unsettled or region.model.pattern(id_) for id_ in active)
    assert withdrawn


def test_reused_ids_deletions_and_old_posts_are_told_apart(topics, start):
    live = list(islice(City(0).posts(), 60))
    old = [{**post, "id": f"old-{n}", "time": 1e9 + n} for n, post in enumerate(live[:20])]
    edited = live[1] | {"text": "something else"}
    delete = {"delete": {"status": {"id": 1}}}
    records = [*live, live[0], edited, (b"1", delete), (b"1", None), (b"2", None), *old]
    topics.write(topics.posts, records)
    worker = start(partitions=1)
    worker.wait_metric(ASSIGNED, 80)

    assert worker.metric("sdhp_posts_duplicate_total") == 1
    assert worker.metric("sdhp_posts_reused_id_total") == 1
    assert worker.metric("sdhp_posts_in_total") == len(records) == 80 + 1 + 4
    assert worker.stop() == 0
    letters = {}
    for letter in topics.read(topics.dead_letters):
        letters.setdefault(dict(letter.headers)["kind"].decode(), []).append(letter)
    assert {kind: len(each) for kind, each in letters.items()} == {
        "notice": 2,
        "empty": 1,
        "bad_id": 1,
    }
    assert json.loads(letters["bad_id"][0].value)["text"] == "something else"
    assert worker.stderr.count("with different content") == 1
    assert worker.stderr.count("old posts are answered as late") == 1


def test_a_worker_quotes_no_post_unless_it_is_asked_to(tmp_path):
    def examples(*words, **variables):
        return load_settings(parse(list(words))[1], variables).alerts.alert_examples

    (tmp_path / "sdhp.toml").write_text("alert_examples = 3")
    assert (examples("worker"), examples("run", "posts")) == (0, 3)
    assert examples("worker", "--config", str(tmp_path / "sdhp.toml")) == 3
    assert examples("worker", SDHP_ALERT_EXAMPLES="2") == 2


def test_an_outgrown_detector_is_logged_once_and_counted_while_it_lasts(monkeypatch, caplog):
    metrics, region = Metrics(), Region.new("lyon", ModelSettings(), 1000)
    summaries = Summaries(metrics)

    def gauge(is_outgrown=None):
        if is_outgrown is not None:
            monkeypatch.setattr(Detector, "outgrown", is_outgrown)
            summaries.watch(region)
            list(summaries.of_growth())
        return metrics.registry.get_sample_value("sdhp_outgrown_regions")

    assert [gauge(each) for each in (False, True, True, False, True)] == [0, 1, 1, 0, 1]
    assert [record.region for record in caplog.records] == ["lyon"]
    region = None  # As when it is unloaded.
    assert gauge() == 0
