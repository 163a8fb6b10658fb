"""Designs and ensembles found by simulation.

`task.Search` checks its arguments into a `description`, runs the steps in `goals/` on a shared
`state`, and has `check` measure the result again. The steps compare codes by `racing` them before
a `judge`.

A *level* says in dB how good a channel is; on AWGN it is Es/N0. A code's *threshold* is the level
at which it reaches the target error rate, so lower is better.
"""
