//! Reads a wire as a display and its printer would, and checks what must be true of it at any time.

use super::losses::{Job, Node};
use super::oracle::{Picture, TEXT_LENGTH, Text, spelled};
use super::port::Recording;
use super::steps::Model;
use crate::support::*;

pub const TO_PRINTER: &[u8] = b"\x1b=\x01";
pub const TO_DISPLAY: &[u8] = b"\x1b=\x02";
/// Only `raw` writes contain this.
const FILLER: u8 = b'.';

/// Bytes that leave `text` alone on the screen. They start with a name, by which they are found.
pub fn raw_bytes(model: Model, text: u8, length: usize) -> Vec<u8> {
    let (start, end) = if model == Model::M1000 { ("1B '01A' 0C", "0D") } else { ("0C", "") };
    let screen = |text: &[u8]| [&bytes(start), text, &bytes(end)].concat();
    let filler = screen(&[FILLER; 15]).repeat(length / 20);
    [screen(&[b'<', text, b'>']), filler, screen(spelled(Some(text)).as_bytes())].concat()
}

/// A byte of a print job. These are not ASCII, and say which job they are from and where in it.
pub fn paper_byte(job: usize, offset: usize) -> u8 {
    (if offset.is_multiple_of(2) { 0x80 + job } else { 0xC0 + offset / 2 % 61 }) as u8
}

/// A recording, taken apart.
#[derive(Default)]
pub struct Wire {
    /// The bytes that the displays got.
    glass: Vec<u8>,
    /// Each job that arrived, and how many of its bytes.
    pub arrivals: Vec<(usize, usize)>,
    /// Each text that arrived, with its offset, and whether `raw` bytes brought it.
    texts: Vec<(usize, Text, bool)>,
}

impl Wire {
    pub fn read(recording: &Recording, texts: &[Text], jobs: &[Job]) -> Wire {
        let find_text = |character| texts.iter().find(|text| text.character == character).copied();
        let names: Vec<_> = jobs.iter().map(Job::name).collect();
        let (mut wire, mut offset, mut is_printing) = (Wire::default(), 0, false);
        while let rest @ [first, ..] = &recording.bytes[offset..] {
            let place = || {
                let near = offset.saturating_sub(60)..recording.bytes.len().min(offset + 60);
                format!("at byte {offset}, in {}", recording.bytes[near].escape_ascii())
            };
            if rest.starts_with(TO_PRINTER) || rest.starts_with(TO_DISPLAY) {
                is_printing = rest.starts_with(TO_PRINTER);
                offset += TO_PRINTER.len();
                continue;
            }
            let mut length = 1;
            if let Some(index) =
                names.iter().position(|name| name.is_some_and(|name| rest.starts_with(name)))
            {
                let job = &jobs[index];
                assert_eq!(is_printing, job.node != Node::Raw, "a wrong route {}", place());
                length = rest.iter().zip(&job.bytes).take_while(|(a, b)| a == b).count();
                wire.arrivals.push((index, length));
                wire.texts.extend(job.text.and_then(find_text).map(|text| (offset, text, true)));
            } else {
                assert!(first.is_ascii(), "a print job is not in one piece {}", place());
                assert!(*first != FILLER, "raw bytes are not in one piece {}", place());
                assert!(!is_printing, "the printer got the display's bytes {}", place());
                let text = repeated_character(rest).and_then(find_text);
                wire.texts.extend(text.map(|text| (offset, text, false)));
            }
            if !is_printing {
                wire.glass.extend(&rest[..length]);
            }
            offset += length;
        }
        wire.assert_no_older_text_comes_back(recording);
        wire
    }

    fn assert_no_older_text_comes_back(&self, recording: &Recording) {
        let mut newest = [0; 2];
        for (offset, text, is_raw) in &self.texts {
            let newest = &mut newest[text.display];
            // `raw` bytes wait for the port, even if further `raw` bytes replace their text.
            let starts = recording.fresh_starts.iter().filter(|_| !is_raw);
            let starts = starts.filter(|start| start.display == text.display);
            let started = starts.filter(|start| start.offset <= *offset).map(|start| start.step);
            let now = started.fold(*newest, usize::max);
            assert!(
                text.replaced.is_none_or(|replaced| replaced > now),
                "{text:?} came back after step {now}, at the end of {}",
                recording.bytes[offset.saturating_sub(300)..offset + 4].escape_ascii()
            );
            *newest = text.written.max(*newest);
        }
    }

    /// The bytes that one display obeys.
    pub fn bytes_for(&self, model: Model, display: usize) -> Vec<u8> {
        if model != Model::M1000 {
            return self.glass.clone();
        }
        addressed_to(display + 1, &self.glass)
    }
}

/// The character of a text, if these bytes start with more than half of one. Less would not do,
/// since a till's text replaces the one before it bit by bit.
fn repeated_character(bytes: &[u8]) -> Option<u8> {
    match bytes {
        // An M1000 has a command that repeats a character.
        [0x1B, b'4'..=b'6', b'R', character, ..] => Some(*character),
        [first, ..] if bytes.starts_with(&[*first; TEXT_LENGTH / 2 + 1]) => Some(*first),
        _ => None,
    }
}

pub fn model_name(model: Model) -> String {
    format!("{model:?}").to_lowercase()
}

/// What a device shows after these bytes.
pub fn glass(model: Model, sent: &[u8]) -> Picture {
    marquee(model, sent).map(Picture::Marquee).unwrap_or_else(|| Picture::Rows {
        rows: decoded_screen(&model_name(model), sent),
        quarters: quarters(model, sent).unwrap_or(0),
    })
}

/// The text of a marquee that nothing has followed.
fn marquee(model: Model, sent: &[u8]) -> Option<u8> {
    match (model, sent) {
        (Model::Cd5220, [.., 0x1B, b'Q', b'D', text, _, _, _, _, _, b'\r'])
        | (Model::M1000, [.., text, 0x04, b'\r']) => Some(*text),
        _ => None,
    }
}

/// The brightness that was set last.
fn quarters(model: Model, sent: &[u8]) -> Option<u8> {
    (0..sent.len()).rev().find_map(|offset| match (model, &sent[offset..]) {
        (Model::Epson, [0x1F, b'X', level, ..]) | (Model::Cd5220, [0x1B, b'*', level, ..]) => {
            Some(*level)
        }
        (Model::M1000, [0x1B, b'1', digit @ b'0'..=b'5', b'I', ..]) => {
            Some(in_quarters(u16::from(10 + digit - b'0'), 15))
        }
        (Model::M1000, [0x1B, digit @ b'1'..=b'9', b'I', ..]) => {
            Some(in_quarters(u16::from(digit - b'0'), 15))
        }
        _ => None,
    })
}

pub fn in_quarters(level: u16, maximum: u16) -> u8 {
    (4.0 * f32::from(level) / f32::from(maximum)).round() as u8
}
