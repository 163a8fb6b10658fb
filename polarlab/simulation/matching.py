"""Where results that polarlab 0.2 has pickled look for `Match`. Nothing else imports this."""

from polarlab.simulation.ensemble_size import Match

__all__ = ["Match"]
