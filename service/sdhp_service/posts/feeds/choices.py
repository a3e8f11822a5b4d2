"""How a feed's columns were read, in a form that can be stored and that a later run can follow."""

from sdhp_reader.whole_file import Lessons, WholeFile
from sdhp_service.posts.settings import InputSettings

Choices = dict[str, list[str]]
"""The columns of each part of a post, and each habit, such as the order of a date's parts."""

_SETTINGS = {
    "time": "time_field",
    "text": "text_field",
    "id": "id_field",
    "author": "author_field",
    "latitude": "lat_field",
    "longitude": "lon_field",
    "position": "position_field",
}
_HABITS = ("date_order", "small_numbers", "pair_order", "longitudes")


def choices_of(file: WholeFile) -> Choices:
    """Rows that leave out their empty fields have several layouts, so these are put together."""
    chosen: Choices = {role: [] for role in _SETTINGS}
    for layout in file.reader.layouts.values():
        chosen = merged(chosen, {role: list(fields) for role, fields in layout.roles().items()})
    if (reuse := file.lessons.reuse) is not None:
        chosen["author"] = chosen["author"] or chosen["id"] * (reuse.remedy == "author")
        chosen["id"] = []
    fields = dict.fromkeys(field for fields in file.reader.layouts for field in fields)
    habits = {habit: [getattr(file.lessons.habits, habit)] for habit in _HABITS}
    return chosen | habits | {"fields": list(fields)}


def merged(earlier: Choices, later: Choices) -> Choices:
    """A later choice holds only where there was none, or where the earlier columns have gone."""
    kept = {}
    for role in (*_SETTINGS, *_HABITS):
        old, new = earlier.get(role, []), later.get(role, [])
        is_gone = role in _SETTINGS and not {*old} & {*later.get("fields", old)}
        if role == "text":
            kept[role] = [*dict.fromkeys(old + new)]
        else:
            kept[role] = new if new and (is_gone or old in ([], ["auto"])) else old
    return kept


def restored(
    stored: Choices, settings: InputSettings, lessons: Lessons, fresh: Choices
) -> tuple[InputSettings, Lessons]:
    """What a run that has made `fresh` choices needs to read as the one that made `stored` did."""
    wanted = merged(stored, fresh) | {"text": stored.get("text") or fresh["text"]}
    if "id" in stored and not stored["id"]:
        wanted["id"] = []
    if not {*wanted["text"]} & {*fresh["fields"]}:
        wanted["text"] = fresh["text"]
    named: dict[str, object] = {}
    for role, setting in _SETTINGS.items():
        present = [field for field in wanted[role] if field in fresh["fields"]]
        is_other = {*present} != {*fresh[role]} and not (role == "position" and wanted["latitude"])
        if is_other and getattr(settings, setting) is None:
            is_list = role in ("time", "text")
            named[setting] = tuple(wanted[role]) if is_list else "".join(wanted[role][:1])
    habits = lessons.habits._replace(**{habit: wanted[habit][0] for habit in _HABITS})
    reuse = None if named.get("id_field") else lessons.reuse
    return settings.model_copy(update=named), lessons._replace(habits=habits, reuse=reuse)
