"""What a check of the block error rate runs: the decoders, the channel and the grid."""

from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QToolButton, QWidget

from polarlab.channels.base import SNR
from polarlab.channels.table import CHANNELS, DEFAULT_CHANNEL
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.base import RULES
from polarlab.decoding.settings import DecoderSettings
from polarlab.decoding.table import (
    DEFAULT_ENSEMBLE,
    NAME_FORMS,
    TICKED_NAMES,
    USUAL_NAMES,
    parse_decoder,
)
from polarlab.design import nr
from polarlab.design.origin import baseline_remark
from polarlab.design.uplink import baseline, baseline_code
from polarlab.errors import InputError
from polarlab.gui.curves import CurveKey
from polarlab.gui.decoder_fit import lineup
from polarlab.gui.design import Design
from polarlab.gui.widgets import choice, column, number, row, tipped
from polarlab.simulation.effort import Effort
from polarlab.simulation.snr import parse_probabilities, parse_snrs
from polarlab.simulation.splitting.estimate import MONTE_CARLO, SPLITTING

_TICKS_A_ROW = 5
# What a PAC code, or one with a CRC, is usually decoded by. They get a row of their own.
_LONG_LISTS = ("scl-32", "scl-128", "ascl-32")


class Ticked(NamedTuple):
    """The curves to run, remarks on the 5G code, and why ticked decoders are left out."""

    keys: list[CurveKey]
    remarks: list[str]
    refusals: list[str]


def decoder_choice() -> QComboBox:
    return choice(
        "The default is the design's own decoder, or else AE-SC-8. It is SCL-8 for a code\n"
        "that has a CRC or dynamic frozen bits, or that does not follow the order ≼.",
        [("Default", None), *((name.upper(), name) for name in USUAL_NAMES)],
    )


def channel_choice() -> QComboBox:
    return choice(
        "What the code is sent over", [(kind.label, name) for name, kind in CHANNELS.items()]
    )


def rule_choice() -> QComboBox:
    return choice("The check-node update", [(rule, rule) for rule in RULES])


def splitting_tick() -> QCheckBox:
    return tipped(
        QCheckBox("Splitting"),
        "Estimate rates that are too low to count, down to 1e-12. It exists only for AWGN.",
    )


def method_of(tick: QCheckBox) -> str:
    return SPLITTING if tick.isChecked() else MONTE_CARLO


class RunForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.decoders = {name: QCheckBox(name.upper()) for name in (*TICKED_NAMES, *_LONG_LISTS)}
        self.decoders["ascl-32"].setToolTip(
            "The adaptive list: SC first, then larger lists until the CRC passes. It needs a CRC."
        )
        self.baseline = tipped(
            QCheckBox("5G"), "The 5G code of this size under CRC-aided SCL-8; with E, the uplink's"
        )
        self.own = tipped(QCheckBox(), "The decoder that this design brings along")
        self.own.hide()
        self.splitting = splitting_tick()
        self.splitting.clicked.connect(self._suit_floor)
        for box in (self.decoders[DEFAULT_ENSEMBLE], self.baseline, self.own):
            box.setChecked(True)
        self.others = tipped(
            QLineEdit(placeholderText="such as ae-4-scl-8, seq-sc-64:2"),
            f"Further decoders: {NAME_FORMS}",
        )
        self.channel = channel_choice()
        self.axis = choice("The plot's axis, and the grid's", [("Es/N0", False), ("Eb/N0", True)])
        self.grid = tipped(
            QLineEdit(), "Values, or START:STOP:STEP. Without any, it steps by itself."
        )
        self.errors = number(
            "The block errors at which a point ends. Splitting aims at as narrow an interval.",
            1,
            10_000_000,
            100,
        )
        self.floor = choice(
            "The run ends below this block error rate, and no point takes more frames than its "
            "errors would there",
            [(f"1e-{k}", 10.0**-k) for k in range(2, 13)],
        )
        self.floor.setCurrentIndex(2)
        self.seed = number(
            "Selects the noise and a drawn ensemble. Each seed makes a curve of its own.",
            0,
            2**31 - 1,
            0,
        )
        self.rule = rule_choice()
        self.more = tipped(QToolButton(), "Errors, seed, rule and further decoders")
        self.more.setText("Options")
        self.more.setCheckable(True)
        ticks = QGridLayout()
        usual = [self.decoders[name] for name in TICKED_NAMES]
        long_lists = [self.decoders[name] for name in _LONG_LISTS]
        for place, box in enumerate([*usual, self.baseline, self.splitting, *long_lists]):
            ticks.addWidget(box, *divmod(place, _TICKS_A_ROW))
        ticks.addWidget(self.own, ticks.rowCount(), 0, 1, _TICKS_A_ROW)
        ticks.setColumnStretch(_TICKS_A_ROW, 1)
        ticks.setVerticalSpacing(1)
        options = QWidget()
        options.setLayout(
            column(
                row("Errors", self.errors, "down to", self.floor, "Seed", self.seed, None),
                row("Rule", self.rule, "Also", self.others),
            )
        )
        options.hide()
        self.more.toggled.connect(options.setVisible)
        self.setLayout(
            column(
                ticks,
                row(self.channel, self.axis, self.grid, self.more),
                options,
            )
        )
        for holder in (self, options):
            if layout := holder.layout():
                layout.setContentsMargins(0, 0, 0, 0)
        self.channel.currentIndexChanged.connect(self._follow_channel)
        self._follow_channel()

    @property
    def controls(self) -> dict[str, QWidget]:
        names = ["baseline", "others", "channel", "axis", "grid", "errors", "floor", "seed", "rule"]
        return {
            **self.decoders,
            **{name: getattr(self, name) for name in [*names, "splitting", "own"]},
        }

    @property
    def parameter_name(self) -> str:
        return CHANNELS[self.channel.currentData()].parameter_name

    @property
    def per_bit(self) -> bool:
        return self.parameter_name == SNR and bool(self.axis.currentData())

    def offer_own(self, design: Design) -> None:
        self.own.setText(f"{design.own_decoder.upper()}, the design's own")
        self.own.setVisible(bool(design.own_decoder))

    def effort(self) -> Effort:
        return Effort(self.errors.value(), self.floor.currentData())

    def order(self) -> Effort:
        parse = parse_snrs if self.parameter_name == SNR else parse_probabilities
        grid = parse(self.grid.text()) if self.grid.text().strip() else ()
        return Effort(self.errors.value(), self.floor.currentData(), grid, self.per_bit)

    def keys(self, design: Design) -> Ticked:
        """The curves of the ticked decoders that fit the code. Raise `InputError` if none does."""
        code, remarks = design.code, []
        names = [design.own_decoder] if design.own_decoder and self.own.isChecked() else []
        names += [name for name, box in self.decoders.items() if box.isChecked()]
        names += [str(parse_decoder(name)) for name in self.others.text().replace(",", " ").split()]
        fitting, refusals = lineup(code, names)
        keys = [self._key(code, name, design) for name in fitting]
        if self.baseline.isChecked():
            if rival := baseline_code(code):
                keys.append(self._key(rival, nr.DECODER))
                if remark := baseline_remark(baseline(code), [code.dimension]):
                    remarks.append(remark)
            else:
                remarks.append(f"5G has no ({code.transmitted}, {code.dimension}) code")
        if not keys:
            reasons = " ".join([*refusals, *remarks])
            raise InputError(reasons or "tick a decoder to run")
        return Ticked(keys, remarks, refusals)

    def _key(self, code: PolarCode, decoder: str, design: Design | None = None) -> CurveKey:
        seed = self.seed.value()
        settings = DecoderSettings(decoder, self.rule.currentData(), seed)
        scheme = settings.scheme(code, design.source if design else None)
        return CurveKey.of(scheme, self.channel.currentData(), seed, method_of(self.splitting))

    def _suit_floor(self, splits: bool) -> None:
        if splits == (self.floor.currentData() > 2e-6):
            self.floor.setCurrentText("1e-9" if splits else "1e-4")

    def _follow_channel(self) -> None:
        takes_snr = self.parameter_name == SNR
        self.axis.setVisible(takes_snr)
        is_awgn = self.channel.currentData() == DEFAULT_CHANNEL
        if self.splitting.isChecked() and not is_awgn:
            self.splitting.click()
        self.splitting.setEnabled(is_awgn)
        self.grid.setPlaceholderText(
            "dB: auto, or 0:3:0.5" if takes_snr else "Probabilities: auto, or 0.1, 0.05"
        )
