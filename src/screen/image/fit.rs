//! Centres an image on the panel, and shrinks it if it is larger, without ever holding it whole.

use super::{ImageError, Panel, Pixels, check_sides};

/// Each dot of the panel becomes the mean of the image's pixels that fall on it.
pub struct Fitter {
    panel: Panel,
    /// The panel's column for each of the image's.
    columns: Vec<usize>,
    rows: Vec<usize>,
    /// Sum and count, per dot.
    totals: Vec<(u64, u64)>,
}

impl Fitter {
    pub fn new(panel: Panel, width: u32, height: u32) -> Result<Fitter, ImageError> {
        check_sides(width, height)?;
        let (width, height) = (width as usize, height as usize);
        let scaled = |side: usize, to: usize, from: usize| ((side * to + from / 2) / from).max(1);
        let (fitted_width, fitted_height) = if width <= panel.width && height <= panel.height {
            (width, height)
        } else if width * panel.height > height * panel.width {
            (panel.width, scaled(height, panel.width, width))
        } else {
            (scaled(width, panel.height, height), panel.height)
        };
        Ok(Fitter {
            panel,
            columns: places(width, fitted_width, panel.width),
            rows: places(height, fitted_height, panel.height),
            totals: vec![(0, 0); panel.width * panel.height],
        })
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    pub fn add(&mut self, x: usize, y: usize, intensity: u8) {
        if let Some((sum, count)) =
            self.totals.get_mut(self.rows[y] * self.panel.width + self.columns[x])
        {
            *sum += u64::from(intensity);
            *count += 1;
        }
    }

    pub fn pixels(&self) -> Pixels {
        let mean = |&(sum, count): &(u64, u64)| ((sum + count / 2) / count.max(1)) as u8;
        let Panel { width, height } = self.panel;
        Pixels { width, height, intensities: self.totals.iter().map(mean).collect() }
    }
}

/// Where each of `length` pixels lands when they cover `fitted` dots in the middle of `room`.
fn places(length: usize, fitted: usize, room: usize) -> Vec<usize> {
    let margin = room.saturating_sub(fitted) / 2;
    (0..length).map(|index| margin + (2 * index + 1) * fitted / (2 * length)).collect()
}
