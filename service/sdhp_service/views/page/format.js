// Numbers, lengths and times in human units. Times are the posts' own.

const MINUTE = 60;
const HOUR = 3600;
const DAY = 86400;
const WEEK = 7 * DAY;
const MONTH = 30.44 * DAY;
const YEAR = 365.25 * DAY;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const ROUGH = new Intl.NumberFormat("en", { maximumSignificantDigits: 2 });

const figure = (number) => (number >= 10 || number < 1e-6 ? WHOLE : ROUGH).format(number);

function counted(number, noun) {
  const text = figure(number);
  return `${text} ${noun}${text === "1" ? "" : "s"}`;
}

function lengthText(metres) {
  if (metres < 1) return "under 1 m";
  return metres < 999.5 ? `${figure(metres)} m` : `${figure(metres / 1000)} km`;
}

function durationText(seconds) {
  const units = [[1.5 * YEAR, YEAR, "year"], [2 * MONTH, MONTH, "month"], [DAY, DAY, "day"],
    [HOUR, HOUR, "hour"], [MINUTE, MINUTE, "minute"]];
  const [, size, name] = units.find(([from]) => seconds >= from) ?? [0, 1, "second"];
  return counted(seconds / size, name);
}

function rateText(perSecond) {
  const units = [[MINUTE, "a minute"], [HOUR, "an hour"], [DAY, "a day"], [WEEK, "a week"]];
  const [size, name] = units.find(([size]) => perSecond * size >= 1) ?? [MONTH, "a month"];
  if (perSecond * size < 0.01) return "almost none";
  return `${counted(perSecond * size, "post")} ${name}`;
}

function dateParts(seconds) {
  const date = new Date((seconds + offsetAt(seconds)) * 1000);
  const two = (number) => String(number).padStart(2, "0");
  const month = MONTHS[date.getUTCMonth()];
  return {
    year: String(date.getUTCFullYear()),
    month,
    day: `${date.getUTCDate()} ${month}`,
    clock: `${two(date.getUTCHours())}:${two(date.getUTCMinutes())}`,
  };
}

function momentText(seconds) {
  const { year, day, clock } = dateParts(seconds);
  return `${day} ${year}, ${clock}`;
}

const zonedText = (seconds) => `${momentText(seconds)} ${zoneLabel(seconds)}`;

/** A stretch of time, with no more precision than its length deserves. */
function periodText(from, to) {
  const [a, b] = [dateParts(from), dateParts(to)];
  if (a.day === b.day && a.year === b.year) {
    return a.clock === b.clock ? momentText(from) : `${momentText(from)}–${b.clock}`;
  }
  if (to - from < 2 * DAY) return `${momentText(from)} – ${b.day}, ${b.clock}`;
  if (a.year === b.year) return `${a.day} – ${b.day} ${b.year}`;
  if (to - from < 3 * MONTH) return `${a.day} ${a.year} – ${b.day} ${b.year}`;
  return `${a.month} ${a.year} – ${b.month} ${b.year}`;
}

function degreesText(degrees, [positive, negative], decimals) {
  return `${Math.abs(degrees).toFixed(decimals)}°${degrees < 0 ? negative : positive}`;
}

/** Text without case, accents or compatibility forms, for searching. */
function folded(text) {
  return text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toUpperCase().toLowerCase();
}
