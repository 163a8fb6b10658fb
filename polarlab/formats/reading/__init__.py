"""Reading a code or a sequence from a file. `loading` runs these steps.

1. List the file's `arrays`, without its syntax. `listing` hands it to `containers`, `text`,
   `source` or `own_listing`. If it names one of our formats, `own_design` builds what it states,
   and nothing below is needed.
2. `candidates` picks the array, and `interpretation` adds what the rest of the file says of it.
3. `shapes` finds the list in the array: as it stands, in pairs, over several lines or in words.
4. `readings` tries every set of `conventions` on that list, and `plausibility` judges each result
   by the partial order ≼.
5. `choice` takes the reading that wins clearly, or refuses the file as ambiguous.
6. `pretransforms` adds the precoder or the constraints that stand beside the list, as `statements`
   and `equations` find them in a text.

`curves` and `parts` recognise files of other kinds. `subcodes` reads those that define a code by
constraints, and the others are refused for what they hold.
"""
