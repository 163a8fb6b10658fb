"""The desktop window: one model, and views that observe it."""
