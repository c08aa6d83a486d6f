"""Delivery takes each message from the queue to its destination, in five stages.

1. `claim` leases the lanes that are due. A lane is a queue with one request in flight at a time.
2. `plan` chooses each lane's next request. It asks `next_request` what each thread needs, `pace`
   what must wait to keep a channel calm, and `limits` what the rate limits allow.
3. `compose` renders the message, and decides whom it pings.
4. `send` makes the request.
5. `record` stores the result and gives the lane back. `report` logs it after the commit.

Two loops do the work. `Leases.run` wakes when the queue has something new. In one transaction it
records the results so far (stage 5), and then claims and plans many lanes (stages 1 and 2). That
wakes `Dispatcher`, which runs `_deliver_next` once for each planned request (stages 3 and 4).

`attempt` has the types that pass between the stages, and `post` has the stored record of what a
destination has received.

Three files stand beside that path: `resume` sets the queue going after a start or a reload,
`direct` sends a note without the database, and `warm` keeps connections open.
"""
