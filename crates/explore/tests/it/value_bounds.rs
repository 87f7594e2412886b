//! The bounds of an expression hold for every value of its inputs.

use whatif_explore::expr::{Arena, Builder, Interval, Plan, Value};
use whatif_vm::numeric::{Binary, Unary};

/// An expression as it was asked for, since the builder drops what its bounds settle.
#[derive(Clone, Copy)]
struct Made {
    value: Value,
    /// For each pair of inputs that is tried.
    results: [u64; 16],
}

fn apply(build: &mut Builder, operation: Binary, a: Made, b: Made) -> Made {
    let results = std::array::from_fn(|at| operation.apply(a.results[at], b.results[at]).unwrap());
    Made { value: build.binary(operation, a.value, b.value), results }
}

fn convert(build: &mut Builder, operation: Unary, a: Made) -> Made {
    Made {
        value: build.unary(operation, a.value),
        results: a.results.map(|it| operation.apply(it).unwrap()),
    }
}

fn choose(build: &mut Builder, test: Made, a: Made, b: Made) -> Made {
    let results =
        std::array::from_fn(|at| if test.results[at] != 0 { a.results[at] } else { b.results[at] });
    Made { value: build.select(test.value, a.value, b.value), results }
}

#[test]
fn floats_and_choices_stay_within_their_bounds() {
    use {Binary::*, Unary::*};
    for seed in 0..2000 {
        let (mut random, arena) = (fastrand::Rng::with_seed(seed), Arena::default());
        let build = &mut Builder::new(&arena);
        let mut inputs = [[0; 16]; 2];
        let mut integers = Vec::new();
        for (index, tried) in inputs.iter_mut().enumerate() {
            let scale = random.choice([3, 1000, 1 << 30]).unwrap();
            let low = random.i64(-scale..scale);
            let high = low + random.i64(1..scale);
            *tried = std::array::from_fn(|at| {
                [low, high, random.i64(low..=high), 0.clamp(low, high)][(at >> (2 * index)) % 4]
            });
            let value = build.variable(index as u32, Interval { low, high }, false);
            integers.push(Made { value, results: tried.map(|it| (it as u32).into()) });
        }
        let constant = |bits: u32| Made { value: bits.into(), results: [bits.into(); 16] };
        integers.extend([0, 5, u32::MAX].map(constant));
        let mut floats = [0.1, -3.0, 1e30].map(|it: f32| constant(it.to_bits())).to_vec();
        for _ in 0..24 {
            let [a, b] = [(); 2].map(|()| *random.choice(&integers).unwrap());
            let [x, y] = [(); 2].map(|()| *random.choice(&floats).unwrap());
            match random.u8(..7) {
                0 | 1 => floats.push(convert(
                    build,
                    random.choice([F32ConvertI32S, F32ConvertI32U]).unwrap(),
                    a,
                )),
                2 => floats.push(apply(
                    build,
                    random.choice([F32Add, F32Sub, F32Mul, F32Div, F32Min, F32Copysign]).unwrap(),
                    x,
                    y,
                )),
                3 => floats.push(convert(
                    build,
                    random.choice([F32Abs, F32Neg, F32Sqrt, F32Floor, F32Nearest]).unwrap(),
                    x,
                )),
                4 => integers.push(convert(
                    build,
                    random.choice([I32TruncSatF32S, I32TruncSatF32U]).unwrap(),
                    x,
                )),
                5 => integers.push(apply(build, random.choice([F32Lt, F32Gt]).unwrap(), x, y)),
                _ => {
                    let test = apply(
                        build,
                        random.choice([I32LtS, I32LeU, I32GtU, I32GeS, I32LtU]).unwrap(),
                        a,
                        b,
                    );
                    let other = *random.choice(&integers).unwrap();
                    let [yes, no] = [(); 2].map(|()| random.choice([a, b, other]).unwrap());
                    integers.push(choose(build, test, yes, no));
                }
            }
        }
        for Made { value, results } in integers {
            let (plan, bounds) = (Plan::new(&arena, [value]), arena.bounds(value, false));
            for (at, expected) in results.into_iter().enumerate() {
                let values: Vec<i64> =
                    plan.variables.iter().map(|&index| inputs[index as usize][at]).collect();
                assert_eq!(plan.evaluate(&values)[plan.roots[0]], expected, "seed {seed}");
                assert!(
                    (bounds.low..=bounds.high).contains(&(expected as i32).into()),
                    "seed {seed}"
                );
            }
        }
    }
}
