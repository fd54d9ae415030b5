//! Today's renderer beside the first release's: what the room costs, and how projects sound.

use crate::release::{Comparison, FIRST_RELEASE, Trials};
use anyhow::Result;

pub fn report(runs: u32) -> Result<()> {
    let trials = Trials::build()?;
    let Comparison { released, today } = trials.compare("room", runs)?;
    println!(
        "\n| ns a sample, block 128 | Release {FIRST_RELEASE} | Today | Ratio |\n|---|---|---|---|"
    );
    println!(
        "| A moving source with the room | {released:.1} | {today:.1} | {:.2} |",
        today / released
    );

    let (released, today) = trials.outputs("projects")?;
    let (mut dry, mut in_room) = (Vec::new(), Vec::new());
    for (released, today) in released.lines().zip(today.lines()) {
        let (released, today) = (numbers(released)?, numbers(today)?);
        let changes = released.iter().zip(&today).skip(1).map(|(then, now)| (now - then).abs());
        let has_room = today.first().is_some_and(|&room| room > 0.0);
        if has_room { &mut in_room } else { &mut dry }.push(changes.fold(0.0, f64::max));
    }
    println!(
        "\n| The most that any band of a project has changed | Projects | Median | Worst | Over 1 dB |"
    );
    println!("|---|---|---|---|---|");
    for (name, mut changes) in [("Dry", dry), ("With the room", in_room)] {
        changes.sort_by(f64::total_cmp);
        let (count, over) = (changes.len(), changes.iter().filter(|&&change| change > 1.0).count());
        let (median, worst) = (changes[count / 2], changes[count - 1]);
        println!("| {name} | {count} | {median:.2} dB | {worst:.2} dB | {over} |");
    }
    Ok(())
}

fn numbers(line: &str) -> Result<Vec<f64>> {
    line.split(' ').map(|number| Ok(number.parse()?)).collect()
}
