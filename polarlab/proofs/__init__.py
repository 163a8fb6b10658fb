"""The paper's claims, checked by exhaustive search.

`definitions` computes everything from first principles and shares no code with the rest of
polarlab. A claim compares that with what polarlab, or the theorem, says.
"""
