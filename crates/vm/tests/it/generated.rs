//! Modules from wasm-smith: our results against wasmi's, and fused code against plain code.

use arbitrary::Unstructured;
use fastrand::Rng;
use wasm_smith::{Config, InstructionKind, InstructionKinds};
use wasmi::{TrapCode, Val};
use whatif_program::lower::Translation;
use whatif_vm::{Limits, Machine, Module, Origin, Stop, Trap};

use crate::support::{lower, rounds};

const LIMITS: Limits = Limits { memory_pages: 2, call_depth: 200, ..Limits::HOST };

pub fn generate(seed: u64) -> Vec<u8> {
    use InstructionKind::*;
    let mut rng = Rng::with_seed(seed);
    // Small numbers make addresses that lie inside memory, and conditions that go both ways.
    let entropy: Vec<u8> =
        (0..6000).map(|_| if rng.u8(..4) == 0 { rng.u8(..2) } else { rng.u8(..) }).collect();
    let kinds: &[InstructionKind] = match seed % 3 {
        0 => &[NumericInt, Variable, Parametric, Control, MemoryInt],
        _ => &[Numeric, Variable, Parametric, Control, Memory, Table, Reference],
    };
    let config = Config {
        allowed_instructions: InstructionKinds::new(kinds),
        disallow_traps: seed.is_multiple_of(2),
        export_everything: true,
        allow_start_export: false,
        min_types: 1,
        max_types: 5,
        min_funcs: 1,
        max_funcs: 4,
        max_globals: 5,
        max_imports: 0,
        max_instructions: 300,
        min_memories: 1,
        max_memories: 1,
        max_memory32_bytes: 2 << 16,
        memory_max_size_required: true,
        max_tables: 2,
        max_table_elements: 50,
        table_max_size_required: true,
        max_data_segments: 3,
        max_element_segments: 3,
        max_elements: 5,
        simd_enabled: false,
        relaxed_simd_enabled: false,
        threads_enabled: false,
        exceptions_enabled: false,
        gc_enabled: false,
        tail_call_enabled: false,
        memory64_enabled: false,
        wide_arithmetic_enabled: false,
        extended_const_enabled: false,
        custom_page_sizes_enabled: false,
        compact_imports_enabled: false,
        ..Config::default()
    };
    let mut module = wasm_smith::Module::new(config, &mut Unstructured::new(&entropy)).unwrap();
    module.ensure_termination(300).unwrap();
    module.to_bytes()
}

fn bits(value: &Val) -> Option<u64> {
    match value {
        Val::I32(value) => Some((*value as u32).into()),
        Val::I64(value) => Some(*value as u64),
        Val::F32(value) => Some(value.to_bits().into()),
        Val::F64(value) => Some(value.to_bits()),
        _ => None,
    }
}

fn trap_code(trap: Trap) -> TrapCode {
    match trap {
        Trap::Unreachable => TrapCode::UnreachableCodeReached,
        Trap::DivideByZero => TrapCode::IntegerDivisionByZero,
        Trap::IntegerOverflow => TrapCode::IntegerOverflow,
        Trap::InvalidConversion => TrapCode::BadConversionToInteger,
        Trap::MemoryOutOfBounds => TrapCode::MemoryOutOfBounds,
        Trap::TableOutOfBounds | Trap::UndefinedElement => TrapCode::TableOutOfBounds,
        Trap::UninitializedElement => TrapCode::IndirectCallToNull,
        Trap::SignatureMismatch => TrapCode::BadSignature,
        other => panic!("{other}"),
    }
}

#[test]
fn generated_modules_behave_as_on_wasmi() {
    let mut compared = 0;
    'modules: for seed in 0..rounds(300) {
        let wasm = generate(seed);
        let Translation { assembler, functions, globals, .. } = lower(&wasm);
        let module = assembler.finish(&[]);
        let mut store = wasmi::Store::new(&wasmi::Engine::default(), ());
        let theirs = wasmi::Module::new(store.engine(), &wasm).unwrap();
        let (instance, machine) =
            (wasmi::Instance::new(&mut store, &theirs, &[]), Machine::new(&module, LIMITS));
        assert_eq!(instance.is_ok(), machine.is_ok(), "seed {seed}");
        let (Ok(instance), Ok(mut machine)) = (instance, machine) else { continue };

        for (name, index) in &functions {
            let function = instance.get_func(&store, name).unwrap();
            let zeros = |types: &[wasmi::ValType]| {
                types.iter().map(|&each| Val::default_for_ty(each)).collect::<Vec<_>>()
            };
            let (arguments, mut results) =
                (zeros(function.ty(&store).params()), zeros(function.ty(&store).results()));
            let outcome = function
                .call(&mut store, &arguments, &mut results)
                .map_err(|error| error.as_trap_code());
            machine.unwind();
            machine.enter(&module, *index, &[], Origin::Startup).unwrap();
            let agree = |ours: u64, theirs: &Val| bits(theirs).is_none_or(|theirs| ours == theirs);
            match machine.run(&module, u64::MAX) {
                Stop::Trapped(Trap::StackExhausted) => continue 'modules,
                Stop::Trapped(trap) => {
                    assert_eq!(outcome, Err(Some(trap_code(trap))), "seed {seed}")
                }
                stop => {
                    assert_eq!((stop, outcome), (Stop::Finished, Ok(())), "seed {seed}");
                    assert!(
                        machine
                            .stack()
                            .iter()
                            .zip(&results)
                            .all(|(&ours, theirs)| agree(ours, theirs)),
                        "seed {seed}"
                    );
                }
            }
            for (name, index) in &globals {
                let theirs = instance.get_global(&store, name).unwrap().get(&store);
                assert!(agree(machine.globals()[*index as usize], &theirs), "seed {seed}");
            }
            let memory = instance.exports(&store).find_map(wasmi::Export::into_memory).unwrap();
            assert!(machine.memory() == memory.data(&store), "seed {seed}");
            compared += 1;
        }
    }
    assert!(compared > rounds(300) / 2, "only {compared} calls were compared");
}

/// Stops fused code at random counts and breakpoints, where it must be in plain code's very state.
pub fn assert_tiers_agree(module: &Module, start: &Machine, rng: &mut Rng, label: &str) {
    let plain_module = module.fused_within(0);
    let mut module = if rng.u8(..4) == 0 {
        module.fused_within(rng.usize(..=size_of_val(module.words())))
    } else {
        module.clone()
    };
    let (mut fused, mut plain) = (start.clone(), start.clone());
    for _ in 0..60 {
        module.set_breakpoint(rng.u32(..module.code_len()), rng.bool());
        let (at_least, before) = (rng.u64(1..200), fused.instructions());
        let at_most = at_least
            + if rng.u8(..4) == 0 { rng.u64(..u64::from(module.code_len()) * 2) } else { 1 << 20 };
        let stop = fused.run_slice(&module, at_least, at_most);
        let steps = fused.instructions() - before;
        assert!(
            steps <= at_most && (stop != Stop::Budget || steps >= at_least),
            "{label}: {steps} steps"
        );
        for step in 0..steps {
            assert!(
                step == 0 || !module.has_breakpoint(plain.pc()),
                "{label}: ran past a breakpoint"
            );
            plain.run(&plain_module, 1);
        }
        assert_eq!(
            (fused.pc(), fused.stack(), fused.status()),
            (plain.pc(), plain.stack(), plain.status()),
            "{label}"
        );
        assert_eq!(fused.state_hash(), plain.state_hash(), "{label}");
        if matches!(stop, Stop::Finished | Stop::Trapped(_)) {
            return;
        }
    }
}

#[test]
fn fused_code_stops_in_the_states_of_plain_code() {
    for seed in 0..rounds(300) {
        let Translation { assembler, functions, .. } = lower(&generate(seed));
        let module = assembler.finish(&[]);
        let Ok(fresh) = Machine::new(&module, LIMITS) else { continue };
        let mut rng = Rng::with_seed(seed);
        for (_, function) in functions {
            let mut machine = fresh.clone();
            machine.enter(&module, function, &[], Origin::Startup).unwrap();
            assert_tiers_agree(&module, &machine, &mut rng, &format!("seed {seed}"));
        }
    }
}
