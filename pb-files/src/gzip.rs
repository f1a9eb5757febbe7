//! Files that may be compressed with gzip.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use flate2::bufread::{DeflateDecoder, MultiGzDecoder};
use flate2::write::DeflateEncoder;
use flate2::{Compression, Crc, CrcWriter};

use crate::reading::MAX_FILE_BYTES;

const MAGIC: [u8; 2] = [0x1f, 0x8b];
/// Coordinates shrink by a factor of 2 to 30, and deflate cannot shrink anything by more than 1032.
const MAX_RATIO: u64 = 200;
/// A file may unpack to this size at any ratio, as equal frames of a small crystal do.
const FREE_BYTES: u64 = 64 << 20;

/// Whether a file to be written is to be compressed.
pub(crate) fn is_named(path: &Path) -> bool {
    path.extension()
        .is_some_and(|end| end.eq_ignore_ascii_case("gz"))
}

/// The file, and whether its content is compressed.
fn sniff(path: &Path) -> io::Result<(File, bool)> {
    let (mut file, mut start) = (File::open(path)?, Vec::new());
    (&mut file).take(2).read_to_end(&mut start)?;
    file.rewind()?;
    Ok((file, start == MAGIC))
}

/// The content of a file, unpacked if it is compressed.
pub(crate) fn open(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    let (file, is_compressed) = sniff(path)?;
    Ok(if is_compressed {
        Box::new(Unpacker::new(file))
    } else {
        Box::new(file)
    })
}

/// The same in a file that can be read in any order, which may be a temporary one.
pub(crate) fn open_seekable(path: &Path) -> io::Result<File> {
    let (file, is_compressed) = sniff(path)?;
    if !is_compressed {
        return Ok(file);
    }
    let mut unpacked = tempfile::tempfile()?;
    io::copy(&mut Unpacker::new(file), &mut unpacked)?;
    Ok(unpacked)
}

/// Refuses a file whose start swells beyond the limit. This is far quicker than parsing that start.
pub(crate) fn check_start(path: &Path) -> io::Result<()> {
    let (file, is_compressed) = sniff(path)?;
    if is_compressed
        && let Err(error) = io::copy(&mut Unpacker::new(file).take(FREE_BYTES + 1), &mut io::sink())
        // Damage may lie behind the frame that is wanted.
        && error.kind() == io::ErrorKind::FileTooLarge
    {
        return Err(error);
    }
    Ok(())
}

struct Unpacker {
    decoder: MultiGzDecoder<BufReader<File>>,
    unpacked: u64,
}

impl Unpacker {
    fn new(file: File) -> Self {
        Self {
            decoder: MultiGzDecoder::new(BufReader::new(file)),
            unpacked: 0,
        }
    }
}

impl Read for Unpacker {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|cause| {
            let message = format!("its compression is damaged or cut off ({cause}); an early frame, counted from the start, may be whole");
            io::Error::new(cause.kind(), message)
        })?;
        self.unpacked += count as u64;
        if self.unpacked > FREE_BYTES {
            let packed = self.decoder.get_mut().stream_position()?;
            if self.unpacked > MAX_FILE_BYTES.min(MAX_RATIO.saturating_mul(packed)) {
                let message = format!(
                    "it unpacks beyond the limit of {MAX_RATIO} times its size, or of {} GiB; if it is sound, unpack it and cut out the frame that you need",
                    MAX_FILE_BYTES >> 30
                );
                return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
            }
        }
        Ok(count)
    }
}

/// The header of a gzip file without a date, a name or a system.
const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];
/// An empty block of deflate that is marked as the last.
const LAST_BLOCK: [u8; 2] = [3, 0];
/// The last block, the checksum and the size.
const TAIL_BYTES: u64 = 10;

/// A file that grows piece by piece, and is whole after each.
///
/// Compressed, it is one gzip member, since OVITO stops without a word after the first of several.
/// Each piece is compressed on its own, up to a whole byte, and takes the place of the file's tail.
pub(crate) struct Growing {
    file: File,
    /// Of all content, if that is compressed.
    checksum: Option<Crc>,
}

impl Growing {
    /// Goes on with a file that is empty, or has a length that it had after some piece.
    pub fn open(mut file: File, compress: bool) -> io::Result<Self> {
        let length = file.seek(SeekFrom::End(0))?;
        if !compress {
            return Ok(Self {
                file,
                checksum: None,
            });
        }
        let checksum = if length == 0 {
            file.write_all(&HEADER)?;
            Crc::new()
        } else {
            // In a file that was cut back, a later piece stands where the tail was.
            let end = length.saturating_sub(TAIL_BYTES);
            let checksum = checksum_of_pieces(&file, end)?;
            file.seek(SeekFrom::Start(end))?;
            checksum
        };
        write_tail(&mut file, &checksum)?;
        Ok(Self {
            file,
            checksum: Some(checksum),
        })
    }

    /// Adds what `write` writes.
    pub fn append(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let Some(checksum) = &mut self.checksum else {
            let mut out = BufWriter::new(&self.file);
            write(&mut out)?;
            return out.flush();
        };
        let mut out = BufWriter::new(CrcWriter::new(DeflateEncoder::new(
            Vec::new(),
            Compression::default(),
        )));
        write(&mut out)?;
        out.flush()?;
        self.file.write_all(out.get_ref().get_ref().get_ref())?;
        checksum.combine(out.get_ref().crc());
        write_tail(&mut self.file, checksum)
    }
}

/// Writes the tail, and goes back to its start.
fn write_tail(file: &mut File, checksum: &Crc) -> io::Result<()> {
    let [sum, size] = [checksum.sum(), checksum.amount()].map(u32::to_le_bytes);
    file.write_all(&[&LAST_BLOCK[..], &sum, &size].concat())?;
    file.seek_relative(-(TAIL_BYTES as i64))
}

/// The checksum of what the first `end` bytes of a [`Growing`] file unpack to.
fn checksum_of_pieces(mut file: &File, end: u64) -> io::Result<Crc> {
    file.rewind()?;
    let (mut bytes, mut header) = (BufReader::new(file.take(end)), [0; HEADER.len()]);
    bytes.read_exact(&mut header)?;
    let mut decoder = DeflateDecoder::new(bytes.chain(&LAST_BLOCK[..]));
    let mut content = CrcWriter::new(io::sink());
    io::copy(&mut decoder, &mut content)?;
    if header != HEADER || decoder.total_in() + HEADER.len() as u64 != end + LAST_BLOCK.len() as u64
    {
        return Err(io::Error::other(
            "another program compressed the file, so it cannot grow",
        ));
    }
    let mut checksum = Crc::new();
    checksum.combine(content.crc());
    Ok(checksum)
}

/// Makes a file of what `write` writes, compressed if its name says so.
pub(crate) fn create(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    Growing::open(File::create(path)?, is_named(path))?.append(write)
}
