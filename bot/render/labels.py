"""The labels that a message begins with, such as "test", "cancelled" or "late".

No template or rule can remove a label.
"""

from bot.engine import Action, Alert
from bot.engine.alert import ThreadAlert
from bot.render.payload.schema import Data
from bot.render.wording import Wording
from bot.telegram import Telegram


def exercise_label(alert: Alert, cause: Telegram | None, wording: Wording) -> str:
    """Return the label of a test, a replay or a drill. A live alert has none."""
    label = ""
    if alert.mark:
        label += wording.say(f"label.{alert.mark}")
    if cause is not None and cause.drill:
        # JMA marks a telegram either as a drill (訓練) or as a test of its lines (試験).
        label += wording.say("label.drill" if cause.status == "訓練" else "label.line_test")
    return label


def full_label(
    alert: Alert,
    cause: Telegram | None,
    action: Action,
    late_by: int | None,
    data: Data,
    wording: Wording,
) -> str:
    """Return all of a message's labels, joined."""
    label = exercise_label(alert, cause, wording)
    if action is Action.CANCEL:
        label += wording.say("label.cancel")
    elif action is Action.DOWNGRADE:
        label += wording.say(_downgrade_phrase(data["tsunami"]["grade"]))
    elif action is Action.REVISION and isinstance(alert, ThreadAlert):
        label += wording.say("label.revision")
    if late_by is not None:
        label += wording.say("label.late", span=wording.span(late_by))
    return label


def _downgrade_phrase(tsunami_grade: str | None) -> str:
    # A downgrade without a tsunami grade is about an earthquake that JMA has corrected.
    if tsunami_grade is None:
        return "label.revised"
    if tsunami_grade in ("none", "forecast"):
        return "label.lifted"
    return "label.lowered"
