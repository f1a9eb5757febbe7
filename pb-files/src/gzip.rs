//! Files that may be compressed with gzip.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::Path;

use flate2::Compression;
use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;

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

/// Adds what `write` writes to `file`. Compressed, it is a gzip member of its own without a date,
/// so the file is whole afterwards and its bytes depend on the content alone.
pub(crate) fn append(
    file: &File,
    compress: bool,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    if compress {
        let mut out = BufWriter::new(GzEncoder::new(file, Compression::default()));
        write(&mut out)?;
        out.into_inner()?.finish().map(drop)
    } else {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        out.flush()
    }
}

/// Makes a file of what `write` writes, compressed if its name says so.
pub(crate) fn create(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    append(&File::create(path)?, is_named(path), write)
}
