"""The decoders, each in the file that names it."""

from polarlab.decoding.base import Decoder
from polarlab.decoding.inherited import inherited_decoder

# The contract imports none of the decoders that are built on it, so it is handed this one.
Decoder._make_inherited = staticmethod(inherited_decoder)
