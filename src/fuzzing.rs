//! What the targets in `tests/fuzz` run. Each panics if its input breaks a promise.

use std::path::Path;
use std::sync::LazyLock;
use std::time::{Duration, Instant, UNIX_EPOCH};

use crate::daemon::config::Config;
use crate::display::{Arrival, Display, GlyphReader, Next, Now, Setting, Setup};
use crate::protocol::{CommandSet, Effects, Emulator, EmulatorOptions, Model, models};
use crate::screen::image::ImageReader;
use crate::text::{Gatherer, InputCharset};

static MODELS: LazyLock<Vec<Model>> = LazyLock::new(models::all);

/// A display, and a device that must understand all that it is sent.
struct Wired {
    display: Display,
    device: Box<dyn Emulator>,
    now: Now,
}

impl Wired {
    fn new(setup: Setup) -> Wired {
        let now = Now { instant: Instant::now(), wall: UNIX_EPOCH };
        let device = setup.model.emulator(EmulatorOptions::default(), now.instant);
        let mut display = Display::new(setup, now);
        display.connected(Arrival::AtStart, now.instant);
        Wired { display, device, now }
    }

    fn of_model(choice: u8) -> Wired {
        Wired::new(Setup::new(MODELS[usize::from(choice) % MODELS.len()].clone()))
    }

    /// Returns how many commands the device did not know.
    fn run_for(&mut self, milliseconds: u64) -> u64 {
        self.now.instant += Duration::from_millis(milliseconds);
        self.display.advance(self.now);
        let mut effects = Effects::default();
        while let Next::Send(transmission) = self.display.next_transmission(self.now.instant) {
            self.device.feed(&transmission.wire.bytes(), self.now.instant, &mut effects);
            self.display.transmitted(transmission, self.now);
        }
        let screen = self.display.screen();
        assert_eq!(screen.cells.len(), screen.size.cells());
        assert!(screen.cells.iter().all(|cell| !cell.character.is_control()));
        assert!(self.display.deadline().is_none_or(|due| due > self.now.instant));
        effects.unknown_commands
    }
}

/// Three bytes choose the display, the input and the size of the writes; the rest is the stream.
pub fn emulators(data: &[u8]) {
    let [model, input, chunk, bytes @ ..] = data else {
        return;
    };
    let mut wired = Wired::of_model(*model);
    let choice = usize::from(*input) % (CommandSet::ALL.len() + 2);
    let is_raw = choice > CommandSet::ALL.len();
    let input = CommandSet::ALL.get(choice).map_or("auto", |set| set.name());
    assert_eq!(wired.display.set(Setting::Input, input, wired.now), Ok(()));
    for part in bytes.chunks(16 + usize::from(*chunk)) {
        let write = if is_raw { Display::write_raw } else { Display::write_stream };
        assert_eq!(write(&mut wired.display, part, wired.now), Ok(()));
        assert!(wired.run_for(u64::from(part[0]) * 10) == 0 || is_raw);
    }
    let saved = wired.display.save();
    Wired::of_model(*model).display.restore(&saved, wired.now);
}

/// Two bytes choose the display and the size of the writes; the rest goes to each node that takes text.
pub fn text(data: &[u8]) {
    let [model, chunk, bytes @ ..] = data else {
        return;
    };
    let mut wired = Wired::of_model(*model);
    if let Ok(edits) = GlyphReader::default().push(bytes) {
        let _ = wired.display.edit_glyphs(&edits, wired.now);
    }
    let mut gatherer = Gatherer::new(2, InputCharset::Auto);
    let mut messages: Vec<_> = bytes
        .chunks(1 + usize::from(*chunk))
        .filter_map(|part| gatherer.push(part, wired.now.instant).ok()?)
        .collect();
    messages.extend(gatherer.end());
    for message in messages.iter().take(8) {
        wired.display.show_text(&message.lines, wired.now);
        assert_eq!(wired.run_for(700), 0);
        // Trying every setting is slow, so only some inputs do.
        for line in message.lines.iter().filter(|_| *chunk == u8::MAX) {
            Setting::all().for_each(|setting| drop(wired.display.set(setting, line, wired.now)));
            let _ = wired.display.control(line, wired.now);
            wired.run_for(700);
        }
    }
}

/// One byte chooses the size of the writes; the rest is the file.
pub fn bitmap(data: &[u8]) {
    let [chunk, bytes @ ..] = data else {
        return;
    };
    let mut reader = ImageReader::new(120, 16);
    let mut images: Vec<_> =
        bytes.chunks(1 + usize::from(*chunk)).map_while(|part| reader.push(part).ok()).collect();
    images.extend(reader.finish());
    for image in images.into_iter().flatten() {
        assert_eq!((image.width, image.height, image.intensities.len()), (120, 16, 120 * 16));
    }
}

/// A file that is accepted has to give displays that work.
pub fn config(data: &[u8]) {
    let mut config = Config::default();
    if let Err(error) = config.add_file(Path::new("fuzz.toml"), data) {
        return assert!(error.to_string().starts_with("fuzz.toml:"));
    }
    for display in config.displays {
        let mut wired = Wired::new(display.setup);
        wired.display.show_text(&["Crème Хлеб\t2€".to_owned(), "x".repeat(50)], wired.now);
        wired.run_for(1000);
        wired.run_for(100_000_000);
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    /// The folders hold the fuzzers' starting points, and every input that once failed.
    #[test]
    fn every_kept_input_passes() {
        let targets = [
            ("emulators", super::emulators as fn(&[u8])),
            ("text", super::text),
            ("bitmap", super::bitmap),
            ("config", super::config),
        ];
        for (name, target) in targets {
            let inputs =
                fs::read_dir(format!("{}/tests/fuzz/inputs/{name}", env!("CARGO_MANIFEST_DIR")))
                    .unwrap();
            assert!(
                inputs.map(|entry| target(&fs::read(entry.unwrap().path()).unwrap())).count() > 0
            );
        }
    }
}
