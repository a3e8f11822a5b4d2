"""Faust and aiokafka, adapted so that they lose no record. See also `stream.client_repairs`.

Left to themselves, they:

- fetch after a recovery before seeking, then clear the queues. The worker holds the agents'
  partitions until recovery is over, and seeks them itself.
- commit a record whose agent raised, or that does not decode. The worker takes raw bytes without
  acknowledgements, and commits by hand.
- do not wait for writes, and pass over a rejected one. The worker keeps one batch in flight for
  each partition, and exits on a rejection.
- write RocksDB before the changelog. The worker writes the changelog first.
- read aborted transactions. The worker reads committed records only.
- jump in silence over input that retention has deleted. The worker counts and logs the jump.
- unpack a batch of any size, and queue records by count. The worker limits a batch to 32 MiB, and
  ends a poll after 4 MiB.
- start four asyncio tasks a record. The worker gives the agents one event a batch.
- fail on a header that is not UTF-8, or an emptied transaction marker. The worker parses batches as
  leniently as the broker.
- wait 20 minutes on a dead connection, and for ever on a refused group. The worker drops a
  connection after 15 s of silence, and exits with the broker's reason for a refusal.
- know a member by its host, and miss partitions added after it restarts. The worker ignores hosts,
  and watches the input's partitions.
- obey `BROKER_URL` and the like, and serve tables on every interface. The worker reads only `SDHP_`
  variables, and serves three routes on loopback.
"""
