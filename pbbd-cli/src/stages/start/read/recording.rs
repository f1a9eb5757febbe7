//! The frames of a trajectory file, each as the spheres that `read` would make of it.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use pb_files::{Frame, Frames};
use pb_grid::Vector;

use super::{OverlapRule, Read, overlaps};
use crate::base::formats;
use crate::dynamics::Needs;
use crate::text::number;
use crate::{Check, Configuration, Error, Result};

/// Sides that differ by less than this share differ by rounding.
const SAME_SIDE: f64 = 1e-5;
/// Intervals that differ by less than this share are even. A camera's clock jitters.
const SAME_INTERVAL: f64 = 0.05;
/// Wrapped positions lie within this share of a side from the box. LAMMPS wraps only now and then.
const WRAPPED_MARGIN: f64 = 0.1;

/// What the first frame settles for all.
#[derive(Debug)]
pub(super) struct Opening {
    read: Read,
    needs: Vec<Needs>,
    path: PathBuf,
    scale: [f64; 3],
    is_slit: bool,
    seed: u64,
}

impl Opening {
    pub fn new(read: Read, needs: Vec<Needs>, check: &mut Check) -> Result<Self> {
        let (_, scale, is_slit) = read.begin(check)?;
        Ok(Self {
            path: check.input_path(&read.file),
            seed: check.seed(),
            read,
            needs,
            scale,
            is_slit,
        })
    }

    fn needs(&self, needs: Needs) -> bool {
        self.needs.contains(&needs)
    }
}

pub(super) struct Recording<'a> {
    opening: &'a Opening,
    frames: Frames,
    /// The frames that have been given out.
    count: u64,
    /// The last of them, with the ids and types in the order of the first.
    last: Option<Frame>,
    /// Between the first two frames: in the file's time, and in whatever counts its frames.
    interval: Option<f64>,
    stride: Option<f64>,
    doubts: BTreeSet<String>,
}

impl<'a> Recording<'a> {
    pub fn new(opening: &'a Opening) -> Result<Self> {
        let Opening { read, path, .. } = opening;
        let frames = pb_files::frames(path, &read.options(opening.scale))
            .map_err(|error| formats::explain(error, path, read.frame).at("file"))?;
        Ok(Self {
            opening,
            frames,
            count: 0,
            last: None,
            interval: None,
            stride: None,
            doubts: BTreeSet::new(),
        })
    }

    /// The time between the first two frames, once they are read and if the file gives it.
    pub fn interval(&self) -> Option<f64> {
        self.interval.filter(|&interval| interval > 0.0)
    }

    pub fn doubts(&self) -> Vec<String> {
        let file = &self.opening.read.file;
        self.doubts
            .iter()
            .map(|doubt| format!("{file}: {doubt}"))
            .collect()
    }

    pub fn first(&mut self) -> Result<Configuration> {
        (self.next()?).ok_or_else(|| Error::input("the file holds no frame").at("file"))
    }

    pub fn next(&mut self) -> Result<Option<Configuration>> {
        let Opening { read, path, .. } = self.opening;
        let frame = match self.frames.next() {
            None => return Ok(None),
            Some(Ok(frame)) => frame,
            // A run that is still writing, or was killed, leaves half a frame.
            Some(Err(error)) if self.count > 0 && formats::is_cut(&error) && self.is_last() => {
                self.doubts
                    .insert("its last frame is cut off, and is left out".into());
                return Ok(None);
            }
            Some(Err(error)) => return Err(formats::explain(error, path, read.frame).at("file")),
        };
        let (count, configuration) = (self.count, self.spheres(frame));
        self.count += 1;
        let place = |error: Error| match count {
            0 => error,
            _ => Error::input(format!("{count} frames after the first, {error}")).at("file"),
        };
        configuration.map(Some).map_err(place)
    }

    /// Whether the file has no frame after the one that could not be read.
    fn is_last(&self) -> bool {
        let Opening {
            read, path, scale, ..
        } = self.opening;
        let mut options = read.options(*scale);
        options.frame = Some(read.frame.saturating_add_unsigned(self.count + 1));
        let is_missing = |error: pb_files::FileError| {
            matches!(error.kind, pb_files::ErrorKind::NoSuchFrame { .. })
        };
        if read.frame < 0 {
            return options.frame >= Some(0);
        }
        pb_files::frames(path, &options).is_err_and(is_missing)
    }

    fn spheres(&mut self, mut frame: Frame) -> Result<Configuration> {
        let Opening {
            read,
            is_slit,
            seed,
            ..
        } = self.opening;
        if frame.vectors.is_some() {
            return Err(crate::engine::no_tilt("the stage `analyse`"));
        }
        frame.scale(self.opening.scale);
        read.impose_box(&mut frame);
        if *is_slit {
            frame.set_period(2, 0.0);
        }
        if frame.positions.is_empty() {
            return Err(Error::input(
                "the frame holds no particles; begin at another `frame`, or cut the file",
            ));
        }
        if let Some(last) = self.last.take() {
            self.follow(&last, &mut frame)?;
        }
        self.last = Some(frame.clone());

        let (resolution, is_solved) = (frame.resolution, self.opening.needs(Needs::Forces));
        let mut configuration = read.spheres(frame, *is_slit, |description, types| {
            Ok(description.build(types, *seed, !is_solved)?.0)
        })?;
        // Structure and motion are measured as they were recorded, overlaps included.
        if is_solved || read.overlaps == OverlapRule::Separate {
            let separation = read.separate(&mut configuration, resolution)?;
            if separation.is_some_and(|moved| read.is_moved_far(&moved, &configuration)) {
                self.doubts.insert(format!(
                    "spheres are moved by over half a radius, {}",
                    super::MOVED_FAR
                ));
            }
            (configuration.check()).map_err(|fault| overlaps::explain(fault, &configuration))?;
        }
        Ok(configuration)
    }

    /// Makes `frame` go on from the `last`, as far as the observers need that.
    fn follow(&mut self, last: &Frame, frame: &mut Frame) -> Result<()> {
        let differs =
            |axis: usize| (frame.lengths[axis] / last.lengths[axis] - 1.0).abs() > SAME_SIDE;
        if (0..3).any(differs) {
            return Err(Error::input(format!(
                "the box has changed to {}; the observers need one box, so cut the file there",
                frame.lengths.map(number).join(" × ")
            )));
        }
        frame.lengths = last.lengths;
        keep_type_numbers(last, frame);

        let is_tracked = self.opening.needs(Needs::Tracks);
        let is_same = keep_order(last, frame);
        if !is_same && (is_tracked || self.opening.needs(Needs::SameSpheres)) {
            return Err(Error::input(
                "the spheres are not the same as before, and `msd`, `diffusion`, `scattering` and `intensity` need that; keep only the tracks that last throughout",
            ));
        }
        if is_same && frame.images.is_empty() {
            unwrap(last, frame, self.opening.is_slit);
        }

        let place = |frame: &Frame| {
            (frame.step.map(|step| step as f64))
                .or(frame.label)
                .or(frame.time)
        };
        let stride = place(frame).zip(place(last)).map(|(now, then)| now - then);
        if self.count == 1 {
            self.interval = frame.time.zip(last.time).map(|(now, then)| now - then);
            self.stride = stride;
        }
        match (stride, self.stride) {
            (Some(now), Some(first))
                if is_tracked && (now - first).abs() > SAME_INTERVAL * first.abs() =>
            {
                Err(Error::input(format!(
                    "the frames are {} apart and no longer {}; `msd`, `diffusion` and `scattering` need even intervals, so cut the file there",
                    number(now),
                    number(first)
                )))
            }
            _ => Ok(()),
        }
    }
}

/// Gives the types of `frame` the numbers that they had in the `last`, and keeps those that it lacks.
fn keep_type_numbers(last: &Frame, frame: &mut Frame) {
    let (mut names, mut numbers) = (last.type_names.clone(), Vec::new());
    for name in &frame.type_names {
        let known = names.iter().position(|known| known == name);
        numbers.push(known.unwrap_or(names.len()));
        names.extend(known.is_none().then(|| name.clone()));
    }
    frame
        .types
        .iter_mut()
        .for_each(|kind| *kind = numbers[*kind]);
    (frame.type_names, frame.type_numbers) = (names, last.type_numbers.clone());
}

/// Puts the spheres of `frame` in the order of the `last`, if they are the same. Without ids, the
/// order of the rows is all there is.
fn keep_order(last: &Frame, frame: &mut Frame) -> bool {
    if frame.positions.len() != last.positions.len() {
        return false;
    }
    if let (Some(then), Some(now)) = (&last.ids, &frame.ids)
        && then != now
    {
        let rows: HashMap<_, _> = now.iter().zip(0..).collect();
        let order: Option<Vec<usize>> = then.iter().map(|id| rows.get(id).copied()).collect();
        let Some(order) = order else { return false };
        fn arrange<T: Copy>(list: &mut Vec<T>, order: &[usize]) {
            if !list.is_empty() {
                *list = order.iter().map(|&row| list[row]).collect();
            }
        }
        arrange(&mut frame.positions, &order);
        arrange(&mut frame.images, &order);
        arrange(&mut frame.types, &order);
        for list in [&mut frame.radii, &mut frame.charges].into_iter().flatten() {
            arrange(list, &order);
        }
        frame.ids.clone_from(&last.ids);
    }
    frame.types == last.types
}

/// Moves each sphere of a wrapped `frame` to its image nearest to where it was in the `last`.
fn unwrap(last: &Frame, frame: &mut Frame, is_slit: bool) {
    let sides = Vector::from(frame.lengths);
    let axes = || 0..if is_slit { 2 } else { 3 };
    let inside = -WRAPPED_MARGIN..=1.0 + WRAPPED_MARGIN;
    let is_wrapped = |at: &Vector| axes().all(|axis| inside.contains(&(at[axis] / sides[axis])));
    if frame.positions.iter().all(is_wrapped) {
        for (now, then) in frame.positions.iter_mut().zip(&last.positions) {
            for axis in axes() {
                now[axis] += sides[axis] * ((then[axis] - now[axis]) / sides[axis]).round();
            }
        }
    }
}
