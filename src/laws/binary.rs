//! What can be told about a library without running any of it.

use elf::abi::{EI_CLASS, EI_NIDENT, ELFCLASS64, ELFDATA2LSB, ELFMAGIC};
use elf::endian::LittleEndian;
use elf::file::{Class, FileHeader};
use elf::parse::ParseAt;
use elf::segment::ProgramHeader;
use jointbench_plugin_api::{abi, contact_abi};

pub(super) const FOREIGN: &str =
    "is a library but not a jointbench plugin; export its law with `export_law!`";
const TRUNCATED: &str = "is cut short; if it is being built, try again when the build ends";
const JUNK: &str = "is not a dynamic library; name the library that `cargo build` wrote";

/// Mach-O, universal Mach-O and PE, which are left to the system's loader.
const OTHER_FORMATS: [&[u8]; 3] = [b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"MZ"];

/// The loader dies of a bus error on a truncated file, and runs a foreign one's constructors.
pub(super) fn screen(bytes: &[u8]) -> Result<(), &'static str> {
    if ELFMAGIC.starts_with(bytes) {
        return Err(TRUNCATED);
    } else if bytes.starts_with(&ELFMAGIC) {
        let is_little_endian_64_bit = bytes[EI_CLASS..].starts_with(&[ELFCLASS64, ELFDATA2LSB]);
        if is_little_endian_64_bit && elf_extent(bytes).is_none_or(|end| end > bytes.len() as u64) {
            return Err(TRUNCATED);
        }
    } else if !OTHER_FORMATS.iter().any(|magic| bytes.starts_with(magic)) {
        return Err(JUNK);
    }
    let has_symbol = |symbol: &[u8]| bytes.windows(symbol.len()).any(|window| window == symbol);
    let is_plugin = has_symbol(abi::VERSION_SYMBOL) || has_symbol(contact_abi::VERSION_SYMBOL);
    if is_plugin { Ok(()) } else { Err(FOREIGN) }
}

/// Where the section table or the last segment ends, going by the headers.
///
/// `elf::ElfBytes` would stop at flaws that the system's loader ignores, such as a wrong size of
/// section header, and so never say whether the segments are whole.
fn elf_extent(bytes: &[u8]) -> Option<u64> {
    // The zeros are the system's ABI and its version, which do not change the layout.
    let identification = (LittleEndian, Class::ELF64, 0, 0);
    let header = FileHeader::parse_tail(identification, bytes.get(EI_NIDENT..)?).ok()?;
    let section_table_size = u64::from(header.e_shentsize) * u64::from(header.e_shnum);
    let mut end = header.e_shoff.checked_add(section_table_size)?;
    for index in 0..u64::from(header.e_phnum) {
        let offset = header.e_phoff.checked_add(index * u64::from(header.e_phentsize))?;
        let mut offset = usize::try_from(offset).ok()?;
        let segment =
            ProgramHeader::parse_at(LittleEndian, Class::ELF64, &mut offset, bytes).ok()?;
        end = end.max(segment.p_offset.checked_add(segment.p_filesz)?);
    }
    Some(end)
}
