"""An alert becomes a message: its data, its wording, and the scene of its map."""

from bot.render.message import Message, Section
from bot.render.renderer import Occasion, Renderer

__all__ = ["Message", "Occasion", "Renderer", "Section"]
