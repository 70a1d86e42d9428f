//! Picture files, read as they arrive and fitted to a panel.

mod fit;
mod netpbm;
mod png;
#[cfg(test)]
mod tests;

use std::fmt;

use self::netpbm::NetpbmReader;
use self::png::PngReader;
use super::Pixels;

const LARGEST_FILE: usize = 4 << 20;
const LONGEST_SIDE: u32 = 4096;
const BYTE_ORDER_MARK: [u8; 3] = [0xEF, 0xBB, 0xBF];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ImageError {
    TooLarge(String),
    Invalid(String),
}

impl ImageError {
    fn unknown_format() -> ImageError {
        ImageError::Invalid("not a known image format; accepted: PBM, PGM or PNG".to_owned())
    }

    fn cut_short(format: &str) -> ImageError {
        ImageError::Invalid(format!("the {format} image is cut short; write the whole file"))
    }
}

impl fmt::Display for ImageError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (ImageError::TooLarge(reason) | ImageError::Invalid(reason)) = self;
        out.write_str(reason)
    }
}

impl std::error::Error for ImageError {}

fn check_file_size(bytes: u64) -> Result<(), ImageError> {
    if bytes > LARGEST_FILE as u64 {
        let limit = LARGEST_FILE >> 20;
        return Err(ImageError::TooLarge(format!(
            "the image file is too long; accepted: up to {limit} MiB"
        )));
    }
    Ok(())
}

fn check_sides(width: u32, height: u32) -> Result<(), ImageError> {
    let reason = || {
        format!("the image is {width}x{height} pixels; accepted: 1 to {LONGEST_SIDE} pixels a side")
    };
    if width.max(height) > LONGEST_SIDE {
        Err(ImageError::TooLarge(reason()))
    } else if width.min(height) == 0 {
        Err(ImageError::Invalid(reason()))
    } else {
        Ok(())
    }
}

/// The width and height of every result.
#[derive(Clone, Copy, Debug)]
struct Panel {
    width: usize,
    height: usize,
}

enum State {
    Between,
    /// In a `#` line after an image.
    Comment,
    /// This many bytes into the mark that some editors put before a plain PBM or PGM.
    ByteOrderMark(usize),
    Netpbm(NetpbmReader),
    Png(PngReader),
}

/// Reads PBM, PGM and PNG files, one after another, from bytes in any chunking.
///
/// A PBM's ink (1) is lit. In the other formats brighter is brighter, and transparent is dark.
pub struct ImageReader {
    panel: Panel,
    state: State,
    has_read_an_image: bool,
}

impl ImageReader {
    pub fn new(width: usize, height: usize) -> ImageReader {
        ImageReader {
            panel: Panel { width, height },
            state: State::Between,
            has_read_an_image: false,
        }
    }

    /// Returns the last image that `bytes` complete. After an error the reader starts afresh.
    pub fn push(&mut self, mut bytes: &[u8]) -> Result<Option<Pixels>, ImageError> {
        let mut newest = None;
        while !bytes.is_empty() {
            let image = self.read_some(&mut bytes).inspect_err(|_| self.state = State::Between)?;
            if image.is_some() {
                self.state = State::Between;
                self.has_read_an_image = true;
                newest = image;
            }
        }
        Ok(newest)
    }

    /// The file has ended. Only now is a plain PGM without a final newline known to be whole.
    pub fn finish(&mut self) -> Result<Option<Pixels>, ImageError> {
        match std::mem::replace(&mut self.state, State::Between) {
            State::Between | State::Comment => Ok(None),
            State::ByteOrderMark(_) => Err(ImageError::unknown_format()),
            State::Netpbm(reader) => reader.finish().map(Some),
            State::Png(_) => Err(ImageError::cut_short("PNG")),
        }
    }

    pub fn is_midway(&self) -> bool {
        !matches!(self.state, State::Between | State::Comment)
    }

    /// Takes bytes off the front of `bytes`, or chooses the format that will.
    fn read_some(&mut self, bytes: &mut &[u8]) -> Result<Option<Pixels>, ImageError> {
        match &mut self.state {
            State::Netpbm(reader) => return reader.read(bytes),
            State::Png(reader) => return reader.read(bytes),
            State::ByteOrderMark(seen) => {
                if bytes.split_off_first() != Some(&BYTE_ORDER_MARK[*seen]) {
                    return Err(ImageError::unknown_format());
                }
                *seen += 1;
                if *seen == BYTE_ORDER_MARK.len() {
                    self.state = State::Between;
                }
            }
            State::Comment => {
                if matches!(bytes.split_off_first(), Some(b'\r' | b'\n')) {
                    self.state = State::Between;
                }
            }
            State::Between => {
                *bytes = bytes.trim_ascii_start();
                self.state = match bytes.first() {
                    None => State::Between,
                    Some(b'P') => State::Netpbm(NetpbmReader::new(self.panel)),
                    Some(b'#') if self.has_read_an_image => State::Comment,
                    Some(0x89) => State::Png(PngReader::new(self.panel)),
                    Some(0xEF) => State::ByteOrderMark(0),
                    Some(_) => return Err(ImageError::unknown_format()),
                };
            }
        }
        Ok(None)
    }
}
