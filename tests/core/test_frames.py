import copy
import json
import pickle
import warnings

import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pytest
from shapely import Point
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit

from sdhp_core import SDHP, ReadingWarning
from sdhp_core.simulate import City
from sdhp_reader.frame import read_frame
from sdhp_service.cli.main import main
from sdhp_service.posts.post import make_post
from tests.posts.reading import WHEN, read

pytestmark = pytest.mark.filterwarnings("ignore::sdhp_core.ReadingWarning")


@pytest.fixture(scope="module")
def frame():
    posts = pd.DataFrame(City().posts(400)).drop(columns="label")
    return posts.assign(time=pd.to_datetime(posts.time, utc=True, format="ISO8601"))


@pytest.fixture(scope="module")
def model(frame):
    return SDHP().fit(frame)


def test_the_labels_are_the_final_patterns_of_sdhp_run(frame, tmp_path):
    frame = frame.drop_duplicates("time")
    frame.to_json(tmp_path / "in", orient="records", date_format="iso", date_unit="us", lines=True)
    main(["run", str(tmp_path / "in"), "--output", str(tmp_path / "out")])
    answers = map(json.loads, (tmp_path / "out").read_text().splitlines())
    final = {answer["post_id"]: answer["pattern_id"] for answer in answers}
    assert SDHP().fit_predict(frame).tolist() == pd.factorize(frame.id.map(final))[0].tolist()


def test_rows_may_come_in_any_order_and_a_second_fit_starts_afresh(frame, model):
    shuffled = frame.sample(frac=1, random_state=1)
    labels = SDHP().fit(frame[:20]).fit_predict(shuffled)
    assert np.array_equal(labels, model.labels_[shuffled.index])


def projected(frame):
    points = geopandas.points_from_xy(frame.lon, frame.lat, crs=4326).to_crs(3857)
    return geopandas.GeoDataFrame(frame.drop(columns=["lat", "lon"]), geometry=points)


@pytest.mark.parametrize(
    "convert",
    [
        pl.from_pandas,
        projected,
        lambda frame: frame.convert_dtypes().rename(columns=str.title),
        lambda frame: frame.rename(columns={"time": "seen"}).set_index("seen"),
        lambda frame: frame.assign(time=frame.time.dt.as_unit("us").astype("int64")),
    ],
    ids=["Polars", "GeoPandas", "nullable types", "an index of times", "microseconds"],
)
def test_each_kind_of_frame_gives_the_same_labels(frame, convert):
    part = frame[:80].copy()
    part.loc[3, ["lat", "lon", "text", "author"]] = None
    assert np.array_equal(SDHP().fit_predict(convert(part)), SDHP().fit_predict(part))


def test_patterns_are_records_that_match_the_labels(model):
    patterns = pd.DataFrame(model.patterns_)
    assert patterns.label.tolist() == list(range(len(patterns)))
    assert patterns.posts.tolist() == np.bincount(model.labels_).tolist()
    assert pl.DataFrame(model.patterns_, infer_schema_length=None).shape == patterns.shape


def test_noise_is_every_row_outside_a_collective_pattern(frame, model):
    collective = np.array([pattern["collective"] for pattern in model.patterns_])
    noisy = SDHP().fit(frame, noise=True)
    assert np.array_equal(noisy.labels_ >= 0, collective[model.labels_])
    assert 0 < len(noisy.patterns_) == collective.sum() == noisy.labels_.max() + 1


@pytest.fixture(scope="module")
def burning():
    city = pd.DataFrame(City().posts(1_500))
    city["time"] = pd.to_datetime(city.time, utc=True, format="ISO8601")
    times = city.time.iloc[-1] + pd.to_timedelta(range(25), "min")
    fire = pd.DataFrame({"time": times, "author": range(25), "text": "warehouse ablaze"})
    fire = fire.assign(lat=city.lat.mean(), lon=city.lon.mean())
    return SDHP().fit(pd.concat([fire, city]))


def test_an_alert_names_its_rows_and_their_pattern_and_each_row_its_alert(burning):
    alerts = pd.DataFrame(burning.alerts_)
    alert = alerts[alerts.words.map(lambda words: "ablaze" in words)].iloc[0]
    assert np.median(alert.rows) < 25
    assert burning.labels_[12] in alert.labels
    assert burning.alert_ids_[20] == alert.id
    assert set(burning.alert_ids_) <= {None, *alerts.id}


def test_alert_settings_can_be_given():
    quiet = pd.DataFrame({"time": range(0, 20_000, 3_600), "text": "quiet", "author": "owl"})
    quake = pd.DataFrame(
        {"time": range(20_000, 20_020), "text": "Earthquake!", "author": range(20)}
    )
    posts = pd.concat([quiet, quake]).assign(time=lambda rows: rows.time + 1.7e9)
    assert SDHP().fit(posts).alerts_
    assert not SDHP().fit(posts, false_alerts_per_month=0).alerts_


def test_columns_can_be_named_and_faults_say_where_they_are(frame):
    odd = frame[:30].rename(columns={"time": "a", "text": "b"})
    expected = SDHP().fit_predict(frame[:30])
    assert np.array_equal(SDHP().fit_predict(odd, time="a", text=["b"]), expected)
    assert np.array_equal(SDHP().fit_predict(odd.set_index(["id", "a"]), time="a"), expected)
    assert SDHP().fit_predict(frame[:0]).shape == (0,)
    for bad, columns, cause in [
        (odd.drop(columns="a"), {}, "with time="),
        (odd, {"time": "z"}, "no field 'z'"),
        (frame.assign(lat=200.0), {}, "impossible position.*row 0"),
        (odd.assign(a="04/05/2023"), {}, "date_order='day-first'"),
    ]:
        with pytest.raises(ValueError, match=cause):
            SDHP().fit_predict(bad, **columns)
    with pytest.raises(TypeError, match="unknown argument 'txet'"):
        SDHP().fit(frame, txet="b")


def test_a_bad_row_gets_a_warning_and_no_label_and_a_repeat_its_twins(frame):
    rows = pd.concat([frame[:30], frame[4:5]], ignore_index=True)
    with pytest.warns(ReadingWarning, match=r"1 row: no time \(row 7\)") as caught:
        model = SDHP().fit(rows.assign(time=rows.time.mask(rows.index == 7)))
    assert caught[0].filename == __file__
    assert (np.flatnonzero(model.labels_ < 0).tolist(), model.labels_[30]) == (
        [7],
        model.labels_[4],
    )
    assert model.diagnostics.posts == 29


WKT = "POINT (2.29 48.85)"


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize(
    "columns",
    [
        {"date": [20230513, 20230514], "X": [2.29] * 2, "Y": [48.85] * 2, "content": ["a", "b"]},
        {"day": ["13/05/2023", "04/05/2023"], "hour": [15, 930], "geometry": [WKT] * 2},
        {"id": [7, 7], "created": [1.7e9, 1.8e9], "user": ["a", None], "title": ["<p>a</p>", ""]},
    ],
)
def test_a_frame_is_read_as_its_file_is(kind, columns):
    file = read(pd.DataFrame(columns).to_csv(index=False))
    reading = read_frame(kind(columns), {})
    posts = [
        make_post(values, post.id)
        for values, post in zip(reading.posts.values(), file.posts, strict=True)
    ]
    assert posts == file.posts
    said = [line.strip()[:25] for line in file.said.splitlines()[2:]]
    assert [line[:25] for line in reading.warnings if not line.startswith("Fields")] == said
    assert "--" not in "".join(reading.warnings)


def test_nested_cells_and_shapes_in_a_plain_frame():
    row = {
        "time": WHEN,
        "user": {"id": 5},
        "spot": Point(2.29, 48.85),
        "tags": np.array(["a", "b"]),
    }
    assert read_frame(pd.DataFrame([row]), {}).posts[0][2:6] == (48.85, 2.29, "a b", "5")


def test_a_frame_with_no_text_or_position_gets_a_warning(frame):
    with pytest.warns(ReadingWarning, match=r"no position \(see lat= and lon=\); no text"):
        SDHP().fit(frame[["time", "author"]][:5])


def test_a_plain_frame_gets_no_warning(frame):
    with warnings.catch_warnings(action="error"):
        assert SDHP().fit(frame[:50]).columns_["author"] == ("author",)


@pytest.mark.parametrize("without", [[], ["id"]])
def test_patterns_have_the_ids_that_learn_one_gives(frame, without):
    part, stream = frame[:120].drop_duplicates("time").drop(columns=without), SDHP()
    for post in part.to_dict("records"):
        stream.learn_one(post)
    ids = {pattern["id"] for pattern in SDHP().fit(part[::-1]).patterns_}
    assert ids >= {pattern.id for pattern in stream.patterns()} > set()


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
def test_no_records_still_make_a_frame_with_columns(kind, frame, model, burning):
    empty = SDHP().fit(frame[:0])
    assert (empty.alerts_ == [], bool(empty.alerts_), list(empty.alerts_)) == (True, False, [])
    assert list(kind(empty.alerts_).columns) == list(burning.alerts_[0])
    assert list(kind(empty.patterns_).columns) == list(model.patterns_[0])


def test_na_means_absent():
    post = {"time": WHEN, "text": "hi"}
    absent = dict.fromkeys(["id", "lat", "lon", "author"], pd.NA)
    assert SDHP().learn_one(post | absent) == SDHP().learn_one(post)
    with pytest.raises(ValueError, match="needs a time"):
        SDHP().learn_one({"time": pd.NaT})


@pytest.mark.parametrize(
    "twin_of", [copy.copy, copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))]
)
def test_a_copy_keeps_the_fitted_results(model, twin_of):
    twin = twin_of(model)
    assert np.array_equal(twin.labels_, model.labels_)
    for name in ("patterns_", "alerts_", "alert_ids_", "columns_"):
        assert getattr(twin, name) == getattr(model, name)


def test_a_clone_has_the_settings_and_nothing_learned(frame):
    fitted = SDHP(seed=3, stop_words=["the"]).fit(frame[:20])
    for fresh in (clone(fitted), copy.copy(fitted).set_params(seed=3)):
        assert (fresh.settings, fresh.diagnostics.posts) == (fitted.settings, 0)
        assert not hasattr(fresh, "labels_")
    with pytest.raises(ValueError, match="no setting 'eps'"):
        fitted.set_params(eps=1)


@pytest.mark.parametrize("scoring", [None, "adjusted_rand_score"])
def test_a_parameter_search_finds_the_better_setting(scoring):
    posts = pd.DataFrame(City().posts(240))
    truth = posts.pop("label").fillna(posts.id)
    grid, later = {"max_spread_m": [0.01, None]}, TimeSeriesSplit(2)
    search = GridSearchCV(SDHP(), grid, scoring=scoring, cv=later, error_score="raise")
    assert search.fit(posts, truth).best_params_ == {"max_spread_m": None}


def test_later_rows_keep_the_labels_of_the_fit_and_change_nothing(frame):
    part = frame.drop_duplicates("time")[:200]
    model = SDHP().fit(part[:150])
    before, labels = model.to_bytes(), model.predict(part[150:])
    whole = SDHP().fit(part)
    old = labels < len(model.patterns_)
    ids = [whole.patterns_[label]["id"] for label in whole.labels_[150:][old]]
    assert ids == [model.patterns_[label]["id"] for label in labels[old]] != []
    assert model.to_bytes() == before
