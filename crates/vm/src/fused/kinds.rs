//! The kinds of fused operation.
//!
//! Unless a kind says otherwise, `a` is the slot written and `b` and `c` are the slots read. In an
//! `_IMM` kind, `imm` is the last operand. A jump tests slot `a` against slot `imm` or the number
//! `imm`, goes `b` operations on, and moves the pc by `c`.

use crate::numeric::{Binary, Unary};
use crate::{Load, Width};

/// Calls `$then!` with the operations that have kinds of their own, for speed.
macro_rules! with_specialised {
    ($then:ident) => {
        $then! {
            jumps {
                I32Eq: JUMP_EQ JUMP_EQ_IMM, I32Ne: JUMP_NE JUMP_NE_IMM,
                I32LtS: JUMP_LT_S JUMP_LT_S_IMM, I32LtU: JUMP_LT_U JUMP_LT_U_IMM,
                I32GtS: JUMP_GT_S JUMP_GT_S_IMM, I32GtU: JUMP_GT_U JUMP_GT_U_IMM,
                I32LeS: JUMP_LE_S JUMP_LE_S_IMM, I32LeU: JUMP_LE_U JUMP_LE_U_IMM,
                I32GeS: JUMP_GE_S JUMP_GE_S_IMM, I32GeU: JUMP_GE_U JUMP_GE_U_IMM,
            }
            with_immediate {
                I32Add: ADD ADD_IMM, I32Sub: SUB SUB_IMM, I32Mul: MUL MUL_IMM,
                I32And: AND AND_IMM, I32Or: OR OR_IMM, I32Xor: XOR XOR_IMM,
                I32Shl: SHL SHL_IMM, I32ShrS: SHR_S SHR_S_IMM, I32ShrU: SHR_U SHR_U_IMM,
                I32Rotl: ROTL ROTL_IMM, I32Eq: EQ EQ_IMM, I32Ne: NE NE_IMM,
                I32LtS: LT_S LT_S_IMM, I32LtU: LT_U LT_U_IMM,
                I32GtS: GT_S GT_S_IMM, I32GtU: GT_U GT_U_IMM,
                I64Add: ADD_64 ADD_64_IMM, I64And: AND_64 AND_64_IMM,
                I64Shl: SHL_64 SHL_64_IMM, I64ShrU: SHR_U_64 SHR_U_64_IMM,
                F32Add: ADD_F32 ADD_F32_IMM, F32Mul: MUL_F32 MUL_F32_IMM,
            }
            binaries {
                I64Sub: SUB_64, I64Mul: MUL_64, I64Or: OR_64, I64Xor: XOR_64,
                F32Sub: SUB_F32, F32Div: DIV_F32,
                F64Add: ADD_F64, F64Sub: SUB_F64, F64Mul: MUL_F64, F64Div: DIV_F64,
            }
            unaries { I32Eqz: EQZ, I32WrapI64: WRAP, I64ExtendI32S: EXTEND_S, }
            loads {
                U8: LOAD_U8, U16: LOAD_U16, U32: LOAD_U32, U64: LOAD_U64,
                S8To32: LOAD_S8, S16To32: LOAD_S16,
                S8To64: LOAD_S8_64, S16To64: LOAD_S16_64, S32To64: LOAD_S32_64,
            }
            stores {
                W8: STORE_8 STORE_8_IMM, W16: STORE_16 STORE_16_IMM,
                W32: STORE_32 STORE_32_IMM, W64: STORE_64 STORE_64_IMM,
            }
        }
    };
}
pub(super) use with_specialised;

macro_rules! number {
    ($($(#[$doc:meta])* $name:ident)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Number { $($name),* }
        $($(#[$doc])* pub(super) const $name: u8 = Number::$name as u8;)*
        const _: () = assert!([$($name),*].len() <= super::ARMED as usize);
    };
}

macro_rules! define {
    (
        jumps { $($test:ident: $jump:ident $jump_imm:ident,)* }
        with_immediate { $($paired:ident: $slots:ident $imm:ident,)* }
        binaries { $($binary:ident: $binary_kind:ident,)* }
        unaries { $($unary:ident: $unary_kind:ident,)* }
        loads { $($load:ident: $load_kind:ident,)* }
        stores { $($width:ident: $store:ident $store_imm:ident,)* }
    ) => {
        number! {
            /// Leaves fused code.
            EXIT
            NOP
            COPY
            /// Copies `b` and `c` to `a` and the slot after it.
            COPY_TWO
            /// The bits are `imm`, then `b`, then `c`.
            CONST
            /// `imm` is the slot of the condition.
            SELECT
            /// `imm` is the global.
            GLOBAL_GET
            /// `imm` is the global, and `b` the slot read.
            GLOBAL_SET
            /// Any operation; `imm` is its number.
            UNARY
            /// Any operation; `imm` is its number.
            BINARY
            /// Any operation; `c` is its number.
            BINARY_IMM
            /// `imm` minus `b`, in 32 bits.
            SUB_FROM_IMM
            /// Calls function `imm`, whose arguments start at slot `a`.
            CALL
            /// Like `CALL`, through entry `b` (a slot) of table `c`, expecting signature `imm`.
            CALL_INDIRECT
            /// `imm` is the pc after the return instruction.
            RETURN
            /// Like `RETURN`, with slot `b` as the result.
            RETURN_VALUE
            /// Takes one of the `imm + 1` jumps that follow, by slot `a`.
            JUMP_TABLE
            JUMP
            $($jump $jump_imm)*
            $($slots $imm)*
            $($binary_kind)*
            $($unary_kind)*
            $(/** `b` is the address, and `imm` the offset. */ $load_kind)*
            $(
                /** `b` is the address, `c` the value, and `imm` the offset. */ $store
                /** `b` is the address, `imm` the value, and `c` the offset. */ $store_imm
            )*
        }

        pub(super) fn is_jump(kind: u8) -> bool {
            matches!(kind, JUMP $(| $jump | $jump_imm)*)
        }

        /// The jumps on a comparison of two slots, and of a slot and a number.
        pub(super) fn jump(test: Binary) -> Option<(u8, u8)> {
            match test {
                $(Binary::$test => Some(($jump, $jump_imm)),)*
                _ => None,
            }
        }

        /// The kinds for two slots, and for a slot and a number.
        pub(super) fn binary(operation: Binary) -> (u8, u8) {
            match operation {
                $(Binary::$paired => ($slots, $imm),)*
                $(Binary::$binary => ($binary_kind, BINARY_IMM),)*
                _ => (BINARY, BINARY_IMM),
            }
        }

        pub(super) fn unary(operation: Unary) -> u8 {
            match operation {
                $(Unary::$unary => $unary_kind,)*
                _ => UNARY,
            }
        }

        pub(super) fn load(load: Load) -> u8 {
            match load {
                $(Load::$load => $load_kind,)*
            }
        }

        /// The kinds that store a slot, and a number.
        pub(super) fn store(width: Width) -> (u8, u8) {
            match width {
                $(Width::$width => ($store, $store_imm),)*
            }
        }
    };
}

with_specialised!(define);
