"""Decide which action each destination gets when a thread changes.

`decider.py` is the entry point. It compares what a destination was told (`recipient.py`) with what
is true now (`view.py`), and turns the differences (`compare.py`) into an action (`actions.py`).
"""
