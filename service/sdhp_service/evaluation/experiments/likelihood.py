"""Whether `sdhp tune` finds the true hyperparameters, and whether it helps accuracy."""

from sdhp_core import ModelSettings
from sdhp_core.settings import HOUR_S
from sdhp_core.simulate import PaperProcess
from sdhp_service.evaluation.dataset import Dataset
from sdhp_service.evaluation.experiments import labels
from sdhp_service.evaluation.experiments.synthetic import PROCESSES, samples
from sdhp_service.evaluation.runner import Row
from sdhp_service.evaluation.study import Study
from sdhp_service.evaluation.summary import Section, Table, average
from sdhp_service.evaluation.tuning import USUAL_POSTS

_SPREAD = 0.03
_UNITS = {
    "base_rate_per_h": "λ0, per hour",
    "spatial_scale_m": "√β_space, m (true: σ0)",
    "word_prior": "θ0",
    "area_km2": "Area, km²",
    "longest_time_constant_h": "Longest τ, hours",
    "excitation_shape": "Shape of the prior on α",
    "mean_excitation_per_h": "Mean of the prior on α, per hour",
}


def recovery(study: Study) -> Section:
    posts, rows = study.posts(USUAL_POSTS), []
    for tags, process in samples(study, study.trials.tuning, _SPREAD):
        data = Dataset.simulated("synthetic", process.posts(posts))
        rows.append(tags | _in_units(labels.tuned(study, data, "paper")[0]))
    true = _in_units(PaperProcess().model_settings(beta_space=_SPREAD**2))
    lines = [
        [name, f"{true[key]:.3g}", *(f"{average(rows, key, process=p):.3g}" for p in PROCESSES)]
        for key, name in _UNITS.items()
    ]
    method = (
        f"`sdhp tune --model paper` on {posts:,} posts of the paper's process, with σ0 = "
        f"{_SPREAD}. As published, a sample may have too few patterns to show their priors. The "
        "stable process redraws each large α, which lowers their true mean to 0.08. "
        f"Trials: {study.trials.tuning}."
    )
    header = ("Setting", "True", *(f"Tuned, {name}" for name in PROCESSES))
    table = Table("Hyperparameters:", header, lines)
    return Section("tuning-recovery", "Tuning: recovery of true values", method, rows, [table])


def effect_on_accuracy(study: Study) -> Section:
    rows: list[Row] = []
    lines = []
    for by_seed in labels.labelled_samples(study):
        first = next(iter(by_seed.values()))
        for model in study.models:
            settings, tuning = labels.tuned(study, first, model)
            rows += labels.model_rows(study, by_seed, model, study.model(model))
            rows += labels.model_rows(study, by_seed, f"{model}, tuned", settings)
            chosen = (f"{k} {v:g}" for k, v in tuning["values"].items() if isinstance(v, float))
            gain = f"{tuning['gain']:.2f} ± {tuning['gain_error']:.2f}"
            lines.append([first.name, model, gain, ", ".join(chosen)])
    rows = [row for row in rows if "ari" in row]
    method = (
        "Each model as it is, and with the settings that `sdhp tune` picks without labels. "
        f"Seeds: {study.trials.labels}."
    )
    header = ("Data", "Model", "Held-out gain, nats a post", "Settings")
    tables = [labels.scores_table(rows), Table("What was picked:", header, lines)]
    return Section("tuning-accuracy", "Tuning: effect on accuracy", method, rows, tables)


def _in_units(settings: ModelSettings) -> Row:
    return {
        "base_rate_per_h": settings.base_rate_per_s * HOUR_S,
        "spatial_scale_m": settings.spatial_scale_m,
        "word_prior": settings.word_prior,
        "area_km2": settings.area_m2 / 1e6,
        "longest_time_constant_h": max(settings.time_constants_s) / HOUR_S,
        "excitation_shape": settings.excitation_shape,
        "mean_excitation_per_h": settings.excitation_shape / settings.excitation_rate_s * HOUR_S,
    }
