"""Delivery takes each message from the queue to its destination, in five stages.

1. `claim` leases the lanes that are due. A lane is a queue with one request in flight at a time.
2. `plan` chooses each lane's next request. It asks `next_request` what each thread needs, `pace`
   what must wait to keep a channel calm, and `limits` what the rate limits allow.
3. `compose` renders the message, and decides whom it pings.
4. `send` makes the request.
5. `record` stores the result and gives the lane back. `report` logs it after the commit.

Start reading at `Dispatcher._deliver_next`, which takes one message through all five. `leases` is
the loop that runs stages 1, 2 and 5 for many lanes in one transaction. `attempt` has the types
that pass between the stages, and `post` has the stored record of what a destination has received.

Three files stand beside that path: `resume` sets the queue going after a start or a reload,
`direct` sends a note without the database, and `warm` keeps connections open.
"""
