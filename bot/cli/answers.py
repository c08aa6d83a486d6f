"""Read the values that a user gives as options, or as answers to `yurebot init`'s questions.

Each `read_…` function raises a `ValueError` whose message tells the user what is wrong.
"""

from bot.areas import Area, Level, resolve_list
from bot.engine.conditions.intensity import MinIntensity
from bot.render.wording import language_code, languages
from bot.support.fields import suggestion
from bot.support.i18n import tr
from bot.telegram import Intensity


def read_language(written: str) -> str:
    """Return the code of the language that the user typed. Refuse one that is not built in."""
    code = language_code(written)
    known = languages(None)
    if code not in known:
        hint = suggestion(code, known)
        raise ValueError(
            tr("there is no wording for {language!r}; {hint}", language=code, hint=hint)
        )
    return code


def read_areas(written: list[str]) -> list[Area]:
    """Return the areas that these strings name, without repeats.

    One string may list several areas. A tsunami coast is refused, because it has no intensity.
    """
    areas = []
    for names in written:
        areas += resolve_list(names)
    if not areas:
        raise ValueError(tr("it is empty"))
    for area in areas:
        if is_coast(area):
            raise ValueError(
                tr("{name} is a tsunami coast, which has no intensity", name=area.name)
            )
    return list(dict.fromkeys(areas))


def is_coast(area: Area) -> bool:
    return area.places[0].level is Level.COAST


def read_intensity(written: str) -> Intensity:
    return MinIntensity().read(written)
