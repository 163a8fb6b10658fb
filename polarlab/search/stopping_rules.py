"""Which stopping rule keeps a sequential decoder within a search's limit on passes.

A rule has one number, its *setting*. A small setting is careful: the decoder runs more passes of
SC, and errs less. A large one is hasty.

A *level* is the channel's quality in dB, which on AWGN is Es/N0.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.decoding.base import Decoder
from polarlab.search.description import SearchDescription
from polarlab.simulation.runner import Runner
from polarlab.simulation.thresholds import WORK_FRAMES

# From careful to hasty. Below 0.5 the passes grow and hardly an error is saved, and at 4 the
# errors have about doubled.
SETTINGS = (0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.35, 1.5, 1.7, 1.9, 2.2, 2.5, 3, 4, 4.5, 5, 6)
HASTIEST_SETTING = SETTINGS[-1]

# A rule must keep this share of the limit. The rest is a reserve, since a measured threshold is
# inexact, and the passes change fast with the level.
_USABLE_SHARE = 0.9


@dataclass(frozen=True)
class StoppingRules:
    """One code's sequential decoder under each setting.

    If the code is from a `source` sequence, the decoder has that sequence's ensemble. Otherwise it
    has the drawn one that candidates race with.
    """

    runner: Runner
    description: SearchDescription
    code: PolarCode
    source: CodeSequence | None = None

    def decoder(self, setting: float) -> Decoder:
        """Build the code's sequential decoder with this setting of its stopping rule."""
        description = self.description
        assert description.decoder_name
        name = replace(description.decoder_name, stopping=setting)
        settings = description.settings if self.source else description.racing_settings
        return replace(settings, name=str(name)).build(self.code, self.source, quiet=True)

    def keeps_limit(self, setting: float, level: float) -> bool:
        """Simulate a setting at a level, and tell whether its mean passes are few enough."""
        assert self.description.max_passes
        experiment = self.description.experiment(self.decoder(setting), level)
        passes = self.runner.measure(experiment, None, WORK_FRAMES).mean_passes or 0
        return passes <= _USABLE_SHARE * self.description.max_passes

    def most_careful(self, level: float) -> float:
        """The smallest setting that keeps the limit at a level, or the hastiest if none does."""
        return first_acceptable(SETTINGS, lambda setting: self.keeps_limit(setting, level))


def first_acceptable(settings: Sequence[float], is_acceptable: Callable[[float], bool]) -> float:
    """Find the first acceptable setting by bisection, taking all later ones to be acceptable too.

    The last setting is the answer if no other is acceptable, so it is never tried.
    """
    place = bisect_left(settings[:-1], True, key=is_acceptable)
    return settings[place]
