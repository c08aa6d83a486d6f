"""Prometheus metrics. To keep the number of series small, no label has a name from rules.yaml."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram
from prometheus_client.metrics import disable_created_metrics

disable_created_metrics()  # type: ignore[no-untyped-call]
REGISTRY = CollectorRegistry()

TELEGRAMS = Counter(
    "yurebot_telegrams", "Telegrams received.", ["source", "outcome"], registry=REGISTRY
)
ACTIONS = Counter("yurebot_actions", "Actions decided.", ["kind", "action"], registry=REGISTRY)
DELIVERIES = Counter(
    "yurebot_deliveries", "What became of deliveries.", ["outcome"], registry=REGISTRY
)
DELIVERY_SECONDS = Histogram(
    "yurebot_delivery_seconds",
    "From receiving a telegram to the destination's answer.",
    buckets=(0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 600),
    registry=REGISTRY,
)
QUEUE_DEPTH = Gauge("yurebot_queue_depth", "Deliveries that wait.", registry=REGISTRY)
DISABLED = Gauge("yurebot_destinations_disabled", "Disabled destinations.", registry=REGISTRY)
SOURCE_UP = Gauge("yurebot_source_up", "1 while a source is alive.", ["source"], registry=REGISTRY)
SOURCE_AGE = Gauge(
    "yurebot_source_age_seconds",
    "Since a source's last sign of life.",
    ["source"],
    registry=REGISTRY,
)
SOURCE_LAG = Gauge(
    "yurebot_source_lag_seconds",
    "From the press time of a source's latest telegram to its receipt.",
    ["source"],
    registry=REGISTRY,
)
PROBLEMS = Gauge("yurebot_problems", "Problems that last.", ["event"], registry=REGISTRY)
LINES_DROPPED = Counter(
    "yurebot_lines_dropped", "Lines of output that nobody read.", ["stream"], registry=REGISTRY
)
