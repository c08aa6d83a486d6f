"""Strategies that spoil a fixture."""

import copy

from hypothesis import strategies as st

_ODD = [
    None,
    "",
    " ",
    "0",
    "-1",
    "x",
    "不明",
    "${X}",
    "\x00",
    "a,b",
    0,
    -1,
    2.5,
    1e30,
    True,
    [],
    {},
]
odd_values = st.sampled_from(
    [*_ODD, [None], [[]], ["x", {}], {"value": []}, {"code": {}}]
) | st.text(max_size=8)


def _paths(node, path=()):
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys:
        yield (*path, key)
        yield from _paths(node[key], (*path, key))


@st.composite
def with_odd_value(draw, document):
    spoiled = node = copy.deepcopy(document)
    *parents, last = draw(st.sampled_from(list(_paths(document))))
    for key in parents:
        node = node[key]
    node[last] = draw(odd_values)
    return spoiled


@st.composite
def damaged(draw, raw):
    start = draw(st.integers(0, len(raw)))
    end = start + draw(st.sampled_from([0, 1, 3, 40, len(raw)]))
    syntax = st.sampled_from([bytes([each]) for each in b"<>&\"'{}[]:,#*!|-\t\n\\%@"])
    return raw[:start] + draw(syntax | st.binary(max_size=4)) + raw[end:]
