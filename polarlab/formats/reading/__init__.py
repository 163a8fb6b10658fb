"""Reading designs in two steps. First `containers`, `source` and `text` list a file's `arrays`.

If the file names one of our formats, `own_design` builds what it states. Otherwise `loading` picks
an array, `shapes` finds the list in it, and `readings` its meaning. `curves` and `parts` recognise
files of other kinds.
"""
