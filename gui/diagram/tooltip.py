"""The text that describes a node when the pointer rests on it."""

from polarlab.design.expansion import weight_formula
from polarlab.gui.design import Design
from polarlab.gui.diagram.geometry import Geometry, unsent_name
from polarlab.order.orbits import index_set_label

_INDICES_IN_A_LINE = 24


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
    if design.sequence.weights:
        index = shape.nodes[place]
        weight = f"{design.sequence.weights[index]:.6f}"
        if design.settings.construction == "beta":
            weight = f"{weight_formula(index, design.profile)} = {weight}"
        lines.append(f"Weight {weight}")
    lines.append(f"Above: {_neighbours_text(shape, place, upwards=True)}")
    lines.append(f"Below: {_neighbours_text(shape, place, upwards=False)}")
    return "\n".join(lines)


def _neighbours_text(shape: Geometry, place: int, upwards: bool) -> str:
    labels = [shape.labels[other] for other in shape.neighbours(place, upwards)]
    return ", ".join(labels) if labels else "nothing"
