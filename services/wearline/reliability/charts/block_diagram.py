"""Draws a system's blocks. Positions are in pixels, with y running down."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from wearline.core.charts.style import BAND, BLUE, INK, MUTED, RED, Figure, figure, text
from wearline.core.texts import _
from wearline.reliability.system_file import Block, SystemModel
from wearline_models.reliability.system import IN, OUT

_HEIGHT = 28
_GAP = 8
_LEAD = 9
_LETTER = 6.6
_CAPTION = 18

Point = tuple[float, float]


class _Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    label: str
    part: str | None  # None: a frame around a block


@dataclass
class _Drawing:
    """It is entered at the middle of its left side, and left at the middle of its right."""

    width: float
    height: float
    boxes: list[_Box] = field(default_factory=list)
    wires: list[list[Point]] = field(default_factory=list)

    def put(self, inner: "_Drawing", x: float, y: float) -> tuple[Point, Point]:
        """Returns where the inner drawing's two ends now are."""
        self.boxes += [box._replace(x=box.x + x, y=box.y + y) for box in inner.boxes]
        self.wires += [[(a + x, b + y) for a, b in wire] for wire in inner.wires]
        return (x, y + inner.height / 2), (x + inner.width, y + inner.height / 2)


def block_diagram(model: SystemModel, criticality: Mapping[str, float]) -> Figure:
    """The parts that matter most are red."""
    drawing = _series([_draw(model, model.top, set())])
    most = max(criticality.values())
    shapes = []
    labels = []
    for box in drawing.boxes:
        share = criticality.get(box.part or "", 0) / most if most else 0
        shape: dict[str, Any] = {
            "type": "rect",
            "x0": box.x,
            "x1": box.x + box.width,
            "y0": box.y,
            "y1": box.y + box.height,
        }
        if box.part is None:
            shapes.append(shape | {"line": {"color": MUTED, "width": 1, "dash": "dot"}, "layer": "below"})
        else:
            # A tint lets the page show through, so the same drawing suits a dark page.
            fill = f"rgba(198, 42, 47, {0.2 * share:.2f})" if share > 0.5 else BAND
            shapes.append(
                shape
                | {"line": {"color": RED if share > 0.5 else BLUE, "width": 1}, "fillcolor": fill, "layer": "between"}
            )
        labels.append(
            (
                box.x + box.width / 2,
                box.y + (box.height if box.part else _CAPTION) / 2,
                text(box.label),
            )
        )
    xs, ys, words = zip(*labels, strict=True)
    wires = [point for wire in drawing.wires for point in (*wire, (None, None))]
    traces: list[dict[str, Any]] = [
        {
            "x": [x for x, _ in wires],
            "y": [y for _, y in wires],
            "mode": "lines",
            "line": {"color": MUTED, "width": 1.2},
        },
        {"x": xs, "y": ys, "text": words, "mode": "text", "textfont": {"color": INK, "size": 11}},
    ]
    hidden = {"visible": False, "fixedrange": True, "automargin": False}
    return figure(
        traces,
        xaxis=hidden | {"range": [0, drawing.width]},
        yaxis=hidden | {"range": [drawing.height + 4, -4]},
        width=round(drawing.width),
        height=round(drawing.height + 8),
        margin=dict.fromkeys("lrtb", 0),
        shapes=shapes,
        showlegend=False,
        hovermode=False,
    )


def _draw(model: SystemModel, name: str, drawn: set[str]) -> _Drawing:
    block = model.blocks.get(name)
    if block is None or block.transitions or name in drawn:
        asset = model.elements[name].asset if block is None else None
        label = f"{name} ({asset})" if asset not in (None, name) else name
        width = max(40, 16 + _LETTER * len(label))
        return _Drawing(width, _HEIGHT, [_Box(0, 0, width, _HEIGHT, label, name)])
    drawn.add(name)  # a block that is shared is drawn in full once
    members = [_draw(model, member, drawn) for member in block.members]
    if block.series:
        return _series(members) if name == model.top else _framed(_series(members), name)
    if block.network is not None:
        return _framed(_network(block, members), name)
    if block.standby:
        for member in members:  # a standby block fails as one, so its units take its colour
            member.boxes = [box._replace(part=box.part and name) for box in member.boxes]
        state = {0.0: _("cold"), 1.0: _("hot")}.get(block.dormancy, _("warm"))
        name += ": " + _("{need} running, {state} standby", need=block.need, state=state)
    elif block.at_least:
        name += ": " + _("{at_least} of {count}", at_least=block.at_least, count=len(members))
    return _framed(_parallel(members), name)


def _series(members: Sequence[_Drawing]) -> _Drawing:
    whole = _Drawing(sum(m.width + _LEAD for m in members) + _LEAD, max(m.height for m in members))
    last = (0.0, whole.height / 2)
    for member in members:
        entry, leaving = whole.put(member, last[0] + _LEAD, (whole.height - member.height) / 2)
        whole.wires.append([last, entry])
        last = leaving
    whole.wires.append([last, (whole.width, last[1])])
    return whole


def _parallel(members: Sequence[_Drawing]) -> _Drawing:
    whole = _Drawing(max(m.width for m in members) + 2 * _LEAD, sum(m.height + _GAP for m in members) - _GAP)
    y = 0.0
    for member in members:
        entry, leaving = whole.put(member, (whole.width - member.width) / 2, y)
        for side, end in ((0, entry), (whole.width, leaving)):
            whole.wires.append([(side, whole.height / 2), (side, end[1]), end])
        y += member.height + _GAP
    return whole


def _network(block: Block, members: Sequence[_Drawing]) -> _Drawing:
    """In columns from left to right. A link that skips a column keeps a free lane in it."""
    network = block.links
    drawings = dict(zip(block.members, members, strict=True))
    order = _forward_order(network.onward, network.distances)
    links = list(dict.fromkeys((a, b) if order[a] < order[b] else (b, a) for a, b in network.links if a != b))
    column = dict.fromkeys(order, 0)
    for a, b in sorted(links, key=lambda link: order[link[0]]):
        column[b] = max(column[b], column[a] + 1)
    column[OUT] = max(column[name] for name in drawings) + 1
    columns: dict[int, list[Any]] = defaultdict(list)
    for name in drawings:
        columns[column[name]].append(name)
    lanes = {}
    for number, (a, b) in enumerate(links):
        lanes[a, b] = [(number, at) for at in range(column[a] + 1, column[b])] if len(links) < 200 else []
        for lane in lanes[a, b]:
            columns[lane[1]].append(lane)
    return _place_columns(columns, drawings, lanes)


def _place_columns(
    columns: dict[int, list[Any]], drawings: dict[str, _Drawing], lanes: dict[tuple[str, str], list[Any]]
) -> _Drawing:
    lane = _Drawing(0, _HEIGHT / 2)
    space = 3 * _LEAD
    routes = [[a, *between, b] for (a, b), between in lanes.items()]
    before = defaultdict(list)
    for route in routes:
        for a, b in pairwise(route):
            before[b].append(a)
    heights = {at: sum(drawings.get(key, lane).height + _GAP for key in keys) - _GAP for at, keys in columns.items()}
    whole = _Drawing(0, max(heights.values()))
    x = float(space)
    ends: dict[Any, tuple[Point, Point]] = {IN: ((0, whole.height / 2),) * 2}

    def level(key: Any) -> float:
        """Beside what feeds it, so that few wires cross."""
        fed = [ends[a][1][1] for a in before[key] if a in ends]
        return sum(fed) / len(fed) if fed else 0

    for at in sorted(columns):
        keys = sorted(columns[at], key=level)
        width = max(drawings.get(key, lane).width for key in keys)
        y = (whole.height - heights[at]) / 2
        for key in keys:
            inner = drawings.get(key, lane)
            entry, leaving = whole.put(inner, x + (width - inner.width) / 2, y)
            ends[key] = (x, entry[1]), (x + width, entry[1])
            whole.wires += [[ends[key][0], entry], [leaving, ends[key][1]]]
            y += inner.height + _GAP
        x += width + space
    whole.width = x
    ends[OUT] = ((x, whole.height / 2),) * 2
    whole.wires += [[ends[a][1], ends[b][0]] for route in routes for a, b in pairwise(route)]
    return whole


def _forward_order(onward: Mapping[str, list[str]], distances: Mapping[str, int]) -> dict[str, int]:
    """Each place after those that feed it; in a loop, the one nearest the source first."""
    feeders = defaultdict(set)
    for source, targets in onward.items():
        for target in targets:
            if source not in onward[target]:
                feeders[target].add(source)
    order = {IN: 0}
    left = [name for name in distances if name not in (IN, OUT)]
    while left:
        name = next((name for name in left if feeders[name] <= order.keys()), left[0])
        order[name] = len(order)
        left.remove(name)
    return order | {OUT: len(order)}


def _framed(inner: _Drawing, caption: str) -> _Drawing:
    whole = _Drawing(max(inner.width + 2 * _LEAD, _LETTER * len(caption)), inner.height + 2 * _CAPTION)
    whole.boxes.append(_Box(0, 0, whole.width, whole.height - _CAPTION + _GAP, caption, None))
    entry, leaving = whole.put(inner, (whole.width - inner.width) / 2, _CAPTION)
    whole.wires += [[(0, entry[1]), entry], [leaving, (whole.width, entry[1])]]
    return whole
