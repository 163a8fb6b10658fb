"""For each code of a sequence, the most careful stopping rule that keeps the limit on passes."""

from functools import cache

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.search.judge import FULL_EFFORT
from polarlab.search.state import SearchState
from polarlab.search.stopping_rules import SETTINGS, StoppingRules, first_acceptable

# The codes that are worked on side by side. Each takes several thresholds, and the clock is only
# looked at between batches, so a batch is small.
_BATCH_SIZE = 4


def find_stopping_rules(state: SearchState) -> None:
    """Set the stopping rule of each wanted code of the best sequence, if passes are limited."""
    if state.description.max_passes is None:
        return
    judge = state.judge
    sequence = state.final_design()
    assert isinstance(sequence, CodeSequence)

    def setting_for(code: PolarCode) -> float:
        # The judge knows the code as it raced. The rule is for its final polynomial and ensemble.
        final_code = sequence.code(code.dimension)
        rules = StoppingRules(state.runner, state.description, final_code, sequence)
        return best_setting(rules, judge.threshold(code))

    codes = state.covering_codes()
    for start in range(0, len(codes), _BATCH_SIZE):
        state.set_activity("setting the stopping rules", start / len(codes))
        state.checkpoint()
        batch = codes[start : start + _BATCH_SIZE]
        judge.measure(batch, FULL_EFFORT)
        settings = state.runner.map(setting_for, batch)
        for code, setting in zip(batch, settings, strict=True):
            state.stopping[len(code.information_set)] = setting


def best_setting(rules: StoppingRules, guessed_threshold: float) -> float:
    """Return the smallest stopping setting that keeps the limit on passes at its own threshold.

    A smaller setting is more *careful*: it runs more passes, and errs less. A larger one is more
    *hasty*. The passes are counted at the threshold, which itself depends on the setting: a hasty
    one can raise it by a decibel, and on that better channel a more careful one may be quick enough
    after all. `guessed_threshold`, in dB, is where the search starts.
    """
    description = rules.description

    @cache
    def threshold_under(setting: float) -> float:
        decoder = rules.decoder(setting)
        search = description.threshold_search(rules.runner, decoder, description.tolerance)
        search.run(guessed_threshold)
        return round(search.level, 3)

    def keeps_limit_at_own_threshold(setting: float) -> bool:
        return rules.keeps_limit(setting, threshold_under(setting))

    # Thresholds are costly, so first bracket the answer. If the first setting is too hasty, its
    # threshold is too high and the second is too careful; and the other way round.
    first = rules.most_careful(guessed_threshold)
    second = rules.most_careful(threshold_under(first))
    careful, hasty = sorted([first, second])
    bracket = [setting for setting in SETTINGS if careful <= setting <= hasty]
    return first_acceptable(bracket, keeps_limit_at_own_threshold)
