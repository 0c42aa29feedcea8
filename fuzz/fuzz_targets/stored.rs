//! The readers of certificates, checkpoints and solutions, for the model in `tests/data/v1`, whose
//! files make the seed corpus. Checksums are repaired, so that mutations reach the code behind them.
#![no_main]

use std::sync::LazyLock;

use mcbb::{Options, Problem, Value};

static MODEL: LazyLock<(Problem, Value)> = LazyLock::new(|| {
    let problem = mcbb::parse(
        "model.coo",
        include_str!("../../tests/data/v1/model.coo"),
        &Default::default(),
    )
    .unwrap()
    .problem;
    let optimum = mcbb::solve(&problem, &Options::default()).unwrap().value;
    (problem, optimum)
});

fn repair_checksums(file: &mut [u8]) -> Option<()> {
    let start =
        file.iter().position(|&byte| byte == b'\n').filter(|_| file.starts_with(b"mcbb-"))?;
    let mut rest = &mut file[start + 1..];
    loop {
        let (length, after) = rest.split_first_chunk_mut()?;
        let (payload, after) = after.split_at_mut_checked(u32::from_le_bytes(*length) as usize)?;
        let (checksum, after) = after.split_first_chunk_mut()?;
        (*checksum, rest) = (crc32fast::hash(payload).to_le_bytes(), after);
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let ((problem, optimum), folder, mut content) =
        (&*MODEL, tempfile::tempdir().unwrap(), data.to_vec());
    let path = folder.path().join("file");
    repair_checksums(&mut content);
    std::fs::write(&path, &content).unwrap();
    if content.starts_with(b"mcbb-checkpoint") {
        let mut options = Options::default();
        (options.node_limit, options.threads, options.checkpoint) = (Some(1), 1, Some(path));
        _ = mcbb::solve(problem, &options);
    } else if let Ok(verified) = mcbb::verify(problem, &path) {
        assert!(verified.bound.is_none_or(|bound| bound <= *optimum), "a false bound was accepted");
    }
});
