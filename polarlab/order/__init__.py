"""Block profiles, their orbits, and the partial orders ≼ and ≼_s."""
