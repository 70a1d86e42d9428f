//! The table of command sets that `decode` prints when it is not told the set.

use std::io::{self, Write};
use std::time::Instant;

use super::{DecodedCapture, Reading, decode};
use crate::cli::table::write_table;
use crate::protocol::{CommandSet, Effects, Step};
use crate::screen::Screen;

/// Of a long capture, a set reads only this many bytes at each end.
const END_LENGTH: usize = 8 << 10;
/// Before the last end, it reads this many more to find the start of a command.
const RUN_UP: usize = 1 << 10;

/// How well one value of `input` explains a capture.
struct Fit {
    input: &'static str,
    counts: Counts,
    /// It has read only the two ends of the capture.
    is_partial: bool,
    /// It takes all that it has read for a printer's data, and shows none of it.
    prints_everything: bool,
    screen: Screen,
    dialect: Option<&'static str>,
}

#[derive(Default)]
struct Counts {
    unknown_commands: u64,
    text_bytes: usize,
    printed_bytes: usize,
}

impl Counts {
    fn add(&mut self, effects: &Effects, text_bytes: usize) {
        self.unknown_commands += effects.unknown_commands;
        self.text_bytes += text_bytes;
        self.printed_bytes += effects.printed.len();
    }
}

impl Fit {
    /// With `may_skip`, the middle of a long capture is left out.
    fn measure(
        input: &'static str,
        reading: &Reading,
        capture: &[u8],
        may_skip: bool,
    ) -> io::Result<Fit> {
        let mut emulator = reading.emulator(input).map_err(io::Error::other)?;
        let (mut counts, mut rest) = (Counts::default(), capture);
        let text_in = |step: &Step| if step.is_text() { step.bytes.len() } else { 0 };
        let is_partial = may_skip && capture.len() > 2 * END_LENGTH + RUN_UP;
        if is_partial {
            let now = Instant::now();
            let mut effects = Effects { trace: Some(Vec::new()), ..Effects::default() };
            emulator.feed(&capture[..END_LENGTH], now, &mut effects);
            counts.add(&effects, effects.trace.iter().flatten().map(text_in).sum());
            // Both cuts may fall inside a command, which is no fault of the set.
            let (middle, end) = capture.split_at(capture.len() - END_LENGTH);
            emulator.abandon_unfinished(&mut Effects::default());
            emulator.feed(&middle[middle.len() - RUN_UP..], now, &mut Effects::default());
            rest = end;
        }
        let mut text_bytes = 0;
        let DecodedCapture { screen, effects, dialect } = decode(emulator, rest, |step| {
            text_bytes += text_in(step);
            Ok(())
        })?;
        counts.add(&effects, text_bytes);
        let prints_everything = effects.printed.len() >= rest.len();
        Ok(Fit { input, counts, is_partial, prints_everything, screen, dialect })
    }

    fn is_blank(&self) -> bool {
        self.screen.lines().iter().all(|row| row.trim().is_empty())
    }

    fn shows_screen_of(&self, other: &Fit) -> bool {
        self.screen.lines() == other.screen.lines()
    }

    fn fits(&self, auto: &Fit) -> bool {
        let loses_the_text = self.prints_everything || (self.is_blank() && !auto.is_blank());
        self.counts.unknown_commands == 0 && !loses_the_text
    }

    /// Lower is more likely. Any set can read another's commands as text, so of two sets with
    /// equally few unknown commands, the one that reads fewer bytes as text is more likely.
    fn rank(&self, auto: &Fit) -> impl Ord + use<> {
        (
            !self.shows_screen_of(auto),
            Some(self.input) != auto.dialect,
            !self.fits(auto),
            self.counts.unknown_commands,
            self.counts.text_bytes + self.counts.printed_bytes,
        )
    }

    fn table_row(&self, auto: &Fit) -> Vec<String> {
        let Counts { unknown_commands, text_bytes, printed_bytes } = self.counts;
        let or_more = if self.is_partial { "+" } else { "" };
        vec![
            self.input.to_owned(),
            if self.fits(auto) { "yes" } else { "no" }.to_owned(),
            format!("{unknown_commands}{or_more}"),
            format!("{text_bytes}{or_more}"),
            format!("{printed_bytes}{or_more}"),
            format!("|{}|", self.screen.lines().join("|")),
        ]
    }
}

/// Prints what `auto` makes of the capture, and then each command set, the likeliest first.
pub fn write(out: &mut impl Write, reading: &Reading, capture: &[u8]) -> io::Result<()> {
    let auto = Fit::measure("auto", reading, capture, false)?;
    let measure = |set: &CommandSet| {
        let fit = Fit::measure(set.name(), reading, capture, true)?;
        // The till may have set a mode, or written a row, only in the middle.
        if fit.is_partial && Some(fit.input) == auto.dialect && !fit.shows_screen_of(&auto) {
            return Fit::measure(set.name(), reading, capture, false);
        }
        Ok(fit)
    };
    let mut fits = CommandSet::ALL.iter().map(measure).collect::<io::Result<Vec<_>>>()?;
    fits.sort_by_cached_key(|fit| fit.rank(&auto));
    let heading = ["SET", "FITS", "UNKNOWN", "TEXT", "PRINTER", "FINAL SCREEN"];
    let mut table = vec![heading.map(str::to_owned).to_vec(), auto.table_row(&auto)];
    table.extend(fits.iter().map(|fit| fit.table_row(&auto)));
    write_table(out, &table)?;
    if fits.iter().any(|fit| fit.is_partial) {
        let kib = END_LENGTH >> 10;
        writeln!(out, "\nA row with + is for the first and last {kib} KiB. --input reads all.")?;
    }
    writeln!(
        out,
        "\nauto reads this as {}. If its screen is wrong, set input to a set whose screen is right.",
        auto.dialect.unwrap_or_default()
    )
}
