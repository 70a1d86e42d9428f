//! One consistent copy of a mirror.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::layout::{self, flag, offset};
use crate::screen::Attributes;

/// One character's place on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cell {
    pub character: char,
    pub blink: bool,
    pub reverse: bool,
    pub dim: bool,
    pub sparkle: bool,
}

/// What a display showed at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Snapshot {
    pub(super) sequence: u32,
    /// Whether the device's port is open and draining.
    pub online: bool,
    /// False once the daemon has stopped or died; the rest is then its last screen.
    pub daemon_running: bool,
    /// An LED panel, whose pixels are evenly spaced, rather than a tube of 5x7 cells.
    pub led_panel: bool,
    pub rows: usize,
    pub columns: usize,
    /// Row by row.
    pub cells: Vec<Cell>,
    /// 0 is dark.
    pub brightness: u16,
    pub max_brightness: u16,
    /// Row and column, from 0.
    pub cursor: (usize, usize),
    pub cursor_visible: bool,
    /// Lit and dark together.
    pub blink_period: Duration,
    /// Bit n is the marker under column n, from 0.
    pub annunciators: u64,
    pub pixel_width: usize,
    pub pixel_height: usize,
    /// Row by row, before brightness and blinking: 0 is dark and 255 fully lit.
    pub pixels: Vec<u8>,
    pub updated: SystemTime,
}

impl Snapshot {
    /// Each row's text, padded to the width.
    pub fn lines(&self) -> Vec<String> {
        self.cells
            .chunks(self.columns.max(1))
            .map(|row| row.iter().map(|cell| cell.character).collect())
            .collect()
    }

    /// How much of the file is in use: the pixels come last.
    pub(super) fn length(header: &[u8]) -> Option<usize> {
        let count = |at| field(header, at).map(u16::from_le_bytes).map(usize::from);
        let start = u32::from_le_bytes(field(header, offset::PIXELS)?) as usize;
        start.checked_add(count(offset::PIXEL_WIDTH)? * count(offset::PIXEL_HEIGHT)?)
    }

    /// `None` if the header points outside the image.
    pub(super) fn parse(image: &[u8]) -> Option<Snapshot> {
        let short = |at| field(image, at).map(u16::from_le_bytes);
        let count = |at| short(at).map(usize::from);
        let word = |at| field(image, at).map(u32::from_le_bytes);
        let long = |at| field(image, at).map(u64::from_le_bytes);
        let area = |start_at, length: usize| image.get(word(start_at)? as usize..)?.get(..length);

        let flags = word(offset::FLAGS)?;
        let (rows, columns) = (count(offset::ROWS)?, count(offset::COLUMNS)?);
        let (pixel_width, pixel_height) =
            (count(offset::PIXEL_WIDTH)?, count(offset::PIXEL_HEIGHT)?);
        let cells = area(offset::CELLS, (rows * columns).checked_mul(layout::CELL_SIZE)?)?;
        Some(Snapshot {
            sequence: word(offset::SEQUENCE)?,
            online: flags & flag::ONLINE != 0,
            daemon_running: flags & flag::DAEMON_RUNNING != 0,
            led_panel: flags & flag::LED_PANEL != 0,
            rows,
            columns,
            cells: cells.chunks(layout::CELL_SIZE).map(parse_cell).collect::<Option<_>>()?,
            brightness: short(offset::BRIGHTNESS)?,
            max_brightness: short(offset::MAX_BRIGHTNESS)?,
            cursor: (count(offset::CURSOR_ROW)?, count(offset::CURSOR_COLUMN)?),
            cursor_visible: flags & flag::CURSOR_VISIBLE != 0,
            blink_period: Duration::from_millis(word(offset::BLINK_MS)?.into()),
            annunciators: long(offset::ANNUNCIATORS)?,
            pixel_width,
            pixel_height,
            pixels: area(offset::PIXELS, pixel_width * pixel_height)?.to_vec(),
            updated: UNIX_EPOCH + Duration::from_nanos(long(offset::TIME)?),
        })
    }
}

fn field<const LENGTH: usize>(bytes: &[u8], at: usize) -> Option<[u8; LENGTH]> {
    bytes.get(at..)?.first_chunk().copied()
}

fn parse_cell(bytes: &[u8]) -> Option<Cell> {
    let attributes = Attributes::from_bits_truncate(u32::from_le_bytes(field(bytes, 4)?));
    Some(Cell {
        character: char::from_u32(u32::from_le_bytes(field(bytes, 0)?))?,
        blink: attributes.contains(Attributes::BLINK),
        reverse: attributes.contains(Attributes::REVERSE),
        dim: attributes.contains(Attributes::DIM),
        sparkle: attributes.contains(Attributes::SPARKLE),
    })
}
