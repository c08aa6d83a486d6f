"""The one way in for telegrams, and the running rules that it applies."""

from bot.pipeline.ingest import Accepted, Pipeline, refuse

__all__ = ["Accepted", "Pipeline", "refuse"]
