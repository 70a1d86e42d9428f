//! Gives each detected display a number, and the same one next time.

use std::collections::BTreeSet;

use super::UsbAddress;

/// A display that is plugged in and claimed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sighting {
    pub address: UsbAddress,
    pub model: String,
}

/// A number, and the display that last had it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Numbered {
    pub number: u8,
    pub last_seen: Sighting,
}

/// The entry that changed last comes first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Numbers(pub Vec<Numbered>);

impl Numbers {
    /// Afterwards each of `present` has an entry with its very address, unless every number is in
    /// use. Entries with a `configured` number are given up.
    pub fn assign(&mut self, present: &[Sighting], configured: &BTreeSet<u8>) {
        self.0.retain(|entry| !configured.contains(&entry.number));
        let is_here =
            |entry: &&Numbered| present.iter().any(|seen| seen.address == entry.last_seen.address);
        let mut absent: Vec<Numbered> = self.0.iter().filter(|e| !is_here(e)).cloned().collect();

        let mut arrivals = Vec::new();
        for seen in present {
            match self.0.iter_mut().find(|entry| entry.last_seen.address == seen.address) {
                Some(entry) => entry.last_seen.model.clone_from(&seen.model),
                None => arrivals.push(seen),
            }
        }
        // All moves are settled first, or a display could lose its number to what took its socket.
        let mut strangers = Vec::new();
        for seen in &arrivals {
            let is_namesake = |other: &Sighting| has_same_serial(&seen.address, &other.address);
            let is_unmistakable = arrivals.iter().filter(|other| is_namesake(other)).count() == 1
                && absent.iter().filter(|entry| is_namesake(&entry.last_seen)).count() == 1;
            match take(&mut absent, |before| is_unmistakable && is_namesake(before)) {
                Some(number) => self.record(number, seen),
                None => strangers.push(seen),
            }
        }
        for seen in strangers {
            let replaced =
                take(&mut absent, |before| has_same_place(&seen.address, &before.address));
            if let Some(number) = replaced.or_else(|| self.lowest_free(configured)) {
                self.record(number, seen);
            }
        }
    }

    pub fn lowest_free(&self, taken: &BTreeSet<u8>) -> Option<u8> {
        (0..=u8::MAX).find(|n| !taken.contains(n) && self.0.iter().all(|entry| entry.number != *n))
    }

    pub fn number_of(&self, address: &UsbAddress) -> Option<u8> {
        self.0.iter().find(|entry| entry.last_seen.address == *address).map(|entry| entry.number)
    }

    pub fn forget(&mut self, is_forgotten: impl Fn(&UsbAddress) -> bool) {
        self.0.retain(|entry| !is_forgotten(&entry.last_seen.address));
    }

    fn record(&mut self, number: u8, seen: &Sighting) {
        self.0.retain(|entry| entry.number != number);
        self.0.insert(0, Numbered { number, last_seen: seen.clone() });
    }
}

fn take(entries: &mut Vec<Numbered>, is_wanted: impl Fn(&Sighting) -> bool) -> Option<u8> {
    let index = entries.iter().position(|entry| is_wanted(&entry.last_seen))?;
    Some(entries.remove(index).number)
}

fn has_same_serial(a: &UsbAddress, b: &UsbAddress) -> bool {
    a.is_same_kind(b) && a.serial.is_some() && a.serial == b.serial
}

fn has_same_place(a: &UsbAddress, b: &UsbAddress) -> bool {
    (&a.socket, a.channel) == (&b.socket, b.channel)
}
