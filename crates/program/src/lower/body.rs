//! Lowers one function body: structured control becomes jumps.

use wasmparser::{
    BlockType, FrameKind, FuncValidator, FunctionBody, Operator, OperatorsReader,
    ValidatorResources,
};
use whatif_vm::{Branch, Instr};

use super::{LowerError, Translation, operators};

/// A C `switch` nests one block for each case, so real programs reach thousands.
const MOST_NESTING: usize = 100_000;

/// Until the body has been read, branch targets are indices into its labels.
struct Block {
    label: u32,
    /// The label for a false condition, in an `if` that has not reached `else`.
    otherwise: Option<u32>,
    is_loop: bool,
    /// Whether anything leads into the block.
    is_live: bool,
    /// Whether a live branch leads to its label.
    is_target: bool,
}

struct Lowering<'a> {
    translation: &'a mut Translation,
    first_pc: u32,
    instrs: Vec<Instr>,
    blocks: Vec<Block>,
    /// The pc of each label.
    labels: Vec<u32>,
    tables: Vec<Vec<Branch>>,
    /// Whether anything leads to the next instruction.
    is_live: bool,
}

/// Validates a body and adds it to the translation. Returns its instructions.
pub(super) fn lower(
    translation: &mut Translation,
    validator: &mut FuncValidator<ValidatorResources>,
    signature: u32,
    body: &FunctionBody,
) -> Result<Vec<Instr>, LowerError> {
    let mut reader = body.get_binary_reader();
    validator.read_locals(&mut reader)?;
    let mut operators = OperatorsReader::new(reader);
    let mut lowering = Lowering {
        first_pc: translation.assembler.next_pc(),
        translation,
        instrs: Vec::new(),
        blocks: vec![Block {
            label: 0,
            otherwise: None,
            is_loop: false,
            is_live: true,
            is_target: false,
        }],
        labels: vec![Branch::RETURN],
        tables: Vec::new(),
        is_live: true,
    };
    let mut most_operands = 0;
    while !operators.eof() {
        let (operator, offset) = operators.read_with_offset()?;
        let height = validator.operand_stack_height();
        validator.op(offset, &operator)?;
        most_operands = most_operands.max(validator.operand_stack_height());
        let instr = lowering.operator(&operator, validator, height)?;
        lowering.instrs.push(instr);
        lowering.translation.offsets.push(offset as u32);
        if lowering.blocks.len() > MOST_NESTING {
            return Err(LowerError::TooDeep { limit: MOST_NESTING, offset });
        }
    }
    operators.finish()?;
    lowering.resolve_labels();
    let Lowering { translation, instrs, .. } = lowering;
    // The validator allows 50,000 locals.
    let locals = validator.len_locals() as u16;
    translation.assembler.add_function(
        translation.types.canonical(signature),
        locals,
        most_operands,
        &instrs,
    )?;
    Ok(instrs)
}

impl Lowering<'_> {
    /// `validator` has accepted the operator; `height` is the operand stack's before it.
    fn operator(
        &mut self,
        operator: &Operator,
        validator: &FuncValidator<ValidatorResources>,
        height: u32,
    ) -> Result<Instr, LowerError> {
        let was_live = self.is_live;
        let instr = match *operator {
            Operator::Block { .. } | Operator::Loop { .. } => {
                self.open(matches!(operator, Operator::Loop { .. }), None);
                Instr::Nop
            }
            Operator::If { .. } => {
                let otherwise = self.new_label();
                self.open(false, Some(otherwise));
                Instr::If { otherwise }
            }
            Operator::Else => self.start_else(),
            Operator::End => self.close(),
            _ if !was_live => Instr::Unreachable,
            Operator::Br { relative_depth } => {
                Instr::Br(self.branch(validator, relative_depth, height))
            }
            Operator::BrIf { relative_depth } => {
                Instr::BrIf(self.branch(validator, relative_depth, height - 1))
            }
            Operator::BrTable { ref targets } => {
                let depths = targets.targets().chain([Ok(targets.default())]);
                let entries = depths.map(|depth| Ok(self.branch(validator, depth?, height - 1)));
                let entries = entries.collect::<Result<_, LowerError>>()?;
                self.tables.push(entries);
                Instr::BrTable { table: self.tables.len() as u32 - 1, cases: targets.len() }
            }
            Operator::Return => Instr::Br(Branch::to(0)),
            Operator::CallIndirect { type_index, table_index } => Instr::CallIndirect {
                signature: self.translation.types.canonical(type_index),
                table: table_index,
            },
            _ => operators::straight(operator).ok_or(LowerError::Unsupported {
                feature: "an instruction from after WebAssembly 2.0",
                remedy: "build it with the compiler's default features",
            })?,
        };
        if matches!(
            operator,
            Operator::Br { .. }
                | Operator::BrTable { .. }
                | Operator::Return
                | Operator::Unreachable
        ) {
            self.is_live = false;
        }
        Ok(if was_live { instr } else { Instr::Unreachable })
    }

    /// A label at the instruction after the one in hand, until it is moved.
    fn new_label(&mut self) -> u32 {
        self.labels.push(self.next_pc());
        self.labels.len() as u32 - 1
    }

    fn next_pc(&self) -> u32 {
        self.first_pc + self.instrs.len() as u32 + 1
    }

    fn open(&mut self, is_loop: bool, otherwise: Option<u32>) {
        let label = self.new_label();
        self.blocks.push(Block {
            label,
            otherwise,
            is_loop,
            is_live: self.is_live,
            is_target: false,
        });
    }

    fn start_else(&mut self) -> Instr {
        let next_pc = self.next_pc();
        let Some(block) = self.blocks.last_mut() else { return Instr::Unreachable };
        if let Some(otherwise) = block.otherwise.take() {
            self.labels[otherwise as usize] = next_pc;
        }
        block.is_target |= self.is_live;
        self.is_live = block.is_live;
        Instr::Br(Branch::to(block.label))
    }

    fn close(&mut self) -> Instr {
        let Some(block) = self.blocks.pop().filter(|_| !self.blocks.is_empty()) else {
            return Instr::Br(Branch::to(0));
        };
        if !block.is_loop {
            for label in block.otherwise.into_iter().chain([block.label]) {
                self.labels[label as usize] = self.next_pc();
            }
            self.is_live |= block.is_target || (block.is_live && block.otherwise.is_some());
        }
        Instr::Nop
    }

    /// A branch out of `depth` blocks, from an operand stack of `height`.
    fn branch(
        &mut self,
        validator: &FuncValidator<ValidatorResources>,
        depth: u32,
        height: u32,
    ) -> Branch {
        let index = self.blocks.len() - 1 - depth as usize;
        self.blocks[index].is_target = true;
        let Some(frame) = validator.get_control_frame(depth as usize).filter(|_| index > 0) else {
            return Branch::to(0);
        };
        let is_loop = frame.kind == FrameKind::Loop;
        let keep = match frame.block_type {
            BlockType::Empty => 0,
            BlockType::Type(_) => u32::from(!is_loop),
            BlockType::FuncType(index) if is_loop => {
                self.translation.types.get(index).params().len() as u32
            }
            BlockType::FuncType(index) => self.translation.types.get(index).results().len() as u32,
        };
        let drop = height - keep - frame.height as u32;
        // With nothing to discard, nothing needs to move.
        Branch { target: self.blocks[index].label, keep: if drop == 0 { 0 } else { keep }, drop }
    }

    fn resolve_labels(&mut self) {
        let resolve = |label: &mut u32| *label = self.labels[*label as usize];
        for instr in &mut self.instrs {
            match instr {
                Instr::Br(branch) | Instr::BrIf(branch) => resolve(&mut branch.target),
                Instr::If { otherwise } => resolve(otherwise),
                Instr::BrTable { table, .. } => {
                    let entries = &mut self.tables[*table as usize];
                    entries.iter_mut().for_each(|branch| resolve(&mut branch.target));
                    *table = self.translation.assembler.add_branch_table(entries);
                }
                _ => {}
            }
        }
    }
}
