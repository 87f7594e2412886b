//! Lowers the operators that need no context.

use wasmparser::Operator;
use whatif_vm::numeric::{Binary, Unary};
use whatif_vm::{Instr, Load, Width};

/// The bits that an operator pushes, if it is a constant.
pub(super) fn constant(operator: &Operator) -> Option<u64> {
    Some(match *operator {
        Operator::I32Const { value } => (value as u32).into(),
        Operator::I64Const { value } => value as u64,
        Operator::F32Const { value } => value.bits().into(),
        Operator::F64Const { value } => value.bits(),
        Operator::RefNull { .. } => 0,
        Operator::RefFunc { function_index } => u64::from(function_index) + 1,
        _ => return None,
    })
}

/// Any operator of WebAssembly 2.0 but SIMD, blocks, branches and `call_indirect`.
pub(super) fn straight(operator: &Operator) -> Option<Instr> {
    use Operator::*;
    let load =
        |load, memarg: wasmparser::MemArg| Instr::Load { load, offset: memarg.offset as u32 };
    let store =
        |width, memarg: wasmparser::MemArg| Instr::Store { width, offset: memarg.offset as u32 };
    Some(match *operator {
        Nop => Instr::Nop,
        Unreachable => Instr::Unreachable,
        Call { function_index } => Instr::Call(function_index),
        Drop => Instr::Drop,
        Select | TypedSelect { .. } => Instr::Select,
        LocalGet { local_index } => Instr::LocalGet(local_index),
        LocalSet { local_index } => Instr::LocalSet(local_index),
        LocalTee { local_index } => Instr::LocalTee(local_index),
        GlobalGet { global_index } => Instr::GlobalGet(global_index),
        GlobalSet { global_index } => Instr::GlobalSet(global_index),
        RefIsNull => Instr::Unary(Unary::I32Eqz),
        I32Load8U { memarg } | I64Load8U { memarg } => load(Load::U8, memarg),
        I32Load16U { memarg } | I64Load16U { memarg } => load(Load::U16, memarg),
        I32Load { memarg } | F32Load { memarg } | I64Load32U { memarg } => load(Load::U32, memarg),
        I64Load { memarg } | F64Load { memarg } => load(Load::U64, memarg),
        I32Load8S { memarg } => load(Load::S8To32, memarg),
        I32Load16S { memarg } => load(Load::S16To32, memarg),
        I64Load8S { memarg } => load(Load::S8To64, memarg),
        I64Load16S { memarg } => load(Load::S16To64, memarg),
        I64Load32S { memarg } => load(Load::S32To64, memarg),
        I32Store8 { memarg } | I64Store8 { memarg } => store(Width::W8, memarg),
        I32Store16 { memarg } | I64Store16 { memarg } => store(Width::W16, memarg),
        I32Store { memarg } | F32Store { memarg } | I64Store32 { memarg } => {
            store(Width::W32, memarg)
        }
        I64Store { memarg } | F64Store { memarg } => store(Width::W64, memarg),
        MemorySize { .. } => Instr::MemorySize,
        MemoryGrow { .. } => Instr::MemoryGrow,
        MemoryFill { .. } => Instr::MemoryFill,
        MemoryCopy { .. } => Instr::MemoryCopy,
        MemoryInit { data_index, .. } => Instr::MemoryInit(data_index),
        DataDrop { data_index } => Instr::DataDrop(data_index),
        TableGet { table } => Instr::TableGet(table),
        TableSet { table } => Instr::TableSet(table),
        TableSize { table } => Instr::TableSize(table),
        TableGrow { table } => Instr::TableGrow(table),
        TableFill { table } => Instr::TableFill(table),
        TableCopy { dst_table, src_table } => Instr::TableCopy { to: dst_table, from: src_table },
        TableInit { elem_index, table } => Instr::TableInit { table, segment: elem_index },
        ElemDrop { elem_index } => Instr::ElemDrop(elem_index),
        _ => return constant(operator).map(Instr::Const).or_else(|| numeric(operator)),
    })
}

fn numeric(operator: &Operator) -> Option<Instr> {
    macro_rules! by_name {
        (Unary { $($unary:ident)* } Binary { $($binary:ident)* }) => {
            match operator {
                $(Operator::$unary => Some(Instr::Unary(Unary::$unary)),)*
                $(Operator::$binary => Some(Instr::Binary(Binary::$binary)),)*
                _ => None,
            }
        };
    }
    by_name! {
        Unary {
            I32Eqz I32Clz I32Ctz I32Popcnt I32Extend8S I32Extend16S I64Eqz I64Clz I64Ctz I64Popcnt
            I64Extend8S I64Extend16S I64Extend32S F32Abs F32Neg F32Ceil F32Floor F32Trunc F32Nearest
            F32Sqrt F64Abs F64Neg F64Ceil F64Floor F64Trunc F64Nearest F64Sqrt I32WrapI64
            I64ExtendI32S I64ExtendI32U I32TruncF32S I32TruncF32U I32TruncF64S I32TruncF64U
            I64TruncF32S I64TruncF32U I64TruncF64S I64TruncF64U I32TruncSatF32S I32TruncSatF32U
            I32TruncSatF64S I32TruncSatF64U I64TruncSatF32S I64TruncSatF32U I64TruncSatF64S
            I64TruncSatF64U F32ConvertI32S F32ConvertI32U F32ConvertI64S F32ConvertI64U F32DemoteF64
            F64ConvertI32S F64ConvertI32U F64ConvertI64S F64ConvertI64U F64PromoteF32
            I32ReinterpretF32 I64ReinterpretF64 F32ReinterpretI32 F64ReinterpretI64
        }
        Binary {
            I32Eq I32Ne I32LtS I32LtU I32GtS I32GtU I32LeS I32LeU I32GeS I32GeU I32Add I32Sub I32Mul
            I32DivS I32DivU I32RemS I32RemU I32And I32Or I32Xor I32Shl I32ShrS I32ShrU I32Rotl
            I32Rotr I64Eq I64Ne I64LtS I64LtU I64GtS I64GtU I64LeS I64LeU I64GeS I64GeU I64Add
            I64Sub I64Mul I64DivS I64DivU I64RemS I64RemU I64And I64Or I64Xor I64Shl I64ShrS I64ShrU
            I64Rotl I64Rotr F32Eq F32Ne F32Lt F32Gt F32Le F32Ge F32Add F32Sub F32Mul F32Div F32Min
            F32Max F32Copysign F64Eq F64Ne F64Lt F64Gt F64Le F64Ge F64Add F64Sub F64Mul F64Div
            F64Min F64Max F64Copysign
        }
    }
}
