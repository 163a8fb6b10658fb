"""The text that describes a node when the pointer rests on it."""

from polarlab.codes.polar_code import PolarCode
from polarlab.design.expansion import weight_formula
from polarlab.gui.design import Design
from polarlab.gui.diagram.geometry import Geometry, unsent_name
from polarlab.gui.pretransform import equation
from polarlab.order.orbits import index_set_label

_INDICES_IN_A_LINE = 24
_MOST_EQUATIONS = 4


def describe_node(shape: Geometry, place: int, design: Design) -> str:
    indices = shape.members[place]
    lines = [
        f"Indices {index_set_label(indices, _INDICES_IN_A_LINE)}",
        f"Bits {shape.labels[place]}",
    ]
    if matching := design.code.matching:
        unsent = [index for index in indices if not matching.copies[index]]
        if unsent:
            word = unsent_name(design.code).capitalize()
            lines.append(f"{word} {index_set_label(unsent, _INDICES_IN_A_LINE)}")
    lines += _dynamic_lines(design.code, indices)
    if design.sequence.weights:
        index = shape.nodes[place]
        weight = f"{design.sequence.weights[index]:.6f}"
        if design.settings.construction == "beta":
            weight = f"{weight_formula(index, design.profile)} = {weight}"
        lines.append(f"Weight {weight}")
    lines.append(f"Above: {_neighbours_text(shape, place, upwards=True)}")
    lines.append(f"Below: {_neighbours_text(shape, place, upwards=False)}")
    return "\n".join(lines)


def _dynamic_lines(code: PolarCode, indices: tuple[int, ...]) -> list[str]:
    """The node's dynamic frozen bits with their sums, and those that sum a bit of the node."""
    lines = []
    dynamic = [index for index in indices if index in code.dynamic]
    if dynamic:
        lines.append(f"Dynamic frozen {index_set_label(dynamic, _INDICES_IN_A_LINE)}")
        lines += [equation(code, index) for index in dynamic[:_MOST_EQUATIONS]]
    if len(dynamic) > _MOST_EQUATIONS:
        lines.append(f"and {len(dynamic) - _MOST_EQUATIONS} more; Ctrl+T shows each channel")
    own = set(indices)
    summing = [frozen for frozen, terms in code.dynamic.items() if not own.isdisjoint(terms)]
    if summing:
        lines.append(f"A term in the sums of {index_set_label(summing, _INDICES_IN_A_LINE)}")
    return lines


def _neighbours_text(shape: Geometry, place: int, upwards: bool) -> str:
    labels = [shape.labels[other] for other in shape.neighbours(place, upwards)]
    return ", ".join(labels) if labels else "nothing"
