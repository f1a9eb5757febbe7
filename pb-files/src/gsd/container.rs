//! GSD's file layer: named arrays, frame by frame, behind a sorted index.
//!
//! The `hoomd-gsd` crate reads no version 1 file and cannot cut a file back, and both are needed.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crate::{ErrorKind, FileError};

pub(crate) const MAGIC: [u8; 8] = 0x65df_65df_65df_65df_u64.to_le_bytes();
const HEADER_BYTES: u64 = 256;
const ENTRY_BYTES: u64 = 32;
/// The list of names is allocated in blocks of this size, and in version 1 each name fills one.
const NAME_BYTES: u64 = 64;
/// Twice what our names need.
const NAME_BLOCKS: u64 = 8;
const MAX_NAME_BLOCKS: u64 = 1 << 17;
/// Where the header holds the place and the capacity of the index.
const INDEX_POINTER: u64 = 8;
const POINTER_BYTES: u64 = 16;
const FIRST_INDEX: Index = Index {
    place: HEADER_BYTES + POINTER_BYTES,
    capacity: 128,
};

/// The code of a chunk's number type.
pub(super) mod code {
    pub const U8: u8 = 1;
    pub const U32: u8 = 3;
    pub const U64: u8 = 4;
    pub const I8: u8 = 5;
    pub const I32: u8 = 7;
    pub const F32: u8 = 9;
    pub const F64: u8 = 10;
}

/// A little-endian number of up to eight bytes.
fn unsigned(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .rev()
        .fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

fn read_at(mut file: &File, place: u64, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; length as usize];
    file.seek(SeekFrom::Start(place))?;
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}

fn write_at(mut file: &File, place: u64, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(place))?;
    file.write_all(bytes)
}

/// Where an array lies. An unused entry has the place 0.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    frame: u64,
    pub rows: u64,
    place: u64,
    pub columns: u64,
    name: u16,
    code: u8,
}

#[derive(Clone, Copy)]
struct Index {
    place: u64,
    capacity: u64,
}

impl Index {
    fn read(file: &File, pointer: u64) -> io::Result<Self> {
        let bytes = read_at(file, pointer, POINTER_BYTES)?;
        Ok(Self {
            place: unsigned(&bytes[..8]),
            capacity: unsigned(&bytes[8..]),
        })
    }

    fn pointer(self) -> Vec<u8> {
        [self.place.to_le_bytes(), self.capacity.to_le_bytes()].concat()
    }

    fn end(self) -> u64 {
        self.place
            .saturating_add(self.capacity.saturating_mul(ENTRY_BYTES))
    }

    fn entry(self, file: &File, number: u64) -> io::Result<Entry> {
        let bytes = read_at(file, self.place + number * ENTRY_BYTES, ENTRY_BYTES)?;
        Ok(Entry {
            frame: unsigned(&bytes[..8]),
            rows: unsigned(&bytes[8..16]),
            place: unsigned(&bytes[16..24]),
            columns: unsigned(&bytes[24..28]),
            name: unsigned(&bytes[28..30]) as u16,
            code: bytes[30],
        })
    }

    /// The number of used entries at the start for which `holds` is true, by bisection.
    fn count_while(self, file: &File, holds: impl Fn(Entry) -> bool) -> io::Result<u64> {
        let (mut low, mut high) = (0, self.capacity);
        while low < high {
            let middle = low + (high - low) / 2;
            let entry = self.entry(file, middle)?;
            match entry.place != 0 && holds(entry) {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        Ok(low)
    }

    /// The number of frames in the first `entries` entries.
    fn frames(self, file: &File, entries: u64) -> io::Result<u64> {
        match entries.checked_sub(1) {
            Some(last) => Ok(self.entry(file, last)?.frame.saturating_add(1)),
            None => Ok(0),
        }
    }
}

pub(super) fn damaged(what: &str) -> FileError {
    FileError::new(format!("the GSD file is damaged or cut off: {what}"))
}

pub(super) struct Reader {
    file: File,
    length: u64,
    index: Index,
    names: Vec<Vec<u8>>,
    pub frames: u64,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let file = crate::gzip::open_seekable(path)?;
        let length = file.metadata()?.len();
        let header =
            read_at(&file, 0, HEADER_BYTES).map_err(|_| damaged("it has no whole header"))?;
        if header[..8] != MAGIC {
            return Err(ErrorKind::WrongFormat.because("this is no GSD file"));
        }
        let (schema_version, version) = (unsigned(&header[42..44]), unsigned(&header[46..48]));
        if !header[112..].starts_with(b"hoomd\0")
            || schema_version > 2
            || !(1..=2).contains(&version)
        {
            return Err(FileError::new(
                "only GSD versions 1 and 2 with versions 1 and 2 of the `hoomd` schema are known; convert the file to XYZ",
            ));
        }
        let index = Index::read(&file, INDEX_POINTER)?;
        let (names_place, blocks) = (unsigned(&header[24..32]), unsigned(&header[32..40]));
        if index.end() > length
            || blocks > MAX_NAME_BLOCKS
            || names_place.saturating_add(blocks * NAME_BYTES) > length
        {
            return Err(damaged("its index lies beyond its end"));
        }
        let list = read_at(&file, names_place, blocks * NAME_BYTES)?;
        let segment = if version == 1 {
            NAME_BYTES as usize
        } else {
            list.len().max(1)
        };
        let per_segment = if version == 1 {
            1
        } else {
            usize::from(u16::MAX)
        };
        let names = list
            .chunks(segment)
            .flat_map(|segment| segment.split(|&byte| byte == 0).take(per_segment));
        let names = names
            .take_while(|name| !name.is_empty())
            .map(Vec::from)
            .collect();
        let frames = index.frames(&file, index.count_while(&file, |_| true)?)?;
        Ok(Self {
            file,
            length,
            index,
            names,
            frames,
        })
    }

    pub fn find(&self, frame: u64, name: &str) -> Result<Option<Entry>, FileError> {
        let Some(name) = self.names.iter().position(|known| known == name.as_bytes()) else {
            return Ok(None);
        };
        let first = self
            .index
            .count_while(&self.file, |entry| entry.frame < frame)?;
        for number in (first..self.index.capacity).take(self.names.len()) {
            let entry = self.index.entry(&self.file, number)?;
            if entry.place == 0 || entry.frame != frame {
                break;
            } else if usize::from(entry.name) == name {
                return Ok(Some(entry));
            }
        }
        Ok(None)
    }

    /// The values of an array, row by row. The caller has checked that its shape is reasonable.
    pub fn values(&self, entry: Entry) -> Result<Vec<f64>, FileError> {
        let width: usize = match entry.code {
            1..=8 => 1 << ((entry.code - 1) % 4),
            code::F32 => 4,
            code::F64 => 8,
            _ => return Err(damaged("an array has no known number type")),
        };
        let bytes = entry
            .rows
            .saturating_mul(entry.columns)
            .saturating_mul(width as u64);
        if entry.place.saturating_add(bytes) > self.length {
            return Err(damaged("an array lies beyond its end"));
        }
        let unused_bits = 64 - 8 * width;
        let convert = |bits: u64| match entry.code {
            code::F32 => f64::from(f32::from_bits(bits as u32)),
            code::F64 => f64::from_bits(bits),
            code::I8.. => ((bits << unused_bits) as i64 >> unused_bits) as f64,
            _ => bits as f64,
        };
        Ok(read_at(&self.file, entry.place, bytes)?
            .chunks(width)
            .map(unsigned)
            .map(convert)
            .collect())
    }
}

/// An array to be written, in little-endian bytes.
pub(super) struct Chunk {
    pub name: &'static str,
    pub code: u8,
    pub rows: usize,
    pub columns: usize,
    pub bytes: Vec<u8>,
}

/// Appends frames so that the file is valid at every moment, and can be cut back to any earlier
/// length and then grow to the same bytes again.
///
/// A full index moves to the end of the file. Just before each index stands a pointer to the one
/// that took its place, which lets [`Writer::resume`] find the index of any earlier time.
pub(crate) struct Writer {
    file: File,
    /// Those of the first frame. The `gsd` package fails on a listed log that this frame lacks.
    names: Vec<Vec<u8>>,
    index: Index,
    entries: u64,
    frames: u64,
    length: u64,
}

impl Writer {
    /// Starts an empty file.
    pub(super) fn create(file: File) -> io::Result<Self> {
        let index = FIRST_INDEX;
        let length = index.end() + NAME_BLOCKS * NAME_BYTES;
        let mut start = [
            &MAGIC[..],
            &index.pointer(),
            &index.end().to_le_bytes(),
            &NAME_BLOCKS.to_le_bytes(),
        ]
        .concat();
        // Schema 1.4 in a file of version 2.0, which every release since 2020 reads.
        start.extend([4_u16, 1, 0, 2].map(u16::to_le_bytes).concat());
        for (text, end) in [(&b"pbbd"[..], 112), (b"hoomd", length)] {
            start.extend(text);
            start.resize(end as usize, 0);
        }
        write_at(&file, 0, &start)?;
        Ok(Self {
            file,
            names: Vec::new(),
            index,
            entries: 0,
            frames: 0,
            length,
        })
    }

    /// Mends the index of a file that was cut back to a length that it had between two frames.
    pub(super) fn resume(file: File) -> io::Result<Self> {
        let length = file.metadata()?.len();
        let mut index = FIRST_INDEX;
        loop {
            let next = Index::read(&file, index.place - POINTER_BYTES)?;
            if next.place <= index.end() || next.end() > length {
                break;
            }
            index = next;
        }
        write_at(
            &file,
            index.place - POINTER_BYTES,
            &[0; POINTER_BYTES as usize],
        )?;
        write_at(&file, INDEX_POINTER, &index.pointer())?;
        let entries = index.count_while(&file, |entry| entry.place < length)?;
        (&file).seek(SeekFrom::Start(index.place + entries * ENTRY_BYTES))?;
        io::copy(
            &mut io::repeat(0).take((index.capacity - entries) * ENTRY_BYTES),
            &mut &file,
        )?;
        let frames = index.frames(&file, entries)?;
        let list = read_at(&file, FIRST_INDEX.end(), NAME_BLOCKS * NAME_BYTES)?;
        let names = list
            .split(|&byte| byte == 0)
            .take_while(|name| !name.is_empty())
            .map(Vec::from)
            .collect();
        Ok(Self {
            file,
            names,
            index,
            entries,
            frames,
            length,
        })
    }

    /// Appends a frame, whose chunks are among those of the first and in the same order.
    pub(super) fn append(&mut self, mut chunks: Vec<Chunk>) -> io::Result<()> {
        chunks.retain(|chunk| chunk.rows > 0);
        if self.frames == 0 {
            self.names = chunks.iter().map(|chunk| chunk.name.into()).collect();
            write_at(&self.file, FIRST_INDEX.end(), &self.names.join(&0))?;
        }
        if self.entries + chunks.len() as u64 > self.index.capacity {
            self.grow_index()?;
        }
        let (mut data, mut entries) = (Vec::new(), Vec::new());
        for chunk in &chunks {
            let name = self
                .names
                .iter()
                .position(|name| name == chunk.name.as_bytes());
            let name = name.ok_or_else(|| {
                io::Error::other(format!("the first frame has no `{}`", chunk.name))
            })?;
            let place = self.length + data.len() as u64;
            entries.extend(
                [self.frames, chunk.rows as u64, place]
                    .map(u64::to_le_bytes)
                    .concat(),
            );
            entries.extend((chunk.columns as u32).to_le_bytes());
            entries.extend((name as u16).to_le_bytes());
            entries.extend([chunk.code, 0]);
            data.extend_from_slice(&chunk.bytes);
        }
        write_at(&self.file, self.length, &data)?;
        write_at(
            &self.file,
            self.index.place + self.entries * ENTRY_BYTES,
            &entries,
        )?;
        self.length += data.len() as u64;
        self.entries += entries.len() as u64 / ENTRY_BYTES;
        self.frames += 1;
        Ok(())
    }

    fn grow_index(&mut self) -> io::Result<()> {
        const PIECE: u64 = 1 << 16;
        let larger = Index {
            place: self.length + POINTER_BYTES,
            capacity: 2 * self.index.capacity,
        };
        let used = self.entries * ENTRY_BYTES;
        for start in (0..used).step_by(PIECE as usize) {
            let piece = read_at(
                &self.file,
                self.index.place + start,
                PIECE.min(used - start),
            )?;
            write_at(&self.file, larger.place + start, &piece)?;
        }
        self.file.set_len(larger.end())?;
        // The header must never point at an index that a power cut could lose.
        crate::synced_if_possible(self.file.sync_data())?;
        write_at(
            &self.file,
            self.index.place - POINTER_BYTES,
            &larger.pointer(),
        )?;
        write_at(&self.file, INDEX_POINTER, &larger.pointer())?;
        (self.index, self.length) = (larger, larger.end());
        Ok(())
    }
}
