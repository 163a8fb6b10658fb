"""What `super().decode` runs for a direct subclass of `Decoder`, as released programs expect."""

from polarlab.decoding.base import Decoder
from polarlab.decoding.ensemble import AEDecoder
from polarlab.decoding.sc import SCDecoder
from polarlab.decoding.scl import SCLDecoder


def inherited_decoder(decoder: Decoder) -> Decoder:
    """SC, or the list and the ensemble that were named to `Decoder.__init__`."""
    single: Decoder
    if decoder._list_size:
        single = SCLDecoder(decoder.code, decoder._list_size, decoder.rule)
    else:
        single = SCDecoder(decoder.code, decoder.rule)
    if decoder._permutations is None:
        return single
    return AEDecoder(decoder.code, permutations=decoder._permutations, constituent=single)
