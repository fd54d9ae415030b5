//! ABX: whether two conditions were told apart.

use super::records::Record;
use super::section::Section;
use super::statistics::grouped;
use anyhow::Result;
use serde::Serialize;
use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, Normal};
use std::f64::consts::SQRT_2;
use tragus_plot::{Axis, Chart, Mark};

#[derive(Serialize)]
pub struct ConditionPair {
    a: String,
    b: String,
    #[serde(flatten)]
    pooled: Score,
    listeners: Vec<ListenerScore>,
}

#[derive(Serialize)]
struct ListenerScore {
    listener: String,
    #[serde(flatten)]
    score: Score,
}

#[derive(Serialize)]
struct Score {
    trials: u64,
    correct: u64,
    /// The chance of at least so many right answers by guessing.
    p_value: f64,
    d_prime: f64,
}

impl Score {
    fn of(answers: &[&AbxAnswer]) -> Result<Self> {
        let (trials, correct) =
            (answers.len() as u64, answers.iter().filter(|answer| answer.is_right).count() as u64);
        let p_value = correct.checked_sub(1).map_or(Ok(1.0), |fewer| {
            Binomial::new(0.5, trials).map(|guessing| guessing.sf(fewer))
        })?;
        // A perfect score counts as half a trial short of it, which keeps d' finite.
        Ok(Self {
            trials,
            correct,
            p_value,
            d_prime: d_prime((correct as f64).min(trials as f64 - 0.5) / trials as f64),
        })
    }

    fn percent(&self) -> f64 {
        100.0 * self.correct as f64 / self.trials as f64
    }

    /// The right answers, p and d' for a table.
    fn cells(&self) -> [String; 3] {
        let Self { trials, correct, p_value, d_prime } = *self;
        [
            format!("{correct} of {trials} ({:.0} %)", self.percent()),
            if p_value < 1e-4 { format!("{p_value:.2e}") } else { format!("{p_value:.4}") },
            format!("{d_prime:.2}"),
        ]
    }
}

/// The sensitivity at which an unbiased listener who judges each stimulus on its own gets `share`
/// of ABX trials right (Macmillan and Creelman's independent-observation model).
fn d_prime(share: f64) -> f64 {
    let phi = |x: f64| Normal::standard().cdf(x);
    let right = |d: f64| phi(d / SQRT_2) * phi(d / 2.0) + phi(-d / SQRT_2) * phi(-d / 2.0);
    let halve = |[low, high]: [f64; 2], _: u32| {
        let middle = 0.5 * (low + high);
        if right(middle) < share { [middle, high] } else { [low, middle] }
    };
    if share > 0.5 { (0..60).fold([0.0, 20.0], halve)[0] } else { 0.0 }
}

struct AbxAnswer {
    listener: String,
    names: [String; 2],
    is_right: bool,
}

pub fn pairs(records: &[&Record]) -> Result<Vec<ConditionPair>> {
    let answer = |record: &&Record| {
        let is_a = |column: &str| match record.text(column)?.to_lowercase().as_str() {
            letter @ ("a" | "b") => Ok(letter == "a"),
            _ => Err(record.mistake(&format!(
                "the {column} \"{}\" is neither a nor b",
                record.optional(column)
            ))),
        };
        Ok(AbxAnswer {
            listener: record.text("listener")?,
            names: [record.text("a")?, record.text("b")?],
            is_right: is_a("x")? == is_a("answer")?,
        })
    };
    let answers: Vec<AbxAnswer> = records.iter().map(answer).collect::<Result<_>>()?;
    // It is the same pair whichever was A.
    let either_way = |answer: &&AbxAnswer| {
        [answer.names.iter().min().cloned(), answer.names.iter().max().cloned()]
    };
    let pair = |(_, answers): (_, Vec<&AbxAnswer>)| {
        let listeners =
            grouped(answers.iter().copied(), |answer| answer.listener.clone()).into_iter();
        let listeners = listeners
            .map(|(listener, answers)| Ok(ListenerScore { listener, score: Score::of(&answers)? }));
        let [a, b] = answers[0].names.clone();
        Ok(ConditionPair {
            a,
            b,
            pooled: Score::of(&answers)?,
            listeners: listeners.collect::<Result<_>>()?,
        })
    };
    grouped(&answers, either_way).into_iter().map(pair).collect()
}

pub fn section(pairs: &[ConditionPair]) -> Section {
    let row = |pair: &ConditionPair| {
        let names = [pair.a.clone(), pair.b.clone(), pair.listeners.len().to_string()];
        [names, pair.pooled.cells()].concat()
    };
    let note =
        "p is the exact one-sided binomial probability of doing at least as well by guessing.";
    let mut section = Section::new(
        "ABX",
        &["A", "B", "Listeners", "Right", "p", "d'"],
        note,
        pairs.iter().map(row),
    );
    section.add_charts(pairs.iter().map(|pair| {
        let names: Vec<&str> =
            pair.listeners.iter().map(|listener| listener.listener.as_str()).collect();
        let across = |percent: f64| [[-0.5, percent], [names.len() as f64 - 0.5, percent]];
        Chart::new(
            &format!("{} against {}", pair.a, pair.b),
            Axis::named("Listener", &names),
            Axis::stepped("Right answers, %", -3.0, 103.0, 25.0),
        )
        .with(
            "each listener",
            Mark::Dots(4.0),
            pair.listeners
                .iter()
                .zip(0..)
                .map(|(one, place)| [f64::from(place), one.score.percent()]),
        )
        .with("pooled", Mark::Line, across(pair.pooled.percent()))
        .with("guessing", Mark::Dashes, across(50.0))
    }));
    section
}

/// Each listener's own score, for the pairs that several have judged. Pooling hides the one
/// listener who hears a difference among many who guess.
pub fn by_listener(pairs: &[ConditionPair]) -> Section {
    let rows = pairs.iter().filter(|pair| pair.listeners.len() > 1).flat_map(|pair| {
        pair.listeners.iter().map(|ListenerScore { listener, score }| {
            [[&pair.a, &pair.b, listener].map(String::clone), score.cells()].concat()
        })
    });
    let note = "Each p is that listener's alone. Among many listeners who guess, one in twenty may get a p under 0.05.";
    Section::new("ABX by listener", &["A", "B", "Listener", "Right", "p", "d'"], note, rows)
}
