//! Seeded damage to text files.

/// `rounds` damaged copies of `samples`, or as many as `TRAGUS_FUZZ_ROUNDS` says.
pub fn mutations(samples: &[String], rounds: usize) -> impl Iterator<Item = Vec<u8>> {
    const PIECES: [&str; 16] =
        [",", ";", ":", "\t", "\n", "\"", " ", "#", ".", "-", "e", "0", "999", "1e308", "−", "İ"];
    let rounds = std::env::var("TRAGUS_FUZZ_ROUNDS").map_or(rounds, |text| text.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(8);
    (0..rounds).map(move |_| {
        let mut bytes = random.choice(samples).unwrap().clone().into_bytes();
        for _ in 0..random.usize(1..4) {
            let other = random.choice(samples).unwrap().as_bytes();
            let (from, at) = (random.usize(..other.len()), random.usize(..=bytes.len()));
            let new = match random.u8(..4) {
                0 => vec![random.u8(..)],
                1 => other[from..].iter().copied().take(random.usize(..20)).collect(),
                _ => random.choice(PIECES).unwrap().into(),
            };
            bytes.splice(at..bytes.len().min(at + random.usize(..3)), new);
        }
        bytes
    })
}
