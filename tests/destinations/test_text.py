from hypothesis import given
from hypothesis import strategies as st

from bot.destinations.text import fitted
from bot.render.message import Layout, Section

LINES = st.lists(st.builds(str.__mul__, st.sampled_from("a語"), st.integers(1, 900)), max_size=9)


def size(line):
    return len(line.encode()) + 5


@given(LINES, st.lists(LINES, max_size=6), st.integers(1000, 9000))
def test_any_message_fits_and_keeps_its_first_and_last_line(lead, sections, room):
    message = Layout("first", lead, [Section("title", lines) for lines in sections], "last")
    lines = fitted(message, str, room, size).marked_text.replace("■ ", "").split("\n")
    assert sum(map(size, lines)) <= room
    assert [lines[0], lines[-1]] == ["first", "last"]


def test_a_long_list_is_counted_and_pushes_out_no_caution():
    coasts = Section("Coasts", [f"coast {number}: 10 m" for number in range(100)])
    message = Layout("first", [], [coasts, Section("Caution", ["Stay away."])], "JMA")
    cut, caution = fitted(message, str, 300, size).sections
    assert cut.lines == [*coasts.lines[:12], "… (+88)"]
    assert caution.lines == ["Stay away."]
