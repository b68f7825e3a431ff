//! How far the realistic model is from Gazebo, over the same courses.

use std::fmt;

use sidestep_record::Score;

use crate::verdict::Verdict;

type Figure = fn(&Score) -> Option<f64>;

const FIGURES: [(&str, Figure); 6] = [
    ("closest approach, mm", |score| Some(score.min_clearance? * 1e3)),
    ("path error, mm RMS", |score| Some(score.path_error_rms? * 1e3)),
    ("mean speed, mm/s", |score| Some(score.mean_speed? * 1e3)),
    ("path flown, %", |score| Some(score.path_flown * 1e2)),
    ("duration, s", |score| Some(score.duration)),
    ("touchdown, mm/s", |score| Some(score.touchdown_speed? * 1e3)),
];

/// Both have the same seeds, in the same order.
pub struct Differences<'a> {
    pub ours: &'a [Verdict],
    pub gazebo: &'a [Verdict],
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

impl fmt::Display for Differences<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = || self.ours.iter().zip(self.gazebo);
        writeln!(formatter, "                      median in  ours less Gazebo's:")?;
        writeln!(
            formatter,
            "figure                   Gazebo  median  median size  largest (seed)"
        )?;
        for (name, figure) in FIGURES {
            let rows = Vec::from_iter(pairs().filter_map(|(ours, gazebo)| {
                let theirs = figure(&gazebo.score)?;
                Some((theirs, figure(&ours.score)? - theirs, ours.seed))
            }));
            let largest = rows.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            let Some((_, largest, seed)) = largest else { continue };
            writeln!(
                formatter,
                "{name:<22} {:>8.1} {:>+7.1} {:>12.1} {largest:>+8.1} ({seed})",
                median(rows.iter().map(|row| row.0)),
                median(rows.iter().map(|row| row.1)),
                median(rows.iter().map(|row| row.1.abs())),
            )?;
        }
        let unlike = || pairs().filter(|(ours, gazebo)| ours.score.outcome != gazebo.score.outcome);
        write!(formatter, "another outcome in {} of {}", unlike().count(), self.ours.len())?;
        unlike().try_for_each(|(ours, gazebo)| {
            let [ours, theirs] = [ours, gazebo].map(|verdict| verdict.score.outcome.name());
            write!(formatter, "\n  seed {}: {ours}, and in Gazebo {theirs}", gazebo.seed)
        })
    }
}
