//! The envelope around a command: `00`×5, `01`, a type and an address, `02`, the command, `04`.
//!
//! A command may end in `03` and a checksum. Another command may then follow, from its own `02`.

use super::language::hex;
use crate::protocol::SkipReason;

const SYNC: u8 = 0x00;
const START: u8 = 0x01;
const START_COMMAND: u8 = 0x02;
const END_COMMAND: u8 = 0x03;
const END: u8 = 0x04;

/// The sign finds the speed of the line from this many [`SYNC`] bytes.
const SYNC_LENGTH: usize = 5;
const REPLY_SYNC_LENGTH: usize = 20;
/// The type and address of every reply.
pub const REPLY_HEADER: &[u8] = b"000";
/// The most bytes that are kept of one command.
pub const LONGEST_COMMAND: usize = 4096;
/// Room for a list of 64 types and addresses.
const LONGEST_HEADER: usize = 256;
const CHECKSUM_LENGTH: usize = 4;

/// A packet for every type of sign that has `address`. `None` reaches all addresses.
pub fn to_sign(address: Option<u8>, command: &[u8], has_checksum: bool) -> Vec<u8> {
    let header = format!("Z{:02X}", address.unwrap_or(0));
    build(SYNC_LENGTH, header.as_bytes(), command, has_checksum)
}

pub fn from_sign(command: &[u8]) -> Vec<u8> {
    build(REPLY_SYNC_LENGTH, REPLY_HEADER, command, true)
}

fn build(sync_length: usize, header: &[u8], command: &[u8], has_checksum: bool) -> Vec<u8> {
    let mut packet =
        [&vec![SYNC; sync_length], &[START][..], header, &[START_COMMAND], command].concat();
    if has_checksum {
        packet.push(END_COMMAND);
        packet.extend(format!("{:04X}", checksum(command)).bytes());
    }
    packet.push(END);
    packet
}

fn checksum(command: &[u8]) -> u16 {
    let bytes = command.iter().chain(&[START_COMMAND, END_COMMAND]);
    bytes.fold(0, |sum, byte| sum.wrapping_add(u16::from(*byte)))
}

/// A part of the received bytes.
#[derive(Debug)]
pub enum Received {
    /// Bytes between packets.
    Outside(Vec<u8>),
    Command(Command),
}

/// One command of a packet.
#[derive(Clone, Debug, Default)]
pub struct Command {
    /// The packet's types and addresses.
    pub header: Vec<u8>,
    /// The bytes before `body` and after it, which belong to the envelope.
    pub before: Vec<u8>,
    pub body: Vec<u8>,
    pub after: Vec<u8>,
    pub damage: Option<Damage>,
}

/// Why a command must not be carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Damage {
    Unfinished,
    TooLong,
    WrongChecksum,
}

impl Damage {
    pub fn reason(self) -> SkipReason {
        match self {
            Damage::Unfinished => SkipReason::Unfinished,
            Damage::TooLong => SkipReason::TooLong,
            Damage::WrongChecksum => SkipReason::WrongChecksum,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Place {
    #[default]
    Outside,
    Header,
    Body,
    Checksum,
}

/// Finds the commands in a stream of bytes.
#[derive(Clone, Default)]
pub struct Receiver {
    place: Place,
    command: Command,
}

impl Receiver {
    pub fn push(&mut self, byte: u8) -> Option<Received> {
        let command = &mut self.command;
        match (self.place, byte) {
            // Five of these may stand in for the five `SYNC` bytes.
            (Place::Header, START) if command.header.is_empty() => {}
            (_, START) => {
                let earlier = self.abandon();
                self.place = Place::Header;
                self.command.before.push(START);
                return earlier;
            }
            (Place::Outside, _) => return Some(Received::Outside(vec![byte])),
            (Place::Header, START_COMMAND) => {
                command.before.push(byte);
                self.place = Place::Body;
            }
            (Place::Header, _) => {
                command.before.push(byte);
                command.header.push(byte);
                if byte < b' ' || command.header.len() >= LONGEST_HEADER {
                    return self.abandon();
                }
            }
            (Place::Body | Place::Checksum, END) | (Place::Checksum, START_COMMAND) => {
                return Some(self.finish(byte));
            }
            (Place::Body, END_COMMAND) => {
                command.after.push(byte);
                self.place = Place::Checksum;
            }
            (Place::Body, _) if command.body.len() < LONGEST_COMMAND => command.body.push(byte),
            (Place::Body, _) => command.damage = Some(Damage::TooLong),
            (Place::Checksum, _) => {
                command.after.push(byte);
                if command.after.len() > 1 + CHECKSUM_LENGTH {
                    return self.abandon();
                }
            }
        }
        None
    }

    pub fn is_in_packet(&self) -> bool {
        self.place != Place::Outside
    }

    /// Bytes that bring a new receiver to the same point in the packet.
    pub fn unfinished(&self) -> Vec<u8> {
        let Command { header, body, after, .. } = &self.command;
        match self.place {
            Place::Outside => Vec::new(),
            Place::Header => [&[START], &header[..]].concat(),
            Place::Body | Place::Checksum => {
                [&[START], &header[..], &[START_COMMAND], body, after].concat()
            }
        }
    }

    /// Whether the last byte has completed a header of types and addresses.
    pub fn has_just_read_header(&self) -> bool {
        let Command { header, before, body, .. } = &self.command;
        let is_valid = || header.split(|byte| *byte == b',').all(|field| field.len() == 3);
        self.place == Place::Body && body.is_empty() && !before.is_empty() && is_valid()
    }

    /// `last` ends the packet, or starts its next command.
    fn finish(&mut self, last: u8) -> Received {
        let mut command = std::mem::take(&mut self.command);
        let digits = command.after.get(1..).unwrap_or_default();
        let is_right =
            digits.len() == CHECKSUM_LENGTH && hex(digits) == Some(checksum(&command.body).into());
        if !digits.is_empty() && !is_right {
            command.damage.get_or_insert(Damage::WrongChecksum);
        }
        command.after.push(last);
        if last == END {
            self.place = Place::Outside;
        } else {
            self.place = Place::Body;
            self.command.header.clone_from(&command.header);
        }
        Received::Command(command)
    }

    /// Gives up the open packet, and returns the bytes that were held.
    pub fn abandon(&mut self) -> Option<Received> {
        let Receiver { place, command } = std::mem::take(self);
        match place {
            Place::Outside => None,
            Place::Header => Some(Received::Outside(command.before)),
            Place::Body | Place::Checksum => {
                Some(Received::Command(Command { damage: Some(Damage::Unfinished), ..command }))
            }
        }
    }
}
