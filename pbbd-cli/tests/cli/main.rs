//! Tests of the binary.

mod analysis;
mod bad;
mod blocks;
mod clusters;
mod configurations;
mod doubts;
mod dynamics;
mod embedding;
mod experiment;
mod files;
mod fitted;
mod layers;
mod loading;
mod manual;
mod pairs;
mod results;
mod resume;
mod stored;
mod support;
mod sweeps;
mod tilted;
mod units;
