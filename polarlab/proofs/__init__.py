"""The paper's claims, checked by exhaustive search.

`definitions` computes everything from first principles and shares no code with the rest of
polarlab. A claim compares that with what polarlab, or the theorem, says.

A claim is a function of a `Bench`, which holds the objects to test, and a `Coverage`, in which it
records what it has tested. It yields counterexamples. `verification.CLAIMS` states each claim.
"""
