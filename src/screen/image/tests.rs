use ::png::{BitDepth, ColorType, Encoder, Info, chunk};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Reads a file for a 4x2 panel, in one piece and byte by byte, which must agree.
fn read(file: &[u8]) -> Result<Vec<u8>, ImageError> {
    let whole = read_in_chunks(file, file.len().max(1), 4, 2);
    assert_eq!(whole, read_in_chunks(file, 1, 4, 2));
    whole
}

fn read_in_chunks(file: &[u8], chunk: usize, w: usize, h: usize) -> Result<Vec<u8>, ImageError> {
    let mut reader = ImageReader::new(w, h);
    let mut image = None;
    for bytes in file.chunks(chunk) {
        image = reader.push(bytes)?.or(image);
    }
    Ok(reader.finish()?.or(image).map(|image| image.intensities).unwrap_or_default())
}

fn png_of(width: u32, height: u32, colour: ColorType, depth: BitDepth, data: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, width, height);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    if colour == ColorType::Indexed {
        encoder.set_palette(vec![255; 6]);
        encoder.set_trns(vec![0, 255]);
    }
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    file
}

const PATTERN: [u8; 8] = [255, 0, 0, 255, 0, 255, 255, 0];

fn pattern_as(dark: &[u8], lit: &[u8]) -> Vec<u8> {
    PATTERN.iter().flat_map(|&dot| if dot == 0 { dark } else { lit }).copied().collect()
}

#[test]
fn every_netpbm_spelling_gives_the_same_picture() {
    let files = [
        b"P1\n4 2\n1 0 0 1\n0 1 1 0\n".to_vec(),
        b"P1 4 2 10010110".to_vec(),
        b"\xEF\xBB\xBFP1\r\n# a logo 9\r\n4# wide\r\n2\r\n1001 # top\r\n0110 # bottom\r\n\r\n"
            .to_vec(),
        b"P4\n4 2\n\x9F\x60".to_vec(),
        b"P4\r\n4 2\r\n\x90\x60\r\n".to_vec(),
        b"P2 4 2 15\n15 0 0 15\n0 15 15 0".to_vec(),
        [b"P5 4 2 255\n".as_slice(), &PATTERN].concat(),
        [b"P5 4 2 1000\n".to_vec(), pattern_as(&[0, 0], &[0x03, 0xE8])].concat(),
    ];
    for file in files {
        assert_eq!(read(&file).unwrap(), PATTERN, "{}", file.escape_ascii());
    }
}

#[test]
fn raw_samples_that_look_like_white_space_are_samples() {
    assert_eq!(read(b"P5 4 1 255\n\n #\r").unwrap(), [10, 32, 35, 13, 0, 0, 0, 0]);
}

#[test]
fn every_png_colour_type_gives_the_same_picture() {
    let kinds = [
        (ColorType::Grayscale, BitDepth::One, vec![0x90, 0x60]),
        (ColorType::Indexed, BitDepth::One, vec![0x90, 0x60]),
        (ColorType::Grayscale, BitDepth::Sixteen, pattern_as(&[0, 0], &[255, 255])),
        (ColorType::GrayscaleAlpha, BitDepth::Eight, pattern_as(&[255, 0], &[255, 255])),
        (ColorType::Rgb, BitDepth::Eight, pattern_as(&[0; 3], &[255; 3])),
        (ColorType::Rgba, BitDepth::Eight, pattern_as(&[9, 99, 255, 0], &[255; 4])),
    ];
    for (colour, depth, data) in kinds {
        assert_eq!(read(&png_of(4, 2, colour, depth, &data)).unwrap(), PATTERN, "{colour:?}");
    }
}

#[test]
fn an_interlaced_png_is_put_back_in_order() {
    // Passes 1, 4, 6 and 7 are all that a 4x2 image has. Each row starts with filter 0.
    let rows = [0, 1, 0, 3, 0, 2, 4, 0, 5, 6, 7, 8];
    let (low, high) = rows.iter().fold((1u16, 0u16), |(low, high), &byte| {
        (low + u16::from(byte), high + low + u16::from(byte))
    });
    let stored_block = [0x78, 0x01, 0x01, 12, 0, !12, 0xFF];
    let zlib = [&stored_block[..], &rows, &high.to_be_bytes(), &low.to_be_bytes()].concat();
    let mut info = Info::with_size(4, 2);
    info.interlaced = true;
    let mut file = Vec::new();
    let encoder = Encoder::with_info(&mut file, info).unwrap();
    encoder.write_header().unwrap().write_chunk(chunk::IDAT, &zlib).unwrap();
    assert_eq!(read(&file).unwrap(), [1, 2, 3, 4, 5, 6, 7, 8]);
}

#[test]
fn a_small_image_is_centred_and_a_large_one_shrunk_in_proportion() {
    assert_eq!(read(b"P1 2 2 1111").unwrap(), [0, 255, 255, 0, 0, 255, 255, 0]);
    assert_eq!(read(b"P1 4 4 1110 1101 0000 0000").unwrap(), [0, 255, 128, 0, 0, 0, 0, 0]);
    let hairline = png_of(4096, 1, ColorType::Grayscale, BitDepth::Eight, &[200; 4096]);
    assert_eq!(read(&hairline).unwrap(), [200, 200, 200, 200, 0, 0, 0, 0]);
}

#[test]
fn images_follow_one_another() {
    let mut reader = ImageReader::new(1, 1);
    assert_eq!(reader.push(b"P1 1 1 1\nP1 1 1 0\nP1 1").unwrap().unwrap().intensities, [0]);
    assert!(reader.is_midway());
    assert_eq!(reader.push(b" 1 1").unwrap().unwrap().intensities, [255]);
    assert_eq!(reader.push(b" \r\n"), Ok(None));
    assert!(!reader.is_midway());
    assert_eq!(reader.finish(), Ok(None));
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let png = png_of(4, 2, ColorType::Grayscale, BitDepth::Eight, &PATTERN);
    for file in [&png[..], b"P4 4 2\n\x90\x60", b"P1 4 2 10010110", b"P2 2 1 9 1 2"] {
        for length in 2..file.len() {
            assert!(read(&file[..length]).unwrap_err().to_string().contains("cut short"));
        }
    }
}

#[test]
fn an_oversized_image_is_refused_from_its_header() {
    let wide = png_of(4097, 1, ColorType::Grayscale, BitDepth::Eight, &[0; 4097]);
    let small = png_of(1, 1, ColorType::Grayscale, BitDepth::Eight, &[0]);
    let long_chunk = [&small[..33], b"\xFF\xFF\xFF\xFFIDAT"].concat();
    for head in [&wide[..24], &long_chunk, b"P4 1 99999999999999 ", b"P5 4096 4096 255\n"] {
        assert!(matches!(ImageReader::new(4, 2).push(head), Err(ImageError::TooLarge(_))));
    }
    let endless_comment = [b"P1 #".to_vec(), vec![b'x'; LARGEST_FILE]].concat();
    let error = ImageReader::new(4, 2).push(&endless_comment).unwrap_err();
    assert_eq!(error.to_string(), "the image file is too long; accepted: up to 4 MiB");
}

#[test]
fn an_error_names_its_cause_and_leaves_the_reader_ready() {
    let mut damaged = png_of(4, 2, ColorType::Grayscale, BitDepth::Eight, &PATTERN);
    damaged[45] ^= 0x55;
    let cases: [(&[u8], &str); 7] = [
        (b"GIF89a", "accepted: PBM, PGM or PNG"),
        (b"P6 1 1 255\n", "is a PPM"),
        (b"P1 0 4 ", "0x4 pixels"),
        (b"P1 2 1 1x", "'x' where a decimal number belongs"),
        (b"P2 1 1 0 ", "maximum grey is 0"),
        (b"P2 1 1 3 4 ", "value 4 in row 1; accepted: 0 to 3"),
        (&damaged, "PNG image is damaged"),
    ];
    let mut reader = ImageReader::new(1, 1);
    for (file, cause) in cases {
        let error = reader.push(file).unwrap_err();
        assert!(matches!(&error, ImageError::Invalid(text) if text.contains(cause)), "{error}");
        assert!(reader.push(b"P1 1 1 1").unwrap().is_some());
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_size_fits_the_panel(width in 1..300usize, height in 1..60usize, chunk in 1..999usize) {
        let mut file = format!("P4 {width} {height}\n").into_bytes();
        file.resize(file.len() + width.div_ceil(8) * height, 0xFF);
        let dots = read_in_chunks(&file, chunk, 120, 16).unwrap();
        prop_assert_eq!(dots.len(), 120 * 16);
        prop_assert_eq!(dots[7 * 120 + 59], 255);
    }

    #[test]
    fn a_damaged_file_gives_a_picture_or_an_error(which in 0..3usize, at: usize, byte: u8) {
        let mut file = match which {
            0 => png_of(4, 2, ColorType::Indexed, BitDepth::One, &[0x90, 0x60]),
            1 => b"P5 2 2 300\n\0\0\0\0\0\0\0\0".to_vec(),
            _ => b"P1 4 2 10010110".to_vec(),
        };
        let at = at % file.len();
        file[at] = byte;
        prop_assert!(read_in_chunks(&file, 3, 4, 2).map_or(true, |dots| dots.len() == 8));
    }
}
