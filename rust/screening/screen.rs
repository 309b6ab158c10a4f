//! Blocks of series across threads, for the user's panel and for simulated ones.

use pulp::Simd;

use super::harvest::{Harvest, Scale};
use super::pairs::{Pair, PairTester, Span};
use super::tiles::{BLOCK, Tile};
use super::{Panel, Settings};
use crate::calibration::{NullProcess, Source};
use crate::error::{Result, require, require_memory};
use crate::runtime::isa::with_simd;
use crate::runtime::lanes::Lanes;
use crate::runtime::pool::Run;

/// Fewer series than this with one history are not worth a matrix product.
const FEWEST_ALIKE: usize = 8;

/// Two series are a pair if they share a group, and either is wanted.
#[derive(Clone, Copy, PartialEq)]
pub struct Role {
    /// None for a series that is in no pair.
    pub group: Option<u32>,
    pub wanted: bool,
}

struct Block {
    members: Vec<usize>,
    role: Role,
    /// The history that all the members share, if they do.
    span: Option<Span>,
}

fn check(rows: usize, settings: Settings, threads: usize) -> Result<()> {
    settings.check(rows)?;
    require_memory(threads * BLOCK * 5 * rows)
}

fn blocks(roles: &[Role], spans: &[Span]) -> Vec<Block> {
    let mut order: Vec<usize> = (0..roles.len()).filter(|&i| roles[i].group.is_some()).collect();
    order.sort_by_key(|&i| (roles[i].group, !roles[i].wanted, spans[i]));
    let mut blocks = Vec::new();
    for peers in order.chunk_by(|&a, &b| roles[a] == roles[b]) {
        let block = |members: &[usize], span| Block {
            members: members.into(),
            role: roles[peers[0]],
            span,
        };
        let mut others = Vec::new();
        for alike in peers.chunk_by(|&a, &b| spans[a] == spans[b]) {
            let span = spans[alike[0]];
            if span.gaps || alike.len() < FEWEST_ALIKE {
                others.extend(alike);
                continue;
            }
            // Blocks of one size make tasks of one size, in whole strips.
            let size = alike.len().div_ceil(alike.len().div_ceil(BLOCK)).next_multiple_of(16);
            blocks.extend(alike.chunks(size).map(|members| block(members, Some(span))));
        }
        blocks.extend(others.chunks(BLOCK / 4).map(|members| block(members, None)));
    }
    blocks
}

/// Tests every pair, and keeps the `top` strongest.
pub fn screen(
    panel: Panel,
    roles: &[Role],
    settings: Settings,
    scale: &Scale,
    top: usize,
    run: &Run,
) -> Result<Harvest> {
    check(panel.rows, settings, run.threads)?;
    require(top > 0 && scale.by_rows.len() > panel.rows, "the scale does not fit the panel")?;
    require(roles.len() == panel.count(), "the roles do not fit the panel")?;
    let kept = (roles.len().pow(2) / 2).min(top.saturating_mul(2 * run.threads));
    require_memory(2 * kept * size_of::<(f64, Pair)>() / size_of::<f64>())?;
    let in_use =
        |index: usize| if roles[index].group.is_some() { panel.series(index) } else { &[] };
    let spans: Vec<Span> = (0..roles.len()).map(in_use).map(Span::of).collect();
    let blocks = &blocks(roles, &spans);
    // A group's blocks are adjacent, with the wanted ones first.
    let partners = move |i: usize| {
        let in_group = move |&j: &usize| blocks[j].role.group == blocks[i].role.group;
        (i..blocks.len()).take_while(in_group).map(move |j| (i, j))
    };
    let parts = with_simd!(run.isa, simd => {
        let tasks = (0..blocks.len()).filter(|&i| blocks[i].role.wanted).flat_map(partners);
        let new_state = || (Tile::new(simd, panel.rows, settings), PairTester::new(simd, panel, &spans, settings), Harvest::new(top));
        let states = run.share(tasks, new_state, |(tile, tester, harvest), (i, j)| {
            let mut done = 0;
            let sink = &mut |pair| {
                harvest.take(pair, scale);
                done += 1;
            };
            test_blocks(panel, [&blocks[i], &blocks[j]], settings, (tile, tester), sink, run);
            run.advance(done);
        })?;
        states.into_iter().map(|state| state.2).collect()
    });
    Ok(Harvest::merged(top, parts))
}

fn test_blocks<S: Simd>(
    panel: Panel,
    [first, second]: [&Block; 2],
    settings: Settings,
    (tile, tester): (&mut Tile<S>, &mut PairTester<S>),
    sink: &mut impl FnMut(Pair),
    run: &Run,
) {
    let mut singly = Vec::new();
    match first.span.zip(second.span).map(|(a, b)| a.overlap(b)) {
        Some(rows) if rows.len() >= settings.min_rows => {
            tile.test(panel, [&first.members, &second.members], rows, sink, &mut singly)
        }
        _ => {
            for (i, &a) in first.members.iter().enumerate() {
                let from = if std::ptr::eq(first, second) { i + 1 } else { 0 };
                singly.extend(second.members[from..].iter().map(|&b| [a, b]));
            }
        }
    }
    for members in singly.into_iter().take_while(|_| !run.stopped()) {
        tester.test(members, sink);
    }
    tester.flush(sink);
}

/// Fills `draws` with `Scale::root` for Gaussian walks, in panels of `side` series against `side`
/// others. A few series that look stationary make much of the tail, so many small panels measure
/// it better than a large one.
pub fn null_statistics(
    rows: usize,
    side: usize,
    settings: Settings,
    seed: u64,
    draws: &mut [f64],
    run: &Run,
) -> Result<()> {
    check(rows, settings, run.threads)?;
    require(
        (1..=BLOCK).contains(&side) && side.is_multiple_of(8),
        "the panels do not fit the lanes",
    )?;
    with_simd!(run.isa, simd => null_statistics_with(simd, rows, side, settings, seed, draws, run))
}

fn null_statistics_with<S: Simd>(
    simd: S,
    rows: usize,
    side: usize,
    settings: Settings,
    seed: u64,
    draws: &mut [f64],
    run: &Run,
) -> Result<()> {
    let walk =
        NullProcess { source: Source::Gaussian { rows, series: 1, stride: 1 }, integrated: true };
    let members: Vec<usize> = (0..2 * side).collect();
    let new_state = || {
        (
            Tile::new(simd, rows, settings),
            Lanes::zeros(simd, walk.room()),
            vec![0.0; 2 * side * rows],
        )
    };
    let tasks = draws.chunks_mut(side * side).zip((0..).step_by(2 * side));
    run.share(tasks, new_state, |(tile, room, values), (draws, first)| {
        for (group, first) in
            values.chunks_mut(S::F64_LANES * rows).zip((first..).step_by(S::F64_LANES))
        {
            for (t, levels) in walk.draw(seed, first, room).iter().enumerate() {
                for (lane, &level) in levels.as_slice().iter().enumerate() {
                    group[lane * rows + t] = level;
                }
            }
        }
        // A pair whose sums lose digits is so rare among walks that it may stay at zero.
        let mut places = draws.iter_mut();
        let sink = &mut |pair: Pair| {
            if let Some(place) = places.next() {
                *place = Scale::root(pair.stat, rows, settings.max_lag);
            }
        };
        tile.forget();
        tile.test(
            Panel { values, rows },
            [&members[..side], &members[side..]],
            0..rows,
            sink,
            &mut Vec::new(),
        );
        run.advance(side * side);
    })
    .map(drop)
}
