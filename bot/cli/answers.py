"""What is typed for an option or at a question. Each raises a `ValueError` that says why not."""

from bot.areas import Area, Level, resolve_list
from bot.engine.conditions.intensity import MinIntensity
from bot.render.wording import language_code, languages
from bot.support.fields import suggestion
from bot.support.i18n import tr
from bot.telegram import Intensity


def read_language(written: str) -> str:
    code, known = language_code(written), languages(None)
    if code not in known:
        hint = suggestion(code, known)
        raise ValueError(
            tr("there is no wording for {language!r}; {hint}", language=code, hint=hint)
        )
    return code


def read_areas(written: list[str]) -> list[Area]:
    areas = list(dict.fromkeys(area for each in written for area in resolve_list(each)))
    if not areas:
        raise ValueError(tr("it is empty"))
    if coast := next(filter(is_coast, areas), None):
        raise ValueError(tr("{name} is a tsunami coast, which has no intensity", name=coast.name))
    return areas


def is_coast(area: Area) -> bool:
    return area.places[0].level is Level.COAST


def read_intensity(written: str) -> Intensity:
    return MinIntensity().read(written)
