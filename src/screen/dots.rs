//! One character's 5x7 picture.

use std::fmt;

/// A character's picture, as one byte for each row from the top. Bit 4 is a row's leftmost dot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dots(pub [u8; Dots::HEIGHT]);

impl Dots {
    pub const WIDTH: usize = 5;
    pub const HEIGHT: usize = 7;
    /// An empty box, for a character that the font lacks.
    pub const UNKNOWN: Dots = Dots([0x1F, 0x11, 0x11, 0x11, 0x11, 0x11, 0x1F]);

    /// Builds a picture by asking about each (x, y).
    pub fn from_fn(mut is_lit: impl FnMut(usize, usize) -> bool) -> Dots {
        Dots(std::array::from_fn(|y| {
            (0..Dots::WIDTH).fold(0, |row, x| row << 1 | u8::from(is_lit(x, y)))
        }))
    }

    pub fn is_lit(self, x: usize, y: usize) -> bool {
        let mask = 1 << (Dots::WIDTH - 1 - x);
        self.0[y] & mask != 0
    }

    /// Reads one row drawn as five of `#` and `.`.
    pub fn parse_row(drawing: &str) -> Option<u8> {
        if drawing.len() != Dots::WIDTH {
            return None;
        }
        drawing.bytes().try_fold(0, |row, dot| match dot {
            b'#' => Some(row << 1 | 1),
            b'.' => Some(row << 1),
            _ => None,
        })
    }

    /// Reads seven rows with white space between them.
    #[cfg(test)]
    pub fn parse(drawing: &str) -> Option<Dots> {
        let rows: Vec<u8> =
            drawing.split_whitespace().map(Dots::parse_row).collect::<Option<_>>()?;
        rows.try_into().ok().map(Dots)
    }

    /// The number of dots in which two pictures differ.
    pub fn distance(self, other: Dots) -> u32 {
        let bits = |Dots([a, b, c, d, e, f, g])| u64::from_le_bytes([a, b, c, d, e, f, g, 0]);
        (bits(self) ^ bits(other)).count_ones()
    }
}

/// Draws the picture with `#` and `.`, one row per line.
impl fmt::Display for Dots {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for y in 0..Dots::HEIGHT {
            for x in 0..Dots::WIDTH {
                out.write_str(if self.is_lit(x, y) { "#" } else { "." })?;
            }
            out.write_str("\n")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drawing_survives_reading_and_printing() {
        let drawing = "####.\n#...#\n#...#\n####.\n#....\n#....\n#....\n";
        let dots = Dots::parse(drawing).unwrap();
        assert_eq!(dots.0, [0x1E, 0x11, 0x11, 0x1E, 0x10, 0x10, 0x10]);
        assert_eq!(dots.to_string(), drawing);
        assert_eq!(Dots::from_fn(|x, y| dots.is_lit(x, y)), dots);
    }

    #[test]
    fn a_drawing_of_the_wrong_shape_is_refused() {
        assert_eq!(Dots::parse("#####"), None);
        assert_eq!(Dots::parse(&"#### ".repeat(7)), None);
        assert_eq!(Dots::parse(&"##x## ".repeat(7)), None);
    }
}
