//! Bytes for a device, with the pauses it needs between them.

use std::time::Duration;

/// Whole commands that go to the port in one write.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Burst {
    pub bytes: Vec<u8>,
    /// Silence to keep once the bytes have left the port.
    pub pause: Duration,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Wire {
    bursts: Vec<Burst>,
}

impl Wire {
    /// The ICD-2002 is busy with less than 128 bytes of its buffer free, and cannot tell us.
    pub const LONGEST_BURST: usize = 127;

    /// Adds a command, or a run of text. It is never split between two writes.
    pub fn send(&mut self, command: &[u8]) {
        match self.bursts.last_mut() {
            _ if command.is_empty() => {}
            Some(burst)
                if burst.pause.is_zero()
                    && burst.bytes.len() + command.len() <= Wire::LONGEST_BURST =>
            {
                burst.bytes.extend_from_slice(command);
            }
            _ => self.bursts.push(Burst { bytes: command.to_vec(), pause: Duration::ZERO }),
        }
    }

    pub fn pause(&mut self, pause: Duration) {
        match self.bursts.last_mut() {
            _ if pause.is_zero() => {}
            Some(burst) => burst.pause += pause,
            None => self.bursts.push(Burst { bytes: Vec::new(), pause }),
        }
    }

    pub fn append(&mut self, other: &Wire) {
        for burst in &other.bursts {
            self.send(&burst.bytes);
            self.pause(burst.pause);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.bursts.is_empty()
    }

    pub fn bursts(&self) -> &[Burst] {
        &self.bursts
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.bursts.iter().flat_map(|burst| burst.bytes.iter().copied()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bursts_end_at_a_pause_or_between_commands() {
        let mut wire = Wire::default();
        wire.send(b"ab");
        wire.send(b"c");
        wire.pause(Duration::from_millis(200));
        wire.send(&[0; 100]);
        wire.send(&[0; 28]);
        let shape: Vec<_> =
            wire.bursts().iter().map(|b| (b.bytes.len(), b.pause.as_millis())).collect();
        assert_eq!(shape, [(3, 200), (100, 0), (28, 0)]);
    }
}
