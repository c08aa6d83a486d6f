"""Delivery has five stages, a file each: claim, plan, compose, send and record.

`Dispatcher._deliver_next` takes one message through them all.
"""
