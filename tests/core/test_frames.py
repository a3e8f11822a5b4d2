import json

import geopandas
import numpy as np
import pandas as pd
import polars as pl
import pytest

from sdhp_core import SDHP
from sdhp_core.simulate import City
from sdhp_service.cli.main import main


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


def test_an_alert_names_its_rows_and_their_pattern():
    city = pd.DataFrame(City().posts(1_500))
    city["time"] = pd.to_datetime(city.time, utc=True, format="ISO8601")
    times = city.time.iloc[-1] + pd.to_timedelta(range(25), "min")
    fire = pd.DataFrame({"time": times, "author": range(25), "text": "warehouse ablaze"})
    fire = fire.assign(lat=city.lat.mean(), lon=city.lon.mean())
    model = SDHP().fit(pd.concat([fire, city]))
    alerts = pd.DataFrame(model.alerts_)
    alert = alerts[alerts.words.map(lambda words: "ablaze" in words)].iloc[0]
    assert np.median(alert.rows) < 25
    assert model.labels_[12] in alert.labels


def test_columns_can_be_named_and_faults_say_where_they_are(frame):
    odd = frame[:30].rename(columns={"time": "a", "text": "b"}).assign(c=frame.time)
    labels = SDHP().fit_predict(odd, time="a", text=["b"])
    assert np.array_equal(labels, SDHP().fit_predict(frame[:30]))
    assert SDHP().fit_predict(frame[:0]).shape == (0,)
    for bad, columns, cause in [
        (odd, {}, "with time="),
        (odd, {"time": "z"}, "no column 'z'"),
        (frame.assign(time=frame.time.mask(frame.index == 7)), {}, "row 7 .* needs a time"),
        (frame.assign(lat=200.0), {}, "row 0 .* lat must be"),
    ]:
        with pytest.raises(ValueError, match=cause):
            SDHP().fit_predict(bad, **columns)
