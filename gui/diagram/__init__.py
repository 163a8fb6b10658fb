"""The Hasse diagram at the centre of the window."""
