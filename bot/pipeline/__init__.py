"""Takes telegrams from every source, applies the current rules, and queues the alerts."""

from bot.pipeline.ingest import Accepted, Pipeline
from bot.pipeline.ingest import refuse as refuse

__all__ = ["Accepted", "Pipeline"]
