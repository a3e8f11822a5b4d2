// The zone in which the page tells the time: the stream's own if one is given, or else UTC.

const { tiles, zone, report } = JSON.parse(byId("data").textContent);

/** From a time in seconds to what the zone is then called, in one of Intl's styles. */
function zoneNamer(timeZoneName) {
  try {
    const format = new Intl.DateTimeFormat("en", { timeZone: zone.name, timeZoneName });
    return (seconds) => format.formatToParts(seconds * 1000).find(({ type }) => type === "timeZoneName").value;
  } catch {
    return () => "UTC"; // This browser is older than the zone.
  }
}

/** Such as "CDT" or "GMT+2". */
const zoneLabel = zone.name ? zoneNamer("short") : () => zone.label;
const offsetText = zone.name && zoneNamer("longOffset");

/** The seconds by which the zone's clocks are ahead of UTC at a time. */
function offsetAt(seconds) {
  if (!zone.name) return zone.offset;
  const [, sign, hours = 0, minutes = 0] = offsetText(seconds).match(/([-+−])(\d+):(\d+)/) ?? [];
  return (sign === "+" ? 1 : -1) * (3600 * hours + 60 * minutes);
}
