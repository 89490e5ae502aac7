//! Seeded damage to sound files: no reader panics or hangs.

use iesim_engine::Random;
use iesim_fuzz::READERS;

const ROUNDS: usize = 400;

fn damage(sample: &[u8], words: &[&str], random: &mut Random) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..1 + random.below(3) {
        let from = random.below(bytes.len() + 1);
        let to = bytes.len().min(from + random.below(9));
        match random.below(12) {
            0 => bytes.truncate(from),
            1 => drop(bytes.drain(from..to)),
            2 => drop(
                bytes.splice(from..from, sample.iter().copied().skip(random.below(sample.len())).take(40)),
            ),
            3..=6 => drop(bytes.splice(from..to, words[random.below(words.len())].bytes())),
            7 => bytes[from..to].fill(0xFF),
            _ => bytes[from..to].iter_mut().take(1).for_each(|byte| *byte ^= 1 << random.below(8)),
        }
    }
    bytes
}

#[test]
fn readers_accept_their_samples_and_survive_damage() {
    let words: Vec<&str> =
        include_str!("../samples/words.dict").lines().map(|line| line.trim_matches('"')).collect();
    for reader in READERS {
        let (folder, mut random) = (tempfile::tempdir().unwrap(), Random::new(1, reader.name));
        let samples = (reader.samples)(folder.path());
        for sample in &samples {
            assert!(
                (reader.read)(folder.path(), sample),
                "{}: {}",
                reader.name,
                String::from_utf8_lossy(sample)
            );
        }
        let is_refused = |round: &usize| {
            !(reader.read)(folder.path(), &damage(&samples[round % samples.len()], &words, &mut random))
        };
        let refused = (0..ROUNDS).filter(is_refused).count();
        assert!(
            (1..ROUNDS).contains(&refused),
            "{}: {refused} were refused, so the damage tests little",
            reader.name
        );
    }
}
