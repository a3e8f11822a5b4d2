"""The experiments by name, and which of them the data allow."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from sdhp_service.errors import UserError
from sdhp_service.evaluation import tuning
from sdhp_service.evaluation.experiments import excitation, likelihood, subsets, synthetic
from sdhp_service.evaluation.experiments.false_alerts import on_calm_streams, on_retimed_streams
from sdhp_service.evaluation.experiments.fit import goodness_of_fit
from sdhp_service.evaluation.experiments.hazards import planted_hazards
from sdhp_service.evaluation.experiments.known_events import against_known_events
from sdhp_service.evaluation.experiments.labels import against_labels, labelled_samples
from sdhp_service.evaluation.experiments.location import location_prediction
from sdhp_service.evaluation.experiments.planted import among_other_cities, planted_events
from sdhp_service.evaluation.experiments.shuffled import false_patterns
from sdhp_service.evaluation.study import Study
from sdhp_service.evaluation.summary import Section
from sdhp_service.progress import say


def run_experiments(study: Study, names: Sequence[str], insist: bool) -> Iterator[Section]:
    """Run each in turn. One that the data cannot serve is skipped, or with `insist`, an error."""
    found = subsets.subsets(study) if {"location", "fit"} & set(names) else []
    lacks: dict[str, str] = {}
    if not found:
        need = f"a file with {subsets.LEAST_POSTS} posts that have a position"
        lacks |= dict.fromkeys(("location", "fit"), need)
    if study.files and not any(labelled_samples(study)):
        need = f"a file of {tuning.LEAST_POSTS} posts or more with labels (see --label-field)"
        lacks |= dict.fromkeys(("labels", "tuning"), need)
    if not study.events:
        lacks["events"] = "a file of known events (see --events)"
    reasons = [f"{name} needs {lacks[name]}" for name in names if name in lacks]
    if reasons and (insist or len(reasons) == len(names)):
        raise UserError("; ".join(reasons))
    for reason in reasons:
        say(f"Skipped: {reason}.")

    experiments: dict[str, Callable[[Study], Section | list[Section]]] = {
        "2a": synthetic.accuracy_by_posts,
        "2b": excitation.precision_by_size,
        "3a": synthetic.accuracy_by_spread,
        "3b": synthetic.accuracy_by_words,
        "location": partial(location_prediction, subsets=found),
        "fit": partial(goodness_of_fit, subsets=found),
        "shuffled": false_patterns,
        "events": against_known_events,
        "calm": on_calm_streams,
        "retimed": on_retimed_streams,
        "planted": planted_events,
        "hazards": planted_hazards,
        "crowded": among_other_cities,
        "labels": against_labels,
        "recovery": likelihood.recovery,
        "tuning": likelihood.effect_on_accuracy,
    }
    for name in names:
        if name not in lacks:
            made = experiments[name](study)
            yield from made if isinstance(made, list) else [made]
