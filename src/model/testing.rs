//! Seeded graphs and brute-force truth for unit tests.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::{Allowed, Collapse, Cut, Edge, Graph, Literal, Polynomial, Rng, Row, Symmetry, seeded};

/// Every cut with the last vertex on side `false`.
pub fn all_cuts(vertices: usize) -> impl Iterator<Item = Cut> {
    let masks = 0..1u32 << vertices.saturating_sub(1);
    masks.map(move |mask| (0..vertices).map(|v| mask >> v & 1 == 1).collect())
}

pub fn max_cut(graph: &Graph) -> i64 {
    all_cuts(graph.vertices()).map(|cut| graph.cut_weight(&cut)).max().unwrap()
}

/// Sparse to complete, with unit, ±1, small, widely spread or huge weights.
pub fn varied_graph(seed: u64, sizes: RangeInclusive<usize>) -> Graph {
    let mut rng = seeded(seed, 0);
    let vertices = rng.random_range(sizes);
    let density = [0.15, 0.3, 0.45, 0.7, 1.0][rng.random_range(0..5)];
    let style = rng.random_range(0..6);
    let mut edges = Vec::new();
    for v in 0..vertices as u32 {
        for u in 0..v {
            let sign = if rng.random() { 1 } else { -1 };
            let weight = match style {
                0 => 1,
                1 => sign,
                2 => rng.random_range(-3..=3),
                3 => rng.random_range(1..=100),
                4 => sign << rng.random_range(0..30),
                _ => sign * ((1 << 48) + rng.random_range(0..3)),
            };
            if rng.random_bool(density) {
                edges.push(Edge { u, v, weight });
            }
        }
    }
    Graph::from_edges(vertices, &edges)
}

/// A graph with small weights and many ties, grown so as to have cut vertices, small separators and twins.
pub fn structured_graph(seed: u64, most: usize) -> Graph {
    let mut rng = seeded(seed, 0);
    let (vertices, spread) = (rng.random_range(2..=most as u32), rng.random_range(1..=6));
    let (mut edges, mut first): (Vec<Edge>, u32) = (Vec::new(), 0);
    for v in 1..vertices {
        if rng.random_bool(0.15) {
            let (model, factor) =
                (rng.random_range(0..v), [-2, -1, 1, 1, 3][rng.random_range(0..5)]);
            let around = edges.iter().filter(|edge| edge.u == model || edge.v == model);
            let copies: Vec<Edge> = around
                .map(|e| Edge { u: e.u ^ e.v ^ model, v, weight: factor * e.weight })
                .collect();
            edges.extend(copies.into_iter().chain([Edge {
                u: model,
                v,
                weight: rng.random_range(-1..=1),
            }]));
            continue;
        } else if rng.random_bool(0.15) {
            first = v.saturating_sub(rng.random_range(1..=3));
        }
        edges.extend((first..v).map(|u| Edge { u, v, weight: rng.random_range(-spread..=spread) }));
    }
    Graph::from_edges(vertices as usize, &edges)
}

/// The weight of the heaviest allowed cut.
pub fn max_allowed_cut(graph: &Graph, allowed: &Allowed) -> Option<i64> {
    all_cuts(graph.vertices())
        .filter(|cut| allowed.allows(cut))
        .map(|cut| graph.cut_weight(&cut))
        .max()
}

/// Equations, inequalities, ranges and conflicts, with unit to huge coefficients. Most sets allow some cut,
/// and every third has quadratic rows.
pub fn varied_rows(seed: u64, vertices: usize) -> Allowed {
    let mut rng = seeded(seed, 7);
    let planted: Cut = (0..vertices).map(|v| v > 0 && rng.random()).collect();
    let mut rows = Vec::new();
    for id in 0..rng.random_range(1..=5) {
        let (style, density) = (rng.random_range(0..5), [0.25, 0.5, 1.0][rng.random_range(0..3)]);
        let mut terms = Vec::new();
        for v in 1..vertices as u32 {
            let a = match style {
                0 | 1 => 1,
                2 => rng.random_range(-1..=1),
                3 => rng.random_range(-9..=30),
                _ => rng.random_range(-(1 << 90)..1 << 91),
            };
            terms.extend(rng.random_bool(density).then_some((v, a)));
        }
        let sum: i128 =
            terms.iter().filter(|term| planted[term.0 as usize]).map(|term| term.1).sum();
        let (sum, far) = (sum + i128::from(rng.random_bool(0.1)), 1 << 100);
        let limits = [(sum, sum), (-far, sum), (sum, far), (sum - 1, sum), (sum - 3, sum + 2)];
        let (lower, upper) = limits[rng.random_range(0..5)];
        rows.push(Row::new(id, terms, lower, upper));
    }
    if vertices > 2 && rng.random_bool(0.3) {
        for _ in 0..2 * vertices {
            let [u, v] = [(); 2].map(|()| rng.random_range(1..vertices));
            if u != v && !(planted[u] && planted[v]) {
                rows.push(Row::new(rows.len() as u32, vec![(u as u32, 1), (v as u32, 1)], 0, 1));
            }
        }
    }
    for _ in 0..if seed % 3 == 1 && vertices > 2 { rng.random_range(1..=2) } else { 0 } {
        rows.push(quadratic_row(rows.len() as u32, &planted, &mut rng));
    }
    Allowed::new(rows)
}

/// No rows, varied ones, or those after one-hot groups of random states.
pub fn grouped_rows(seed: u64, vertices: usize) -> Allowed {
    let mut rng = seeded(seed, 9);
    let mut states: Vec<_> = (1..vertices as u32).map(|v| (v, rng.random_bool(0.85))).collect();
    states.shuffle(&mut rng);
    let one_hot = |(group, id): (&[(u32, bool)], u32)| {
        let terms = group.iter().map(|&(v, is_one)| (v, if is_one { 1 } else { -1 })).collect();
        let sum = 1 - group.iter().filter(|state| !state.1).count() as i128;
        Row::new(id, terms, sum, sum).oriented()
    };
    let groups = states.chunks_exact(rng.random_range(1..5)).zip(100..).map(one_hot);
    let varied = varied_rows(seed, vertices);
    match seed % 4 {
        0 => Allowed::default(),
        1 => varied,
        2 => Allowed::new(groups),
        _ => Allowed::new(groups.chain(varied.all().take(2).cloned())),
    }
}

/// In bits or in spins, with up to six factors in a term. Vertex 0 is in none.
pub fn varied_polynomial(seed: u64, sizes: RangeInclusive<usize>) -> Polynomial {
    let mut rng = seeded(seed, 10);
    let (vertices, is_spins) = (rng.random_range(sizes), rng.random());
    let (largest, mut terms) = ([1, 5, 1 << 50][rng.random_range(0..3)], Vec::new());
    for _ in 0..rng.random_range(1..4 * vertices) {
        let mut factors: Vec<u32> = (1..vertices as u32).collect();
        factors.shuffle(&mut rng);
        factors.truncate(rng.random_range(1..=6));
        factors.sort_unstable();
        terms.push((factors.into(), rng.random_range(-largest..=largest)));
    }
    Polynomial::new(vertices, is_spins, terms)
}

/// The allowed cuts with `held` on side `false` that weigh more than `limit`, after their weights, in order.
pub fn cuts_above(
    polynomial: &Polynomial,
    allowed: &Allowed,
    held: usize,
    limit: i64,
) -> Vec<(i64, Cut)> {
    let turned = |cut: Cut| cut.iter().map(|side| side ^ cut[held]).collect::<Cut>();
    let cuts = all_cuts(polynomial.vertices).map(turned).filter(|cut| allowed.allows(cut));
    let mut found: Vec<_> = cuts.map(|cut| (polynomial.weight(&cut), cut)).collect();
    found.retain(|entry| entry.0 > limit);
    found.sort();
    found
}

/// A row with products, which `planted` obeys.
fn quadratic_row(id: u32, planted: &[bool], rng: &mut Rng) -> Row {
    let (vertices, style) = (planted.len() as u32, rng.random_range(0..4));
    let mut products = Vec::new();
    for _ in 0..rng.random_range(1..=3 * vertices) {
        let q = match style {
            0 => 1,
            1 => rng.random_range(-2..=2),
            2 => rng.random_range(-9..=30),
            _ => rng.random_range(-(1 << 90)..1 << 91),
        };
        products.push((rng.random_range(1..vertices), rng.random_range(1..vertices), q));
    }
    let ones = products.iter().filter(|it| planted[it.0 as usize] && planted[it.1 as usize]);
    let (sum, far) = (ones.map(|product| product.2).sum::<i128>(), 1 << 100);
    let limits = [(sum, sum), (-far, sum), (sum, far), (sum - 3, sum + 2)];
    let (lower, upper) = limits[rng.random_range(0..4)];
    Row::quadratic(id, Vec::new(), products, lower, upper)
}

/// A graph, and perhaps rows, that two random signed permutations keep.
pub fn symmetric_problem(seed: u64, sizes: RangeInclusive<usize>) -> (Graph, Allowed) {
    let mut rng = seeded(seed, 8);
    let (vertices, has_rows) = (rng.random_range(sizes), rng.random_bool(0.5));
    let generators = grid_symmetries(vertices, &mut rng);

    let (mut edges, mut known) = (Vec::new(), HashSet::new());
    for (u, v) in (0..vertices).flat_map(|v| (0..v).map(move |u| (u, v))) {
        let ordered = |c: Collapse| (c.u.min(c.v), c.u.max(c.v), c.opposite);
        let images =
            orbit(ordered(Collapse::new(u, v, true)), &generators, |g, &(u, v, opposite)| {
                ordered(g.of_collapse(Collapse { u, v, opposite }))
            });
        let weight = [0, 0, 1, 1, 1, -1, 2, -3][rng.random_range(0..8)];
        for (u, v, opposite) in images.into_iter().filter(|&image| known.insert(image)) {
            edges.push(Edge { u, v, weight: if opposite { weight } else { -weight } });
        }
    }

    let mut rows = Vec::new();
    for _ in 0..if has_rows { rng.random_range(1..=2) } else { 0 } {
        let mut term =
            || (rng.random_range(1..vertices as u32), [1, 1, 1, -1, 2][rng.random_range(0..5)]);
        let terms = vec![term(), term(), term(), term()];
        let (lower, upper) = [(1, 1), (1, 9), (-9, 2), (1, 3)][rng.random_range(0..4)];
        let products = Vec::from_iter(seed.is_multiple_of(3).then(|| (terms[0].0, terms[1].0, 2)));
        let first = Row::quadratic(0, terms, products, lower, upper);
        rows.extend(orbit(first, &generators, |g, row| row.moved(|v| g.0[v])));
    }
    let rows = rows.into_iter().filter(|row| !row.is_redundant()).zip(0..);
    (Graph::from_edges(vertices, &edges), Allowed::new(rows.map(|(row, id)| Row { id, ..row })))
}

/// Lays vertices other than 0 out on a grid, in a random order and with random flips, and returns the turn
/// of its columns with a turn or a swap of its lines.
fn grid_symmetries(vertices: usize, rng: &mut Rng) -> Vec<Symmetry> {
    let mut cells: Vec<Literal> = (1..vertices).map(|v| Literal::new(v, rng.random())).collect();
    cells.shuffle(rng);
    let width = rng.random_range(2..vertices);
    let (height, mirrors) = (cells.len() / width, rng.random_bool(0.2));
    let period = if rng.random() { height } else { height.min(2) };
    let symmetry = |to: &dyn Fn(usize, usize) -> Literal| {
        let mut symmetry = Symmetry::identity(vertices);
        for (at, cell) in cells[..width * height].iter().enumerate() {
            symmetry.0[cell.vertex()] = to(at / width, at % width).flip_if(cell.flipped());
        }
        symmetry
    };
    let next_line = |line: usize| if line < period { (line + 1) % period } else { line };
    vec![
        symmetry(&|line, column| cells[line * width + (column + 1) % width].flip_if(mirrors)),
        symmetry(&|line, column| cells[next_line(line) * width + column]),
    ]
}

fn orbit<T: PartialEq>(
    first: T,
    generators: &[Symmetry],
    image: impl Fn(&Symmetry, &T) -> T,
) -> Vec<T> {
    let (mut orbit, mut done) = (vec![first], 0);
    while done < orbit.len() {
        for generator in generators {
            let next = image(generator, &orbit[done]);
            if !orbit.contains(&next) {
                orbit.push(next);
            }
        }
        done += 1;
    }
    orbit
}
