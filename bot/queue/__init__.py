"""The queue holds every message that waits to be sent, and the record of those that have ended.

Only this package touches its two tables:

- The outbox (`deliveries`) has one row for each message to each destination.
- The backlog is the outbox's overflow. When more destinations share a rate limit than it can let
  through soon, they wait there, a hundred to a row, until their requests can leave.

`outbox` adds and changes messages, `lanes` hands them to the dispatcher, `reports` reads them, and
`prune` deletes them. These four decide which table a message is in, so a caller never chooses.
`model` has the types, and `merging` turns two waiting messages into one.
"""
