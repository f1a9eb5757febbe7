//! The DLVO pair force.

mod tensor;

use multiversion::multiversion;
use pb_grid::{Pair, PairScatter, PairSearch, PairWorkspace, SimulationBox, Vector};
use pb_solve::exp;

/// By default, pair forces are dropped where they are below this many kT/a ...
const NEGLIGIBLE_FORCE: f64 = 1e-5;
/// ... and also below this fraction of the force at contact.
const NEGLIGIBLE_FRACTION: f64 = 1e-6;
/// The work is cut by the number of spheres alone, so sums do not depend on the number of threads.
const SPHERES_PER_SHARE: usize = 400;

/// Why Yukawa forces cannot be computed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum YukawaError {
    /// A value is out of range, or two lists differ in length.
    #[error("{0}")]
    Invalid(String),
    /// The sum over periodic images would be too long.
    #[error(
        "the Yukawa cutoff {cutoff:.4e} spans too many periodic images of the box; set a smaller `cutoff`, or raise `kappa`"
    )]
    CutoffTooLong {
        /// The cutoff.
        cutoff: f64,
    },
}

/// Sums over all pairs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct YukawaSums {
    /// The energy of the whole box, in kT.
    pub energy: f64,
    /// Σ r·F / 3V, in kT/a³. The ideal pressure N/V is not included.
    pub virial_pressure: f64,
    /// The force per area with which the spheres push the lower and the upper wall outwards.
    pub wall_pressures: [f64; 2],
}

/// Screened Coulomb forces between spheres, cut off and not shifted:
///
/// ```text
/// U(r) = λ_B · Z₁/(1 + κa₁) · Z₂/(1 + κa₂) · exp(−κ(r − a₁ − a₂)) / r
/// ```
///
/// All periodic images within the cutoff count, so it may exceed the box. The walls of a slit exert
/// no force unless they are [charged](Self::with_wall_potentials). Results depend on the positions alone, not on earlier calls or the number of threads.
///
/// ```
/// use pb_force::Yukawa;
/// use pb_grid::{SimulationBox, Vector};
///
/// let cell = SimulationBox::periodic([80.0; 3])?;
/// let mut yukawa = Yukawa::new(0.012, 0.5, &[300.0, 300.0], &[1.0, 1.0])?;
/// let positions = [Vector::zeros(), Vector::new(4.0, 0.0, 0.0)];
/// let mut forces = [Vector::zeros(); 2];
/// let sums = yukawa.evaluate(&cell, &positions, &mut forces)?;
/// assert!((sums.energy - 120.0 / 1f64.exp()).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Yukawa {
    kappa: f64,
    cutoff: f64,
    bjerrum_length: f64,
    wall_potentials: [f64; 2],
    sources: Vec<Source>,
    charged: bool,
    all_alike: bool,
    search: PairSearch,
    shares: Vec<Share>,
    scatter: PairScatter,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Source {
    /// √λ_B Z/(1 + κa).
    strength: f64,
    radius: f64,
}

/// What one task adds up.
#[derive(Clone, Debug, Default)]
struct Share {
    workspace: PairWorkspace,
    totals: Totals,
}

#[derive(Clone, Debug, Default)]
struct Totals {
    energy: f64,
    virial: f64,
}

impl Yukawa {
    /// Forces between spheres with these signed `charges` and `radii`.
    ///
    /// The cutoff lies where the strongest pair force has fallen below both 10⁻⁵ kT/a and 10⁻⁶ of
    /// its value at contact.
    pub fn new(
        bjerrum_length: f64,
        kappa: f64,
        charges: &[f64],
        radii: &[f64],
    ) -> Result<Self, YukawaError> {
        require_positive("bjerrum_length", bjerrum_length)?;
        require_positive("kappa", kappa)?;
        require_one_each("radii", radii.len(), charges.len())?;
        let mut sources = Vec::with_capacity(charges.len());
        for (&charge, &radius) in charges.iter().zip(radii) {
            require_positive("radius", radius)?;
            let strength = bjerrum_length.sqrt() * charge / (1.0 + kappa * radius);
            if !(strength * strength).is_finite() {
                return Err(YukawaError::Invalid(format!(
                    "`charge` is {charge:e}; give a number of elementary charges, such as 500"
                )));
            }
            sources.push(Source { strength, radius });
        }
        Ok(Self {
            kappa,
            cutoff: default_cutoff(kappa, &sources),
            bjerrum_length,
            wall_potentials: [0.0; 2],
            charged: sources.iter().any(|source| source.strength != 0.0),
            all_alike: sources.windows(2).all(|two| two[0] == two[1]),
            sources,
            search: PairSearch::default(),
            shares: Vec::new(),
            scatter: PairScatter::default(),
        })
    }

    /// Sets the distance between centres beyond which the force is zero.
    pub fn with_cutoff(mut self, cutoff: f64) -> Result<Self, YukawaError> {
        require_positive("cutoff", cutoff)?;
        self.cutoff = cutoff;
        Ok(self)
    }

    /// Gives the lower and the upper wall of a slit the linear fields ψ e^(−κz), where ψ is
    /// 4πλ_B σ/κ for a charge density σ. No cutoff applies to them. A sphere at the gap h gets
    ///
    /// ```text
    /// U(h) = Z/(1 + κa) · ψ e^(−κh)
    /// ```
    pub fn with_wall_potentials(mut self, potentials: [f64; 2]) -> Result<Self, YukawaError> {
        if !potentials.iter().all(|potential| potential.is_finite()) {
            return Err(YukawaError::Invalid(format!(
                "the walls' potentials are {potentials:?}; give finite numbers"
            )));
        }
        self.wall_potentials = potentials;
        Ok(self)
    }

    /// The distance between centres beyond which the force is zero.
    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    /// Checks beforehand that [`evaluate`](Self::evaluate) can work in `cell`.
    pub fn check(&self, cell: &SimulationBox) -> Result<(), YukawaError> {
        match self.charged {
            true => PairSearch::check(cell, self.sources.len(), self.cutoff)
                .map_err(|_| self.too_long()),
            false => Ok(()),
        }
    }

    /// Writes the force on each sphere to `forces`. Positions may lie in any periodic image.
    pub fn evaluate(
        &mut self,
        cell: &SimulationBox,
        positions: &[Vector],
        forces: &mut [Vector],
    ) -> Result<YukawaSums, YukawaError> {
        let count = self.sources.len();
        require_one_each("positions", positions.len(), count)?;
        require_one_each("forces", forces.len(), count)?;
        forces.fill(Vector::zeros());
        let mut sums = YukawaSums::default();
        if !self.charged {
            return Ok(sums);
        }
        if let Some(sphere) = positions.iter().position(|x| !x.sum().is_finite()) {
            return Err(YukawaError::Invalid(format!(
                "the position of sphere {sphere} is not finite"
            )));
        }
        (self.search.sort(cell, positions, self.cutoff)).map_err(|_| self.too_long())?;

        let shares = PairScatter::shares(count, SPHERES_PER_SHARE);
        self.shares.resize_with(shares, Share::default);
        let sources = &self.sources[..if self.all_alike { 1 } else { count }];
        self.scatter.add(
            &self.search,
            &mut self.shares,
            forces,
            |number, share, forces| {
                let Share { workspace, totals } = share;
                *totals = Totals::default();
                self.search
                    .for_each_batch(number, shares, workspace, &mut |pairs| {
                        add_pairs(self.kappa, sources, pairs, forces, totals);
                    });
            },
        );
        for Share { totals, .. } in &self.shares {
            sums.energy += totals.energy;
            sums.virial_pressure += totals.virial / (3.0 * cell.volume());
        }
        if cell.is_slit() && self.wall_potentials != [0.0; 2] {
            self.add_walls(cell, positions, forces, &mut sums);
        }
        match sums.virial_pressure.is_finite() {
            true => Ok(sums),
            false => Err(YukawaError::Invalid(
                "the Yukawa forces are not finite; check that no spheres overlap".into(),
            )),
        }
    }

    fn add_walls(
        &self,
        cell: &SimulationBox,
        positions: &[Vector],
        forces: &mut [Vector],
        sums: &mut YukawaSums,
    ) {
        let [x, y, height] = cell.lengths();
        let potentials = self
            .wall_potentials
            .map(|psi| psi / self.bjerrum_length.sqrt());
        for ((source, position), force) in self.sources.iter().zip(positions).zip(forces) {
            for (wall, distance) in [position.z, height - position.z].into_iter().enumerate() {
                let decay = exp(self.kappa * (source.radius - distance));
                let energy = source.strength * potentials[wall] * decay;
                force.z += [1.0, -1.0][wall] * self.kappa * energy;
                sums.energy += energy;
                sums.virial_pressure += self.kappa * energy * distance / (3.0 * cell.volume());
                sums.wall_pressures[wall] += self.kappa * energy / (x * y);
            }
        }
    }

    fn too_long(&self) -> YukawaError {
        YukawaError::CutoffTooLong {
            cutoff: self.cutoff,
        }
    }
}

fn require_positive(key: &str, value: f64) -> Result<(), YukawaError> {
    match value > 0.0 && value.is_finite() {
        true => Ok(()),
        false => Err(YukawaError::Invalid(format!(
            "`{key}` is {value}; Yukawa forces need a positive, finite value"
        ))),
    }
}

fn require_one_each(what: &str, found: usize, charges: usize) -> Result<(), YukawaError> {
    match found == charges {
        true => Ok(()),
        false => Err(YukawaError::Invalid(format!(
            "there are {charges} charges and {found} {what}; give one of each a sphere"
        ))),
    }
}

/// Judged by two spheres that have both the largest strength and the largest radius.
fn default_cutoff(kappa: f64, sources: &[Source]) -> f64 {
    let largest = |of: fn(&Source) -> f64| sources.iter().map(of).fold(0.0, f64::max);
    let (strength, contact) = (largest(|s| s.strength.abs()), 2.0 * largest(|s| s.radius));
    let force = |r: f64| strength.powi(2) * (-kappa * (r - contact)).exp() * (kappa + 1.0 / r) / r;
    let negligible = NEGLIGIBLE_FORCE.min(NEGLIGIBLE_FRACTION * force(contact));
    let mut cutoff = contact;
    while force(cutoff) > negligible {
        cutoff *= 1.01;
    }
    cutoff
}

/// Gathers, computes and scatters in separate loops, so that the middle one is vector code.
/// A single source stands for all spheres.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2+fma"))]
fn add_pairs(
    kappa: f64,
    sources: &[Source],
    pairs: &[Pair],
    forces: &mut [Vector],
    totals: &mut Totals,
) {
    const LANES: usize = 32;
    let mut energies = [0.0; LANES];
    let mut virials = [0.0; LANES];
    let mut contacts = [2.0 * sources[0].radius; LANES];
    let mut strengths = [sources[0].strength.powi(2); LANES];
    // A run of pairs with one first sphere is summed in registers.
    let (mut running, mut run) = (0, Vector::zeros());
    for pairs in pairs.chunks(LANES) {
        let mut squares = [1.0; LANES];
        for (square, pair) in squares.iter_mut().zip(pairs) {
            *square = pair.distance_squared;
        }
        if sources.len() > 1 {
            for (lane, pair) in pairs.iter().enumerate() {
                let (first, second) = (sources[pair.first as usize], sources[pair.second as usize]);
                contacts[lane] = first.radius + second.radius;
                strengths[lane] = first.strength * second.strength;
            }
        }
        // Only the last piece can be short.
        strengths[pairs.len()..].fill(0.0);
        contacts[pairs.len()..].fill(0.0);
        let mut force_over_distance = [0.0; LANES];
        for lane in 0..LANES {
            let distance = squares[lane].sqrt();
            let inverse = 1.0 / distance;
            let energy = strengths[lane] * exp(kappa * (contacts[lane] - distance)) * inverse;
            let virial = energy * (1.0 + kappa * distance);
            energies[lane] += energy;
            virials[lane] += virial;
            force_over_distance[lane] = virial * inverse * inverse;
        }
        let mut push = |pair: &Pair, second: u32, factor: f64| {
            if pair.first != running {
                forces[running as usize] -= run;
                (running, run) = (pair.first, Vector::zeros());
            }
            run += factor * pair.offset;
            forces[second as usize] += factor * pair.offset;
        };
        // Four indices are read ahead, since a store to an unknown place can hold up all loads.
        let (fours, rest) = pairs.as_chunks::<4>();
        for (four, factors) in fours.iter().zip(force_over_distance.as_chunks::<4>().0) {
            let seconds = [
                four[0].second,
                four[1].second,
                four[2].second,
                four[3].second,
            ];
            for lane in 0..4 {
                push(&four[lane], seconds[lane], factors[lane]);
            }
        }
        for (pair, &factor) in rest.iter().zip(&force_over_distance[4 * fours.len()..]) {
            push(pair, pair.second, factor);
        }
    }
    forces[running as usize] -= run;
    totals.energy += energies.iter().sum::<f64>();
    totals.virial += virials.iter().sum::<f64>();
}

#[cfg(test)]
mod tests;
