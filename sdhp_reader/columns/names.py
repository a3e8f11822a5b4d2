"""What people call their columns, and how to compare names in any case or spelling."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

LONGEST = 120
"""A longer name is not a usual one."""


def _list(names: str) -> tuple[str, ...]:
    return tuple(names.split())


def _set(names: str) -> frozenset[str]:
    return frozenset(names.split())


# Whole names, without their spaces and punctuation, the most trusted first.
IDS = _list(
    "idstr id postid tweetid statusid photoid mediaid messageid recordid uniquekey uniqueid uuid "
    "guid"
)
AUTHORS = _list(
    "author authorid useridstr userid ownerid owner usernsid user username userscreenname "
    "screenname authorname authorusername userusername ownername ownerusername fromuserid fromid "
    "fromuser accountid account handle nickname photographer postedby createdby reporter auteur "
    "autor autore usuario utilisateur benutzer автор 用户"
)
TEXTS = _list(
    "extendedtweetfulltext fulltext text tweettext posttext messagetext statustext message tweet "
    "rawcontent content body texte texto testo tekst nachricht mensaje mensagem текст 内容 本文"
)
TIMES = _list(
    "time timestamp datetime createdat createdtime postedtime datetaken takenat createdutc "
    "timestampms created"
)
POINTS = _list(
    "geometry geom thegeom geog wkt point coordinates coordinate coords coord latlon latlng "
    "latlong lonlat lnglat longlat geopoint geolocation position location loc geo gps geography "
    "shape"
)

# Words within a name.
DATE_WORDS = _set("date dates day dt datum fecha data dato dia jour tarih дата 日期 日付 날짜")
CLOCK_WORDS = _set("time tm zeit uhrzeit hora heure ora tijd tid saat время 时间 時間 時刻 시간")
MOMENT_WORDS = _set(
    "datetime timestamp ts epoch unixtime created posted published taken when occurred utc started "
    "began millis zeitpunkt zeitstempel horodatage 日時 일시"
)
PART_WORDS = (
    _set("year yr yyyy iyear an annee jahr ano anno"),
    _set("month mo mon imonth mois monat mes mese"),
    _set("day dy dd iday jour tag dia giorno"),
    _set("hour hours hr hh heure stunde"),
    _set("minute minutes min"),
    _set("second seconds sec ss"),
)
LAT_WORDS = _set("lat latitude latitud latitudine breitengrad breite enlem широта 纬度 緯度 위도")
LON_WORDS = _set(
    "lon lng long longitude longitud longitudine longtitude langengrad laengengrad lange boylam "
    "долгота 经度 経度 경도"
)
GRID_WORDS = _set("coord coords coordinate point geo geometry location gps pos position wgs 84 cd")
POINT_WORDS = frozenset(POINTS) | _set("geocoded georeference coordonnees coordenadas bbox")
HEMISPHERE_WORDS = _set("ref dir direction hem hemisphere ns ew")
TEXT_WORDS = _set(
    "text title caption description desc descr descript descriptor narrative summary comment "
    "comments tags hashtags keywords legend headline subject detail details notes note remarks "
    "message body selftext titre titel titulo titolo descripcion descricao descrizione "
    "beschreibung omschrijving commentaire comentario kommentar legende описание 标题 描述"
)
ASIDE_WORDS = _set("notes note remarks comment comments commentaire comentario kommentar")
"""Text only where nothing else describes the post."""
TAG_WORDS = _set("tags hashtags keywords")
KIND_WORDS = _set(
    "type subtype category subcategory kind offense offence species taxon scientific cause factor "
    "reason problem nature topic characteristics kategorie categorie categoria tipo causa motif "
    "delito especie espece"
)
KIND_OF = _set(
    "complaint primary crime incident event offense request service call issue sr venue crash "
    "accident hazard violation animal"
)
PERSON_WORDS = _set(
    "user author observer observers reporter recorder collector submitter contributor creator "
    "photographer surveyor spotter sender poster observateur observador beobachter"
)
AUTHOR_VERBS = _set("recorded reported report observed submitted collected posted sent created")
MOVER_WORDS = _set(
    "vessel ship boat vehicle taxi bus truck aircraft device individual animal bird tag driver"
)
KEY_WORDS = _set("id key serial objectid fid eventid")
NUMBER_WORDS = _set("number num no nr")

FIRST = _set(
    "created creation posted taken begin start from fr occurred occurrence occ incident event "
    "observed open opened requested pickup origin utc gmt started began onset discovery crash"
)
"""Of two times or places, the one at which the thing happened."""
HAPPENED = _set("taken occurred occurrence occ incident event observed observation")
"""Such a time is better than that of the record, which may have been made much later."""
REPORTED = _set("report reported rptd rpt received entered entry filed added submitted")
RECORDED = _set("created creation posted published")
"""These two are of the record, not of the thing."""
ENDS = _set(
    "closed close end ended to due resolved resolution expires deleted dropoff destination dest "
    "min max"
)
SECOND = ENDS | _set(
    "updated update modified edited edit last upload uploaded dateupload lastupdate scraped "
    "retrieved inserted ingested fetched crawled loaded extracted exported processed completed "
    "cleared estimated expected scheduled eta status outcome"
)
NOT_CLOCKS = _set("response travel wait length total sunrise sunset")
OTHERS = _set(
    "user author owner account profile actor retweet retweeted quoted quote reply parent birth dob"
)
"""A field with one of these describes the author or another post."""
NOT_TIMES = _set("zone timezone tz offset week duration elapsed granularity unknown id by")
NOT_TEXTS = _set(
    "id url link count length lang language range location loc resolution status source place "
    "address html"
)
PLACE_WORDS = _set("city town county region neighborhood neighbourhood area locality site")
_CIRCUMSTANCES = _set(
    "street st road intersection state country province district borough ward precinct beat zone "
    "municipality station agency department dept division unit office method channel via protocol "
    "license quality sex gender race ethnicity age day weekday month season time timezone date by "
    "file geometry satellite instrument sensor confidence origin destination editor your surname "
    "outcome disposition"
)
BESIDE_THE_POINT = PERSON_WORDS | PLACE_WORDS | _CIRCUMSTANCES
"""Where, by whom and how a thing was recorded. Only a word such as `description` outweighs them."""
ANSWER_KEYS = _set("label labels cluster class truth target pattern")
"""Never text, unless the user says so: the model must not see the answer."""
PLURAL_CONTAINERS = _list(
    "data rows statuses features results records posts tweets items hits docs photo edges values"
)
"""Where the rows of a JSON document usually are."""

_WORD = re.compile(r"[^\W\d_]+|\d+")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_GLUED = re.compile(
    r"(?<=[a-z]{3})(?=(?:latitude|longitude|title|description|(?<!up)date|(?<!date)time)$)"
)


def words(name: str) -> tuple[str, ...]:
    """`Créé_atUTC` gives ("cree", "at", "utc")."""
    return _words(name) if len(name) <= LONGEST else ()


@lru_cache(maxsize=4096)
def _words(name: str) -> tuple[str, ...]:
    letters = unicodedata.normalize("NFKD", _HUMP.sub(" ", name))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    found = _WORD.findall(unicodedata.normalize("NFC", plain).casefold())
    return tuple(part for word in found for part in _GLUED.split(word))


def squash(name: str) -> str:
    """`Created At` gives "createdat"."""
    return "".join(words(name))


def match(wanted: str, names: tuple[str, ...]) -> str | None:
    """The one of `names` that a user means, in any case or spelling."""
    if wanted in names:
        return wanted
    plain = squash(wanted)
    return next((name for name in names if plain and squash(name) == plain), None)


def first(usual: Sequence[str], fields: Sequence[str]) -> str | None:
    """The field with the most trusted of the `usual` names."""
    found = [field for field in fields if squash(field) in usual]
    return min(found, key=lambda f: (usual.index(squash(f)), f not in usual), default=None)


def listing(names: tuple[str, ...], most: int = 30) -> str:
    """Names for a message."""
    shown = ", ".join(name[:40] for name in names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown
