import json
import signal

from sdhp_service.stream.embedded import embedded_broker
from tests.support.commands import Running, refusal, run_sdhp
from tests.support.topics import Topics
from tests.support.waiting import free_port
from tests.views.made_up import absorbed, alert


def assignment(post_id, **changes):
    return {
        "schema": 1,
        "post_id": str(post_id),
        "time": "2024-06-03T19:20:05Z",
        "lat": 52.48,
        "lon": -1.9,
        "region": "world",
        "pattern_id": "17",
        "probability": 0.93,
        "new_pattern": False,
        "revision": 0,
        "late": False,
        "estimated_location": None,
    } | changes


def post_ids(output):
    return [json.loads(line)["post_id"] for line in output.splitlines()]


def test_it_starts_with_the_last_ten_and_follows(topics):
    topics.write(topics.assignments, map(assignment, range(30)))

    with Running("tail", "--count", 11, env=topics.env) as tail:
        tail.wait_for('"29"')
        topics.write(topics.assignments, [assignment(30, added_later=True), assignment(31)])

        assert tail.process.wait(60) == 0
        assert post_ids(tail.stdout) == [str(number) for number in range(20, 31)]
        assert "added_later" in tail.stdout


def test_lines_for_people_skip_junk_and_carry_no_control_codes(topics):
    hostile = assignment("\x1b[2J", revision=1, late=True)
    records = [assignment(1, new_pattern=True), b"\xff", (b"key", None), *[hostile] * 12]
    topics.write(topics.assignments, records)

    done = run_sdhp("tail", "--from-beginning", "--no-json", "--count", 2, env=topics.env)

    assert done.stdout.splitlines() == [
        "2024-06-03 19:20:05  post 1 starts a pattern (93%)",
        "2024-06-03 19:20:05  post \\x1b[2J joins pattern 17 (93%, correction, late)",
    ]
    assert done.stderr.count("Skipped offset") == 2


def test_lines_for_people_follow_merges(topics):
    merges = [absorbed("17", "18"), absorbed("16", "17"), absorbed("18", "9", region="other")]
    topics.write(topics.patterns, [b"junk", *(each.to_json() for each in merges)])
    topics.write(topics.assignments, [assignment(1, pattern_id="16", new_pattern=True)])

    with Running("tail", "--no-json", env=topics.env) as tail:
        tail.wait_for("post 1")
        topics.write(topics.patterns, [absorbed(n, "19").to_json() for n in ("unseen", "18")])
        tail.wait_for("merges")

        assert [line[21:] for line in tail.stdout.splitlines()] == [
            "post 1 joins pattern 18 (93%)",
            "pattern 18 merges into pattern 19",
        ]


def test_alerts_come_as_sentences_or_as_json(topics):
    nowhere = {"lat": None, "lon": None, "radius_m": None}
    alerts = [
        alert(words=("fire", "\x1b[2J"), **nowhere),
        alert(revision=1, status="ended", authors=0, expected=12.4, words=(), **nowhere),
    ]
    topics.write(topics.alerts, [assignment(1), *(each.to_json() for each in alerts)])

    done = run_sdhp("tail", "--alerts", "--no-json", "--count", 2, env=topics.env)

    assert done.stdout.splitlines() == [
        "2024-06-01 18:10:00  raised  normal  fire, \\x1b[2J — 14 people in 20 minutes, "
        "where 0.3 is usual",
        "2024-06-01 18:20:00  over    normal  Unusual activity — 16 posts in 20 minutes, "
        "where 12 is usual",
    ]
    assert "Skipped offset 0: it is not an alert" in done.stderr
    done = run_sdhp("tail", "--alerts", "--last", 1, "--count", 1, env=topics.env)
    assert done.stdout.encode() == alerts[1].to_json() + b"\n"


def test_alerts_are_chosen_by_priority_and_subject_and_timed_in_the_zone(topics):
    alerts = [
        alert(title="Talk", priority="low", subjects=("flood",)),
        alert(title="Fire", priority="high", subjects=("fire",)),
        alert(title="Flood", priority="high", subjects=("storm", "flood"), scope="wide"),
    ]
    topics.write(topics.alerts, [each.to_json() for each in alerts])
    flags = "--priority normal --subject snow --subject Flood --timezone Europe/Paris"

    done = run_sdhp("tail", *flags.split(), "--no-json", "--count", 1, env=topics.env)

    assert done.stdout == (
        "2024-06-01 20:10:00 CEST  raised  high    "
        "Flood — 14 people in 20 minutes across the area, where 0.3 is usual\n"
    )


def test_a_count_of_none_ends_at_once(topics):
    topics.write(topics.assignments, [assignment(1)])

    done = run_sdhp("tail", "--from-beginning", "--count", 0, env=topics.env)

    assert (done.returncode, done.stdout) == (0, "")


def test_it_waits_for_its_topic_and_says_when_kafka_goes(tmp_path):
    with embedded_broker(0, tmp_path) as (address, broker):
        topics = Topics(address)
        with Running("tail", env=topics.env) as tail:
            tail.wait_for("Waiting for the topic")
            topics.write(topics.assignments, map(assignment, range(20)))
            tail.wait_for('"19"')
            broker.kill()
            tail.wait_for("Kafka has gone")

            assert post_ids(tail.stdout) == [str(number) for number in range(20)]
            tail.process.send_signal(signal.SIGINT)
            assert tail.process.wait(60) == 130
            assert len(tail.stderr.splitlines()) == 3


def test_no_broker_is_one_line():
    line = refusal(run_sdhp("tail", "--broker", f"127.0.0.1:{free_port()}"))

    assert "nothing listens there" in line
