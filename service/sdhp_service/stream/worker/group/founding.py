"""Found a group, or check that this worker's settings and topics fit the one that exists."""

from aiokafka.errors import KafkaError

from sdhp_service.errors import UserError
from sdhp_service.stream.settings import KafkaSettings
from sdhp_service.stream.topics import (
    TopicFacts,
    TopicRefused,
    admin_client,
    alerts_topic,
    ensure_topics,
    public_topics,
    topic_facts,
    wanted_replicas,
)
from sdhp_service.stream.worker.group.bound_settings import AFRESH, Terms
from sdhp_service.stream.worker.group.own_topics import OwnTopics
from sdhp_service.stream.worker.group.partition_reader import topics_with_records
from sdhp_service.stream.worker.group.settings_topic import (
    Charter,
    Claim,
    Founding,
    append,
    read_charter,
)
from sdhp_service.stream.worker.group.topic_checks import Problem, find_problems
from sdhp_service.stream.worker.setup import Group, Setup, TopicLimits
from sdhp_service.stream.worker.state.manifests import MODEL


async def prepare_group(setup: Setup) -> tuple[Group, list[Problem]]:
    """Create the topics that are missing. Gives the group, and what its operator should mend.

    A grave problem keeps a group from being founded. To stop one that runs would mend nothing.
    """
    kafka = setup.kafka
    name = setup.worker.group or f"sdhp-{kafka.posts_topic}"
    terms = Terms.of(setup.model, setup.regions, setup.worker.partitions)
    own = OwnTopics.of(name, terms.partitions)
    await ensure_topics(kafka, [*public_topics(kafka), own.settings, own.bookmarks])
    charter = await read_charter(kafka, own.settings.name)
    if charter.founding:
        _check_settings(setup, terms, charter.founding, name)
    no_alerts = await _ensure_alerts_topic(kafka)
    outputs = {kafka.assignments_topic, kafka.patterns_topic}
    outputs |= set() if no_alerts else {kafka.alerts_topic}
    await _refuse_anothers_outputs(setup, own, charter, outputs)
    if not charter.founding:
        await ensure_topics(kafka, [own.routed, own.changelog])

    names = [kafka.posts_topic, *sorted(outputs), kafka.dead_letter_topic, *(t.name for t in own)]
    try:
        async with admin_client(kafka) as admin:
            facts, replicas = await topic_facts(admin, names), await wanted_replicas(admin, kafka)
    except KafkaError as error:
        raise UserError(f"cannot look at the topics at {kafka.broker}: {error}") from None
    _check_partitions(own, facts, name)
    problems = find_problems(kafka, own, facts, replicas) + ([no_alerts] if no_alerts else [])

    if not (founding := charter.founding):
        if grave := [str(problem) for problem in problems if problem.is_grave]:
            raise UserError("; ".join(grave))
        mine = Founding(
            terms=terms, model=MODEL, from_time=setup.worker.from_time, outputs=frozenset(outputs)
        )
        # Several workers may try at once. The first record counts.
        await append(kafka, own.settings.name, mine)
        founding = (await read_charter(kafka, own.settings.name)).founding or mine
        _check_settings(setup, terms, founding, name)
    elif not outputs <= charter.outputs:
        try:
            await append(kafka, own.settings.name, Claim(outputs=charter.outputs | outputs))
        except UserError as error:
            # The first release wrote here only once, so an upgraded group may lack the right.
            if charter.outputs:
                raise
            problems.append(Problem(own.settings.name, "takes no writes", f"allow them ({error})"))

    limits = {
        topic: TopicLimits(each.partitions, each.max_bytes, bool(each.is_compacted))
        for topic, each in facts.items()
        if topic != kafka.posts_topic
    }
    topics = own.routed.name, own.changelog.name, own.bookmarks.name
    group = Group(
        name, founding.id, terms, *topics, limits, not no_alerts, founding.from_time, founding.model
    )
    return group, problems


def _check_settings(setup: Setup, terms: Terms, founding: Founding, name: str) -> None:
    terms.check(founding.terms, name)
    if setup.worker.from_time not in (None, founding.from_time):
        raise UserError(
            f"the group {name} has begun already, so from_time cannot move it: leave that out; "
            f"or {AFRESH}"
        )


async def _ensure_alerts_topic(kafka: KafkaSettings) -> Problem | None:
    """A deployment that is older than alerts must start without their topic."""
    harm = "cannot be had, so no alert is published"
    if kafka.alerts_topic in (topic.name for topic in public_topics(kafka)):
        return Problem(kafka.alerts_topic, harm, "it has another use; give --alerts-topic")
    try:
        await ensure_topics(kafka, [alerts_topic(kafka)])
    except TopicRefused as error:
        remedy = f"create it, allow Write on it, and restart the worker ({error})"
        return Problem(kafka.alerts_topic, harm, remedy)
    return None


async def _refuse_anothers_outputs(
    setup: Setup, own: OwnTopics, charter: Charter, outputs: set[str]
) -> None:
    """A group claims a topic before it writes there, so an unclaimed one's records are foreign."""
    is_older_than_claims = charter.founding and not charter.outputs
    if setup.worker.share_output_topics or is_older_than_claims:
        return
    if not (taken := await topics_with_records(setup.kafka, outputs - charter.outputs)):
        return
    # Another worker of this group may have claimed them, and answered, a moment ago.
    if taken := taken - (await read_charter(setup.kafka, own.settings.name)).outputs:
        raise UserError(
            f"another group's answers are in {' and '.join(sorted(taken))}, and this one's would "
            "contradict them. Give it a new --assignments-topic and --patterns-topic; or, if the "
            "two never answer the same post, --share-output-topics"
        )


def _check_partitions(own: OwnTopics, facts: dict[str, TopicFacts], name: str) -> None:
    for topic in own:
        if topic.name not in facts:
            raise UserError(f"the topic {topic.name} is gone, and state with it; {AFRESH}")
    for topic in own.routed, own.changelog:
        if facts[topic.name].partitions != topic.partitions:
            raise UserError(
                f"the topic {topic.name} has {facts[topic.name].partitions} partitions, and the "
                f"group {name} has {topic.partitions}; {AFRESH}"
            )
