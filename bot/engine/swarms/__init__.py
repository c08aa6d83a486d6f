"""Implements `swarms: fold`, which lists aftershocks in one summary instead of a message each."""
