//! Turning frames and verbs into the bytes of the DSP800 and BD-202 sets.

use std::time::Duration;

use super::{BAUD_RATES, END, FIRST_CELL, START};
use crate::protocol::character::ascii::{ACK, NAK};
use crate::protocol::character::encode::verbs::{self, SELF_TEST};
use crate::protocol::character::encode::{PacedWire, Painter};
use crate::protocol::quirks::OptionalCommands;
use crate::protocol::{
    Action, Change, CommandSet, DeviceReply, Encoder, Frame, Lasting, Model, Verb, VerbEffect,
    VerbError, Wire,
};
use crate::screen::Position;
use crate::text::words;

/// Ends a half-sent command. The zeros make it invalid first, so that the `17` cannot complete it.
const FILLER: &[u8] = b"\0\0\0\0\0\0\0\0\x17";
const SELECT_CHARACTERS: u8 = b'I';
/// If a move to this cell loses its `P`, it becomes the BD-202's "restore all defaults".
const RISKY_CELLS: &[usize] = &[(b'X' - FIRST_CELL) as usize];
/// Stored screens fill every row, so one `play` replaces the last.
const PLAYING: Lasting = Lasting::Animation { row: 0 };
const FLASH_WRITE: Duration = Duration::from_secs(1);

const SAVE: Verb = Verb { name: "save", arguments: "1|2|3" };
const PLAY: Verb = Verb { name: "play", arguments: "1|2|3" };
const FIVE_LAYERS: &str = "1|2|3|4|5";
const PLAY_SEVERAL: Verb =
    Verb { name: "play", arguments: "[1] [2] [3] [horizontal|vertical|both]" };
const BAUD: Verb = Verb { name: "baud", arguments: "300|600|1200|2400|4800|9600|19200" };
const MODE: Verb =
    Verb { name: "mode", arguments: "bd202|epson|utc|utc-enhanced|aedex|icd2002|cd5220" };
const DEFAULTS: Verb = Verb { name: "defaults", arguments: "" };

pub struct Dsp800Encoder {
    pub model: Model,
}

fn framed(body: &[u8]) -> Vec<u8> {
    [START, body, &[END]].concat()
}

/// Finds `arguments` among the verb's alternatives, such as `1|2|3`. Returns it with its index.
fn alternative(verb: Verb, arguments: &str) -> Result<(&'static str, u8), VerbError> {
    let mut alternatives = verb.arguments.split('|').zip(0..);
    alternatives
        .find(|(name, _)| name.eq_ignore_ascii_case(arguments.trim()))
        .ok_or_else(|| verbs::bad_arguments(verb))
}

/// The BD-202's command for the arguments of [`PLAY_SEVERAL`].
fn play_several(arguments: &str) -> Option<Vec<u8>> {
    const LAYERS: &[(&str, u8)] = &[("1", 1), ("2", 2), ("3", 4)];
    const DIRECTIONS: &[(&str, u8)] = &[("horizontal", b'1'), ("vertical", b'2'), ("both", b'3')];
    let mut layers = 0;
    let mut direction = b'1';
    for word in words(arguments) {
        match verbs::choice(word, LAYERS) {
            Some(layer) => layers |= layer,
            None => direction = verbs::choice(word, DIRECTIONS)?,
        }
    }
    (layers != 0).then(|| framed(&[b'D', b'0' + layers, direction]))
}

impl Dsp800Encoder {
    fn is_bd202(&self) -> bool {
        self.model.set == CommandSet::Bd202
    }

    fn move_to(&self, position: Position) -> Vec<u8> {
        framed(&[
            b'P',
            FIRST_CELL + (position.row * self.model.size.columns + position.column) as u8,
        ])
    }

    fn last_cell(&self) -> u8 {
        FIRST_CELL + (self.model.size.cells() - 1) as u8
    }

    fn send_settings(&self, change: Change<'_>, out: &mut PacedWire<'_>) {
        // The BD-202 may keep its selection in flash, so a refresh does not repeat it.
        let selection = Change { refresh: change.refresh && !self.is_bd202(), ..change };
        for selector in
            [selection.national(&self.model), selection.page(&self.model)].into_iter().flatten()
        {
            out.send(&framed(&[SELECT_CHARACTERS, selector]));
            if self.is_bd202() {
                out.pause(self.model.quirks.after_reset);
            }
        }
        if let Some(level) = change.brightness(&self.model) {
            out.send(&framed(&[b'A', b'0' + level]));
        }
    }

    /// Sends a command that writes to the device's flash memory, and waits for that.
    fn store(&self, body: &[u8], effect: VerbEffect) -> Action {
        verbs::action(&self.model, effect, |out| {
            out.send(&framed(body));
            out.pause(FLASH_WRITE);
        })
    }
}

impl Encoder for Dsp800Encoder {
    fn initialise(&self, wire: &mut Wire) -> Frame {
        let blank = Frame::blank(&self.model);
        PacedWire::write(wire, &self.model, |out| {
            out.send(FILLER);
            out.pause(self.model.quirks.after_reset);
            out.select_display();
            if !self.is_bd202() {
                out.reset(&framed(b"%"));
            }
            self.send_settings(Change::refreshing(&blank), out);
            out.clear(&framed(&[b'C', FIRST_CELL, self.last_cell()]));
            out.send(&self.move_to(Position::default()));
        });
        blank
    }

    fn update(&self, change: Change<'_>, wire: &mut Wire) {
        let risky_cells = if self.is_bd202() { RISKY_CELLS } else { &[] };
        let painter =
            Painter { move_to: &|position| self.move_to(position), write_modes: &[], risky_cells };
        PacedWire::write(wire, &self.model, |out| {
            if change.refresh {
                // An extra move ends a broken frame. Filler could be answered with a NAK, which
                // would cause another refresh.
                out.send(&self.move_to(Position::default()));
                out.select_display();
                if self.model.quirks.skip_last_cell {
                    out.clear(&framed(&[b'C', self.last_cell(), self.last_cell()]));
                }
            }
            self.send_settings(change, out);
            painter.paint(change, out);
        });
    }

    fn verbs(&self) -> Vec<Verb> {
        let mut verbs = if self.is_bd202() {
            vec![SAVE, PLAY_SEVERAL, BAUD, MODE, DEFAULTS]
        } else if self.model.has(OptionalCommands::FIVE_LAYERS) {
            vec![Verb { arguments: FIVE_LAYERS, ..SAVE }, Verb { arguments: FIVE_LAYERS, ..PLAY }]
        } else {
            vec![SAVE, PLAY]
        };
        if self.model.has(OptionalCommands::SELF_TEST) {
            verbs.push(SELF_TEST);
        }
        verbs
    }

    fn prepare_verb(
        &mut self,
        name: &str,
        arguments: &str,
        _shown: &Frame,
    ) -> Result<Action, VerbError> {
        let verb =
            self.verbs().into_iter().find(|verb| verb.name == name).ok_or(VerbError::Unknown)?;
        let becomes = |baud, model| VerbEffect::Reconfigured { baud, model };
        Ok(match verb {
            SELF_TEST => {
                verbs::no_arguments(verb, arguments)?;
                verbs::device_draws(&self.model, &framed(b"@"))
            }
            DEFAULTS => {
                verbs::no_arguments(verb, arguments)?;
                self.store(b"X", becomes(Some(BAUD_RATES[0]), Some("bd202")))
            }
            BAUD => {
                let mut rates = BAUD_RATES.into_iter().zip(b'1'..);
                let (baud, n) = rates
                    .find(|(baud, _)| arguments.trim().parse() == Ok(*baud))
                    .ok_or_else(|| verbs::bad_arguments(verb))?;
                self.store(&[b'B', n, b'N'], becomes(Some(baud), None))
            }
            MODE => {
                let (set, n) = alternative(verb, arguments)?;
                let model = if set == "epson" { "bd202-epson" } else { set };
                self.store(&[b'M', b'0' + n], becomes(None, Some(model)))
            }
            PLAY_SEVERAL => {
                let command = play_several(arguments).ok_or_else(|| verbs::bad_arguments(verb))?;
                verbs::device_draws(&self.model, &command).lasting(PLAYING)
            }
            // Only `play` and `save` are left, with three layers or with five.
            _ => {
                let (_, layer) = alternative(verb, arguments)?;
                if verb.name == PLAY.name {
                    verbs::device_draws(&self.model, &framed(&[b'D', b'1' + layer, b'1']))
                        .lasting(PLAYING)
                } else {
                    self.store(&[b'S', b'1' + layer], VerbEffect::Nothing)
                }
            }
        })
    }

    fn acknowledgements_for(&self, wire: &Wire) -> usize {
        if !self.is_bd202() {
            return 0;
        }
        // Text has no control codes, so each of these starts a command.
        wire.bytes().windows(START.len()).filter(|bytes| *bytes == START).count()
    }

    fn read_reply(&mut self, byte: u8) -> Option<DeviceReply> {
        match byte {
            ACK => Some(DeviceReply::Done),
            NAK => Some(DeviceReply::Failed),
            _ => None,
        }
    }
}
