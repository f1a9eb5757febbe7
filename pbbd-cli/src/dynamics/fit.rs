//! What a dynamics with a fitted potential reports: its audits, the potential and its pair forces.

use std::io::Write;

use pb_force::{Dlvo, Node, Renormalization};
use pb_sim::pb_fit::{Audit, Fitted, PairPotential, Potential};

use crate::figure::{Axis, Content, Curve, Figure, Style};
use crate::results::lammps::{self, ROWS};
use crate::text::number;
use crate::units::Dimension;
use crate::{Configuration, Context, Result};

const CURVE_POINTS: u32 = 200;
/// The figure of the pair force shows at most so many pairs of kinds.
const MOST_CURVES: usize = 3;

type Pairs = [([usize; 2], PairPotential)];

pub(super) fn report(context: &mut Context, fitted: &Fitted) -> Result<()> {
    let audits = fitted.audits().iter().filter(|audit| audit.was_in_use);
    let refits = fitted.audits().iter().filter(|audit| audit.refitted);
    let error = fitted.force_error().unwrap_or(0.0);
    context.result("force_error", error, Dimension::None);
    context.result("audits", audits.count(), Dimension::None);
    context.result("refits", refits.count(), Dimension::None);
    context.result("fit_in_use", fitted.is_in_use(), Dimension::None);
    if error > fitted.accuracy().relative {
        context.warn(
            "the audits of the fitted potential were off by more than `accuracy` on average; see \
             `audits.csv` for when, and use `auto` if that part of the run matters",
        );
    }
    let Some(potential) = fitted.potential() else {
        if fitted.fallback().is_none() {
            context.warn("the stage was too short to fit a potential, so it solved the field at every step; a fit takes about ten steps");
        }
        return Ok(());
    };
    if !fitted.is_in_use() && fitted.fallback().is_none() {
        context.warn("no fitted potential had reached `accuracy` by the end of the stage, so it solved the field at every step; `audits.csv` has the errors of the trials");
    }
    context.result("fit_cutoff", potential.cutoff(), Dimension::Length);
    context.result("fit_terms", potential.terms(), Dimension::None);
    context.result("many_body_share", potential.pair_error(), Dimension::None);
    (context.create("potential.json")?).write_all(potential.to_json().as_bytes())?;
    if !fitted.audits().is_empty() {
        context.figure(audit_figure(fitted, potential))?;
    }
    let pairs = potential.pair_potentials();
    let figure = pair_figure(context, potential, &pairs)?;
    context.figure(figure)?;
    export(context, potential, &pairs)
}

fn audit_figure(fitted: &Fitted, potential: &Potential) -> Figure {
    let audits = fitted.audits();
    // Counted from 1, for the logarithmic axis.
    let place = |audit: &Audit| audit.evaluation as f64 + 1.0;
    let points = |name, label, is_its: fn(&Audit) -> bool| {
        let own = audits.iter().filter(|audit| is_its(audit));
        Curve::new(name, label, own.map(|audit| (place(audit), audit.error)))
            .with_style(Style::Points)
    };
    let level = |name, label, value: f64| {
        let ends = audits.first().into_iter().chain(audits.last());
        Curve::new(name, label, ends.map(|audit| (place(audit), value))).with_style(Style::Dashed)
    };
    let curves = vec![
        points("error", "audit", |audit| audit.was_in_use),
        points(
            "trial_error",
            "trial, while the field drove the steps",
            |audit| !audit.was_in_use,
        ),
        level("accuracy", "allowed", fitted.accuracy().relative),
        level(
            "pair_error",
            "best pair potential alone",
            potential.pair_error(),
        ),
    ];
    Figure::new(
        "audits",
        "Audits of the fitted potential",
        Axis::new("evaluation", "force evaluation", Dimension::None).logarithmic(),
        Axis::new("error", "relative rms force error", Dimension::None).logarithmic(),
        Content::Curves(curves),
    )
    .with_caption(format!(
        "Each point compares the potential with a field that it had not seen. The best pair potential \
         alone is off by {}%, so that much of the force is many-body.",
        percent(potential.pair_error())
    ))
}

fn percent(share: f64) -> String {
    format!("{:.2}", 100.0 * share)
}

/// The sphere of `configuration` that is most like a kind of the potential.
fn likeness(configuration: &Configuration, kind: &Node) -> usize {
    let distance = |sphere: &usize| {
        let (radius, charge) = (
            configuration.spheres[*sphere].radius,
            configuration.charges[*sphere],
        );
        (radius / kind.radius.unwrap_or(radius)).ln().abs()
            + 0.1 * (charge - kind.charge).abs() / (charge.abs() + kind.charge.abs() + 1e-9)
    };
    let spheres = 0..configuration.spheres.len();
    (spheres.min_by(|a, b| distance(a).total_cmp(&distance(b)))).unwrap_or(0)
}

fn pair_figure(context: &Context, potential: &Potential, pairs: &Pairs) -> Result<Figure> {
    let (configuration, liquid) = (context.configuration()?, context.liquid()?);
    let cells = Renormalization::new(&liquid.problem(configuration)?, liquid.is_closed()).ok();
    let (mut curves, mut repels) = (Vec::new(), true);
    let is_shown = |(nodes, _): &&(_, _)| {
        let [first, second]: [usize; 2] = *nodes;
        pairs.len() <= MOST_CURVES || first == second
    };
    for (nodes, pair) in pairs.iter().filter(is_shown).take(MOST_CURVES) {
        let ([contact, closest, cutoff], kinds) =
            (pair.distances(), nodes.map(|i| potential.kinds()[i]));
        let from = 0.5 * (contact + closest);
        let distances = (0..CURVE_POINTS)
            .map(|point| from + (cutoff - from) * f64::from(point) / f64::from(CURVE_POINTS));
        let (suffix, words) = if pairs.len() > 1 {
            let [first, second] = nodes.map(|node| node + 1);
            (
                format!("_{first}_{second}"),
                format!(", kinds {first} and {second}"),
            )
        } else {
            Default::default()
        };
        let mut add = |name, label, force: &dyn Fn(f64) -> f64, style| {
            let points = distances.clone().map(|r| (r, force(r)));
            let curve = Curve::new(format!("{name}{suffix}"), format!("{label}{words}"), points);
            curves.push(curve.with_style(style));
        };
        add("force", "best pair force", &|r| pair.at(r).1, Style::Line);
        repels &= pair.at(from).1 > 0.0;
        if let Some(cells) = &cells {
            let effective = cells.effective_charges();
            let law = Dlvo::new(
                liquid.medium().bjerrum_length,
                cells.effective_kappa(),
                kinds.map(|kind| effective[likeness(configuration, &kind)]),
                kinds.map(|kind| kind.radius.unwrap_or(0.0)),
            );
            add(
                "dlvo",
                "DLVO, from the cell model",
                &|r| law.force(r),
                Style::Dashed,
            );
        }
    }
    let mut force = Axis::new("force", "force", Dimension::Force);
    force.logarithmic = repels;
    Ok(Figure::new(
        "fitted_pair_force",
        "The best pair force",
        Axis::new("r", "distance between the centres", Dimension::Length),
        force,
        Content::Curves(curves),
    )
    .with_caption(
        "The pair potential that comes nearest to the many-body forces of this run. It holds at this \
         density alone, fades out at the cut-off, and tends to the exact force of two spheres where \
         none came that close.",
    ))
}

/// The LAMMPS type of each kind, if the spheres of each type are all of one kind.
fn types(configuration: &Configuration, potential: &Potential) -> Option<Vec<String>> {
    let numbers = configuration.to_frame().written_type_numbers();
    let type_of = |kind: &Node| {
        let like = likeness(configuration, kind);
        let is_alike = |sphere: usize| {
            configuration.spheres[sphere].radius == configuration.spheres[like].radius
                && (configuration.responds(like)
                    || configuration.charges[sphere] == configuration.charges[like])
        };
        let species = configuration.kinds[like];
        (0..configuration.spheres.len())
            .all(|sphere| configuration.kinds[sphere] != species || is_alike(sphere))
            .then(|| numbers[species].to_string())
    };
    potential
        .kinds()
        .iter()
        .filter(|kind| kind.radius.is_some())
        .map(type_of)
        .collect()
}

/// Writes `fitted_pair.table`, and `fitted_pair_table.lammps` that loads it.
fn export(context: &mut Context, potential: &Potential, pairs: &Pairs) -> Result<()> {
    let spheres: Vec<_> = (0..)
        .zip(potential.kinds())
        .filter(|kind| kind.1.radius.is_some())
        .collect();
    let types = types(context.configuration()?, potential);
    let mut header = format!(
        "# The best pair potential alone, in kT, with r in a. It holds at the density of its run.\n\
         # Its rms force error against the field, on frames that it was not fitted to: {}%",
        percent(potential.pair_error())
    );
    for (index, kind) in &spheres {
        let [radius, charge] = [kind.radius.unwrap_or(0.0), kind.charge].map(number);
        header += &format!("\n# Kind {}: radius {radius}, charge {charge}", index + 1);
    }
    if spheres.len() < potential.kinds().len() {
        header += "\n# That error counts the walls' forces, which are not in this table.";
    }
    let mut table = context.create("fitted_pair.table")?;
    let points = pairs.iter().map(|(_, pair)| {
        let [contact, _, cutoff] = pair.distances();
        lammps::spline_points([contact, cutoff], potential.kappa())
    });
    let mut commands = format!("pair_style table spline {}", points.fold(0.0, f64::max));
    let keyword = |[first, second]: [usize; 2]| format!("PAIR_{}_{}", first + 1, second + 1);
    if types.is_none() {
        commands += "\n# The kinds are not the types of this run. Give each sphere the type of its nearest kind.";
    }
    for (nodes, _) in pairs {
        let places = nodes.map(|node| spheres.iter().position(|kind| kind.0 == node).unwrap_or(0));
        let mut pair = places.map(|place| match &types {
            _ if spheres.len() == 1 => "*".into(),
            Some(types) => types[place].clone(),
            None => (place + 1).to_string(),
        });
        pair.sort_by_key(|name| name.parse::<u64>().ok());
        commands += &format!(
            "\npair_coeff {} {} {}",
            pair.join(" "),
            table.name(),
            keyword(*nodes)
        );
    }
    writeln!(
        context.create("fitted_pair_table.lammps")?,
        "{header}\n{commands}"
    )?;
    writeln!(table, "{header}\n# index, r, U, force")?;
    for (nodes, pair) in pairs {
        let [contact, _, cutoff] = pair.distances();
        writeln!(table, "\n{}\nN {ROWS}\n", keyword(*nodes))?;
        lammps::write_rows(&mut table, [contact, cutoff], |r| pair.at(r))?;
    }
    Ok(())
}
