//! Text files as editors, spreadsheets and old programs save them.

use crate::error::{Error, Result};
use crate::limits;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;

pub(super) const SIZE_LIMIT: u64 = 1 << 30;
/// Decoding a file, and mending its line ends, holds this many copies.
const DECODING_COPIES: f64 = 6.0;
/// The bytes at the start of a file whose zeros are counted to detect UTF-16.
const UTF_16_SAMPLE: usize = 256;
/// UTF-16 has more than one zero in this many bytes, all on one side of its byte pairs.
const BYTES_PER_ZERO: usize = 8;
/// Each zero on the other side raises the count that is needed by this many.
const STRAY_ZERO_WEIGHT: usize = 4;
/// The bytes that the detector of code pages sees before the first one that is not ASCII.
const CODE_PAGE_LEAD: usize = 64;
/// The bytes that it sees from there on.
const CODE_PAGE_SAMPLE: usize = 1 << 16;

pub(super) const UTF_8_MARK: &[u8] = b"\xEF\xBB\xBF";
/// Starts an archive, and so an `.xlsx` or `.ods` workbook.
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// Starts an `.xls` workbook.
const COMPOUND_FILE_SIGNATURE: &[u8] = b"\xD0\xCF\x11\xE0";
/// The no-break space, °, ², ³, µ and · in Windows-1252.
const UNIT_SIGNS: &[u8] = b"\xA0\xB0\xB2\xB3\xB5\xB7";

/// The file's text, with every line ended by `\n`.
pub(crate) fn read(path: impl AsRef<Path>) -> Result<String> {
    let bytes = read_bytes(path.as_ref())?;
    decode(&bytes).map_err(|error| error.in_file(path))
}

pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let refuse = |message: &str| Error::input(message).in_file(path);
    let failed = |error: io::Error| match error.kind() {
        ErrorKind::NotFound => refuse("no such file; check the path"),
        ErrorKind::PermissionDenied => refuse("no permission to read it; check its owner and mode"),
        _ => refuse(&format!("cannot be read: {error}")),
    };
    // Opening a FIFO would wait for a writer, so the kind of file is checked first.
    let metadata = fs::metadata(path).map_err(failed)?;
    if metadata.is_dir() {
        return Err(refuse("this is a folder; name a file inside it"));
    }
    if !metadata.is_file() {
        return Err(refuse("this is a pipe or a device; save the data to an ordinary file"));
    }
    let too_large = || refuse("the file is over the limit of 1 GiB; export only the part needed");
    if metadata.len() > SIZE_LIMIT {
        return Err(too_large());
    }
    check_room(metadata.len() as usize, DECODING_COPIES, path)?;
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    let file = File::open(path).map_err(failed)?;
    file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > SIZE_LIMIT { Err(too_large()) } else { Ok(bytes) }
}

/// Refuses a file of `count` bytes or lines if its reader, at `bytes_each`, cannot fit.
pub(super) fn check_room(count: usize, bytes_each: f64, path: &Path) -> Result<()> {
    limits::check_memory(bytes_each * count as f64, "reading this file", "export a smaller part")
        .map_err(|error| error.in_file(path))
}

/// Detects the encoding, and ends every line with `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    if bytes.starts_with(ZIP_SIGNATURE) || bytes.starts_with(COMPOUND_FILE_SIGNATURE) {
        return Err(Error::input(
            "this is a workbook or an archive; save the data as CSV or text, or measurements as .xlsx",
        ));
    }
    let text = match wide_encoding(bytes) {
        Some(encoding) => decode_as(encoding, bytes),
        None => decode_narrow(bytes),
    };
    // DOS programs end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') {
        return Err(Error::input("this is not a text file; export it as text (UTF-8 or UTF-16)"));
    }
    if !text.contains('\r') {
        return Ok(text.to_owned());
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// UTF-16, known by its mark or by the zero half of each ASCII character.
pub(super) fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return (encoding == UTF_16LE || encoding == UTF_16BE).then_some(encoding);
    }
    let sample = &bytes[..bytes.len().min(UTF_16_SAMPLE)];
    let count_zeros =
        |offset| sample.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let even_zeros = count_zeros(0);
    let odd_zeros = count_zeros(1);
    let threshold = |stray_zeros| sample.len() / BYTES_PER_ZERO + STRAY_ZERO_WEIGHT * stray_zeros;
    if odd_zeros > threshold(even_zeros) {
        Some(UTF_16LE)
    } else if even_zeros > threshold(odd_zeros) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// UTF-8, or else the likeliest legacy code page.
pub(super) fn decode_narrow(bytes: &[u8]) -> String {
    let bytes = bytes.strip_prefix(UTF_8_MARK).unwrap_or(bytes);
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    decode_as(guess_code_page(bytes), bytes)
}

fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    // Unit signs alone are too little for the detector.
    if bytes.iter().all(|byte| byte.is_ascii() || UNIT_SIGNS.contains(byte)) {
        return WINDOWS_1252;
    }
    let first_non_ascii = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
    let start = first_non_ascii.saturating_sub(CODE_PAGE_LEAD);
    let end = bytes.len().min(first_non_ascii + CODE_PAGE_SAMPLE);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let is_end_of_stream = false;
    detector.feed(&bytes[start..end], is_end_of_stream);
    detector.guess(None, Utf8Detection::Deny)
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> String {
    let (text, _had_errors) = encoding.decode_without_bom_handling(bytes);
    text.into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "Dämpfung über Höhe\nm/s²\n";
        for saved in [text.to_owned(), text.replace('\n', "\r\n"), text.replace('\n', "\r")] {
            assert_eq!(decode(&WINDOWS_1252.encode(&saved).0).unwrap(), text);
            for saved in [format!("\u{feff}{saved}"), saved] {
                assert_eq!(decode(saved.as_bytes()).unwrap(), text);
                for order in [u16::to_le_bytes, u16::to_be_bytes] {
                    let bytes: Vec<u8> = saved.encode_utf16().flat_map(order).collect();
                    assert_eq!(decode(&bytes).unwrap(), text);
                }
            }
        }
    }

    #[test]
    fn only_ordinary_files_within_the_limit_are_read() {
        let folder = tempfile::tempdir().unwrap();
        let message = |path: &Path| read(path).unwrap_err().to_string();
        assert!(message(folder.path()).contains("folder"));
        let path = folder.path().join("large");
        assert!(message(&path).contains("no such file"));
        File::create(&path).unwrap().set_len(SIZE_LIMIT + 1).unwrap();
        assert!(message(&path).contains("1 GiB"));
        #[cfg(unix)]
        {
            let pipe = folder.path().join("pipe");
            assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
            assert!(message(&pipe).contains("pipe"));
        }
    }
}
