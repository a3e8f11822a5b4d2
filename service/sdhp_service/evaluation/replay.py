"""One pass of the model over a dataset."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sdhp_core import SDHP, Assignment, ModelSettings, Observation, Pattern, Score
from sdhp_core.merging.final_ids import final_ids


@dataclass
class Replay:
    """What the model said. Lists have an item a post, but for `scores`."""

    first_answers: list[Assignment] = field(default_factory=list)
    answers: list[Assignment] = field(default_factory=list)
    """The last words, followed through merges."""
    patterns: list[Pattern] = field(default_factory=list)
    """Less those that were absorbed."""
    unmerged_ids: list[str] = field(default_factory=list)
    """The patterns that the last words named."""
    scores: list[Score] = field(default_factory=list)
    """Of each post from `score_from` on, before it was learned."""

    @property
    def pattern_ids(self) -> list[str]:
        return [answer.pattern_id for answer in self.answers]


def replay(
    posts: Sequence[Observation],
    settings: ModelSettings,
    *,
    score_from: int | None = None,
    settle: bool = True,
) -> Replay:
    """Run the model over posts whose ids are their indices.

    With `settle`, the best particle decides the last few posts, as in the paper. Without it they
    keep their first answers, as in the service.
    """
    model, said = SDHP(settings), Replay()
    for at, post in enumerate(posts):
        if score_from is not None and at >= score_from:
            said.scores.append(model.score_one(post))
        step = model.learn_one(post)
        said.first_answers.append(step.assignment)
        said.answers.append(step.assignment)
        for answer in step.corrections:
            said.answers[int(answer.post_id)] = answer
        said.patterns += step.ended
    for answer in model.settle_all() if settle else ():
        said.answers[int(answer.post_id)] = answer
    final = final_ids(said.patterns)
    said.unmerged_ids = said.pattern_ids
    for at, answer in enumerate(said.answers):
        if answer.pattern_id in final:
            said.answers[at] = answer._replace(
                pattern_id=final[answer.pattern_id], new_pattern=False
            )
    said.patterns = [p for p in said.patterns if p.merged_into is None] + model.patterns()
    return said
