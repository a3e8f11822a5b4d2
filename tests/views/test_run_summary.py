from sdhp_service.views.run_summary import Summary
from tests.views.made_up import alert, answer, at, summary


def test_it_leads_with_alerts_by_priority_then_events_then_hot_spots():
    found = Summary("Europe/Paris")
    for event in (answer("1"), answer("2", revision=1), summary(count=999, collective=False)):
        found.add(event)
    for count in range(2, 20):
        found.add(summary(count=count))
    found.add(summary(count=500, last_time=at(30 * 86_400), words=("museum",)))
    for number in range(11):
        found.add_alert(alert(str(number), title="Quiz", priority="low", surprise=50))
    found.add_alert(alert(title="Concert", surprise=20))
    found.add_alert(alert(title="Flood", priority="high", scope="wide"))

    assigned, raised, *lines = found.lines(0.5)

    assert assigned == "Assigned 2 posts in 0.5 s (4 a second), 1 corrected."
    assert raised == "Raised 13 alerts (1 high, 1 normal, 11 low). The most important:"
    assert lines[0] == (
        "  high    2024-06-01 20:10 CEST  "
        "Flood — 14 people in 20 minutes across the area, where 0.3 is usual"
    )
    assert [line.split()[0] for line in lines[1:10]] == ["normal", *8 * ["low"]]
    formed, events, _, *rows, hot_spots, _, museum = lines[10:]
    assert formed == "The settled posts form 20 patterns, 19 of them collective."
    assert (events, hot_spots) == ("18 events. The largest:", "1 standing hot spot:")
    assert [int(row.split()[0]) for row in rows] == list(range(19, 9, -1))
    assert " ".join(museum.split()) == (
        "500 2024-06-01 20:00 CEST 30 days 45.7600, 4.8300 40 m museum"
    )
