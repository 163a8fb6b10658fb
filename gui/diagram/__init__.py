"""The Hasse diagram of the order on the channels.

`view` is the widget that the window holds. Within it, `ZoomView` zooms and pans, its subclass
`Canvas` draws, and that one's subclass `Diagram` answers mouse and keyboard.

Throughout, a node is named by its *place*: its position in the list `Geometry.nodes`.
"""
