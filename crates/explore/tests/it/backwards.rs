//! Working back from conditions, judged by trying every combination of inputs.

use fastrand::Rng;
use whatif_explore::Set;
use whatif_explore::expr::{Arena, Builder, Interval, Plan, Value};
use whatif_explore::solve::{Answer, work_back};
use whatif_vm::numeric::{Binary, Unary};

/// Some conditions on three inputs, of which the last may have too many values for a table.
fn conditions(random: &mut Rng, build: &mut Builder) -> (Vec<Value>, Vec<Set>) {
    use {Binary::*, Unary::*};
    let (mut narrow, mut wide, mut allowed) = (Vec::new(), Vec::new(), Vec::new());
    for (index, count) in [3, 4, random.choice([5, 5, 1100]).unwrap()].into_iter().enumerate() {
        let low = random.choice([-2, 0, 126, i64::from(i32::MAX) - count]).unwrap();
        narrow.push(build.variable(index as u32, Interval { low, high: low + count }, false));
        allowed.push(Set::between(low, low + count).without(&Set::between(low + 1, low + 1)));
    }
    wide.extend([build.unary(I64ExtendI32S, narrow[2]), Value::Bits(1 << 40), narrow[0]]);
    let mut flags = Vec::new();
    for _ in 0..16 {
        let [a, b, c] = [(); 3].map(|()| *random.choice(&narrow).unwrap());
        let [x, y] = [(); 2].map(|()| *random.choice(&wide).unwrap());
        let b = if random.bool() {
            b
        } else {
            random.choice([0, 1, 3, 127, 255, u32::MAX]).unwrap().into()
        };
        let sums = [I32Add, I32Sub, I32Mul, I32And, I32Or, I32Xor, I32Shl, I32ShrS];
        match random.u8(..9) {
            0 | 1 => narrow.push(build.binary(random.choice(sums).unwrap(), a, b)),
            2 => narrow.push(build.select(c, a, b)),
            3 => narrow.push(build.unary(random.choice([I32Extend8S, I32Eqz, I32Clz]).unwrap(), a)),
            4 => wide.push(build.select(c, x, y)),
            5 => wide.push(build.binary(random.choice([I64Add, I64Xor]).unwrap(), x, y)),
            6 => flags.push(build.binary(random.choice([I64LtS, I64Eq]).unwrap(), x, y)),
            _ => flags.push(build.binary(
                random.choice([I32Eq, I32Ne, I32LtS, I32GeU]).unwrap(),
                a,
                b,
            )),
        }
        narrow.extend(flags.last().filter(|_| random.u8(..4) == 0));
    }
    flags.retain(|flag| flag.bits().is_none());
    (flags, allowed)
}

fn has_solution(plan: &Plan, allowed: &[Set], chosen: &[i64]) -> bool {
    let Some(next) = allowed.get(chosen.len()) else { return plan.holds(chosen) };
    next.values().any(|value| has_solution(plan, allowed, &[chosen, &[value]].concat()))
}

#[test]
fn what_it_finds_or_rules_out_is_so() {
    let (mut found, mut ruled_out, mut left) = (0, 0, 0);
    let seeds = std::env::var("WHATIF_SEEDS").map_or(1500, |it| it.parse().unwrap());
    for seed in 0..seeds {
        let arena = Arena::default();
        let (roots, allowed) = conditions(&mut Rng::with_seed(seed), &mut Builder::new(&arena));
        let plan = Plan::new(&arena, roots);
        let allowed = Vec::from_iter(plan.variables.iter().map(|&it| allowed[it as usize].clone()));
        match work_back(&plan, &allowed, 1_000_000) {
            Answer::Found(values) => {
                assert!(values.iter().zip(&allowed).all(|(&it, set)| set.contains(it)), "{seed}");
                assert!(plan.holds(&values), "{seed}");
                found += 1;
            }
            Answer::Impossible => {
                assert!(!has_solution(&plan, &allowed, &[]), "{seed}");
                ruled_out += 1;
            }
            Answer::Unknown => left += 1,
        }
    }
    assert!(found.min(ruled_out) > left, "{found} found, {ruled_out} ruled out, {left} left");
}
