//! Holes, fringes, donors and interpolation between overlapping grids.
