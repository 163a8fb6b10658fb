"""The panels beside the diagram, one a module."""
