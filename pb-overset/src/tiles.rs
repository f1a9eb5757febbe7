//! A copy of a field in which the donors of every point lie together and aligned.
//!
//! A *tile* is eight nodes of a column, one cache line. A new one begins at every fourth node, and
//! the mesh gets a margin, so the 36 tiles of a stencil are six runs of six. Read straight from the
//! field, nearly every one of them would straddle two cache lines, and take three times as long.

use std::ops::Range;

use pb_grid::Blocks;

use crate::Composite;
use crate::kernel::Lanes;
use crate::lagrange::{Donor, Stencil};

/// The nodes from the start of one tile to that of the next in its column.
pub(crate) const STRIDE: usize = 4;

/// A stencil reaches so many rows and places below the point's, and one more above.
const MARGIN: usize = 2;

/// The numbering of one grid's tiles: by row, then by level in the column, then by place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tiling {
    rows: usize,
    levels: usize,
    places: usize,
}

impl Tiling {
    pub fn of(donor: &Donor) -> Self {
        let [rows, places] = donor.mesh.intervals().map(|count| count + 2 * MARGIN + 1);
        Self {
            rows,
            levels: donor.height.div_ceil(STRIDE) - usize::from(!donor.periodic),
            places,
        }
    }

    /// The tiles from one row to the next.
    pub fn pitch(&self) -> usize {
        self.levels * self.places
    }

    /// The first tile of a stencil that begins where a tile does.
    #[inline]
    pub fn tile(&self, stencil: &Stencil) -> usize {
        let [row, place, lowest] = stencil.corner;
        row * self.pitch() + lowest / STRIDE * self.places + place
    }

    /// The corner of the stencil whose first tile this is.
    pub fn corner(&self, tile: usize) -> [usize; 3] {
        let (row, rest) = (tile / self.pitch(), tile % self.pitch());
        [row, rest % self.places, rest / self.places * STRIDE]
    }

    fn fill_row(&self, donor: &Donor, field: &[f64], row: usize, tiles: &mut [Lanes]) {
        let margin = MARGIN as isize;
        let columns = (donor.mesh).window(row as isize - margin, -margin, self.places);
        for (level, tiles) in tiles.chunks_mut(self.places).enumerate() {
            for (tile, &column) in tiles.iter_mut().zip(columns) {
                *tile = donor.eight(field, column, STRIDE * level);
            }
        }
    }
}

/// The tiles of all grids.
#[derive(Debug)]
pub(crate) struct Tiles {
    /// One block a row.
    cartesian: Store,
    /// One block a shell.
    shells: Store,
}

#[derive(Debug)]
struct Store {
    blocks: Blocks,
    numbers: Vec<f64>,
}

impl Store {
    fn new(tiles: impl Iterator<Item = usize>) -> Self {
        let blocks = Blocks::new(tiles.map(|tiles| 8 * tiles));
        Self {
            numbers: vec![0.0; blocks.nodes() + 7],
            blocks,
        }
    }

    /// The part of `numbers` that begins on a cache line.
    fn aligned(&self) -> Range<usize> {
        let start = self.numbers.as_ptr().align_offset(64).min(7);
        start..start + self.blocks.nodes()
    }

    fn tiles(&self, numbers: Range<usize>) -> &[Lanes] {
        self.numbers[self.aligned()][numbers].as_chunks().0
    }

    fn fill(&mut self, fill_block: impl Fn(usize, &mut [Lanes]) + Sync) {
        let aligned = self.aligned();
        (self.blocks).for_each([&mut self.numbers[aligned]], |block, [numbers]| {
            fill_block(block, numbers.as_chunks_mut().0)
        });
    }
}

impl Tiles {
    pub fn new(composite: &Composite) -> Self {
        let cartesian = Tiling::of(&Donor::cartesian(composite));
        let shells = (composite.patches().iter()).map(|patch| Tiling::of(&Donor::shell(patch)));
        Self {
            cartesian: Store::new(std::iter::repeat_n(cartesian.pitch(), cartesian.rows)),
            shells: Store::new(shells.map(|tiling| tiling.rows * tiling.pitch())),
        }
    }

    pub fn load_cartesian(&mut self, composite: &Composite, field: &[f64]) {
        let donor = Donor::cartesian(composite);
        (self.cartesian).fill(|row, tiles| Tiling::of(&donor).fill_row(&donor, field, row, tiles));
    }

    pub fn load_shells(&mut self, composite: &Composite, field: &[f64]) {
        self.shells.fill(|patch, tiles| {
            let donor = Donor::shell(&composite.patches()[patch]);
            let (tiling, field) = (Tiling::of(&donor), &field[composite.patch_nodes(patch)]);
            for (row, tiles) in tiles.chunks_mut(tiling.pitch()).enumerate() {
                tiling.fill_row(&donor, field, row, tiles);
            }
        });
    }

    /// Those of a patch's shell, or else of the Cartesian grid.
    pub fn of(&self, patch: Option<usize>) -> &[Lanes] {
        match patch {
            Some(patch) => self.shells.tiles(self.shells.blocks.range(patch)),
            None => self.cartesian.tiles(0..self.cartesian.blocks.nodes()),
        }
    }
}
