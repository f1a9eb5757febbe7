//! What one section found.

use std::fmt::Display;

use pbbd_cli::figure::Figure;
use pbbd_cli::report::Page;
use pbbd_cli::text::number;

const CHECK_COLUMNS: &[&str] = &["Case", "Found", "Expected", "Error", "Allowed", "Verdict"];

#[derive(Default)]
pub struct Findings {
    pub figures: Vec<Figure>,
    tables: Vec<(&'static [&'static str], Vec<Vec<String>>)>,
    failures: Vec<String>,
    checks: usize,
}

impl Findings {
    /// Adds a row to the table with this `header`.
    pub fn row(&mut self, header: &'static [&'static str], cells: impl Into<Vec<String>>) {
        match self.tables.iter_mut().find(|table| table.0 == header) {
            Some(table) => table.1.push(cells.into()),
            None => self.tables.push((header, vec![cells.into()])),
        }
    }

    /// Checks that `found` is within the share `allowed` of `expected`.
    pub fn compare(&mut self, case: impl Display, found: f64, expected: f64, allowed: f64) {
        self.check(
            case,
            [found, expected],
            (found / expected - 1.0).abs(),
            allowed,
        );
    }

    /// Checks a relative `error` that was measured in some other way. One that is NaN is a miss.
    pub fn check(&mut self, case: impl Display, values: [f64; 2], error: f64, allowed: f64) {
        let met = error <= allowed;
        let ([found, expected], verdict) = (values.map(number), if met { "ok" } else { "MISS" });
        let [error, allowed] = [error, allowed].map(|share| format!("{share:.1e}"));
        self.require(
            met,
            format!("{case}: the error is {error}, and {allowed} is allowed"),
        );
        self.row(
            CHECK_COLUMNS,
            [
                case.to_string(),
                found,
                expected,
                error,
                allowed,
                verdict.into(),
            ],
        );
    }

    /// Fails with `message` unless `condition` holds.
    pub fn require(&mut self, condition: bool, message: impl Display) {
        self.checks += 1;
        if !condition {
            self.failures.push(message.to_string());
        }
    }

    pub fn fail(&mut self, cause: impl Display) {
        self.require(false, cause);
    }

    /// A section that checked nothing has not passed.
    pub fn passed(&self) -> bool {
        self.checks > 0 && self.failures.is_empty()
    }

    fn verdict(&self) -> String {
        format!(
            "{} of {} checks are met.",
            self.checks - self.failures.len(),
            self.checks
        )
    }

    pub fn markdown(&self, title: &str) -> String {
        let mut text = format!("## {title}\n\n");
        for (header, rows) in &self.tables {
            text += &format!(
                "| {} |\n|{}\n",
                header.join(" | "),
                "---|".repeat(header.len())
            );
            text.extend(rows.iter().map(|row| format!("| {} |\n", row.join(" | "))));
            text += "\n";
        }
        text.extend(
            self.failures
                .iter()
                .map(|failure| format!("- MISS: {failure}\n")),
        );
        text + &self.verdict() + "\n\n"
    }

    pub fn add_to(&self, page: &mut Page) {
        page.paragraph(&self.verdict());
        for failure in &self.failures {
            page.failure(failure);
        }
        for figure in &self.figures {
            page.figure(figure);
        }
        for (header, rows) in &self.tables {
            page.table(header, rows);
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_miss_a_missing_number_and_no_check_at_all_each_fail() {
        for (found, passes) in [
            (Some(2.01), true),
            (Some(2.03), false),
            (Some(f64::NAN), false),
            (None, false),
        ] {
            let mut findings = super::Findings::default();
            if let Some(found) = found {
                findings.compare("case", found, 2.0, 0.01);
            }
            assert_eq!(findings.passed(), passes);
        }
    }
}
