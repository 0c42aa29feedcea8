use rand::RngExt;

use super::*;
use crate::model::seeded;

#[test]
fn a_census_counts_the_sides_of_the_cuts_that_meet_its_conditions() {
    let stop = Stop::default();
    for seed in 0..50 {
        let mut rng = seeded(seed, 0);
        let masks: Vec<u64> = (0..128).filter(|_| rng.random_bool(0.3)).collect();
        let parts = masks.chunks(9).map(|part| Diagram::of_masks(7, part.to_vec(), &stop).unwrap());
        let diagram = Diagram::union(7, &parts.collect::<Vec<_>>(), &stop).unwrap();
        let side = rng.random();
        let census = Census::new(&diagram, &[Literal::new(2, side)], &stop).unwrap();
        let meeting = || masks.iter().filter(|&&mask| (mask >> 2 & 1 == 1) == side);
        assert_eq!(*census.total(), meeting().count().into());
        for (vertex, counts) in census.sides(&stop).unwrap().into_iter().enumerate() {
            let on = |side| meeting().filter(|&&mask| mask >> vertex & 1 == side).count().into();
            assert_eq!(counts, [on(0), on(1)]);
        }
    }
}

#[test]
fn draws_are_fair_where_the_counts_exceed_a_machine_word() {
    // Vertex 0 is on side `true` in a third of the cuts: then vertex 1 is too, and all else is free.
    let stop = Stop::default();
    let mut builder = Builder::new(100, &stop);
    let sides: Vec<_> = (0..100).map(|vertex| builder.sides(vertex).unwrap()).collect();
    let free: Vec<_> = sides.iter().map(|both| builder.union(both.0).unwrap()).collect();
    let parts = [[sides[0].on(true), sides[1].on(true)], [sides[0].on(false), free[1]]]
        .map(|first| builder.product(first.into_iter().chain(free[2..].to_vec())).unwrap());
    let root = builder.union(parts).unwrap();
    let diagram = builder.finish(root);
    let (census, mut rng) = (Census::new(&diagram, &[], &stop).unwrap(), seeded(1, 0));
    assert_eq!(census.total().to_string(), (3u128 << 98).to_string());
    let hits = (0..3000).filter(|_| census.draw(&mut rng)[0]).count();
    assert!((900..1100).contains(&hits), "{hits}");
}
