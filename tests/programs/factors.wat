;; A branch that ties three readings together, which only an SMT solver decides.
(module
  (import "env" "chip_analog_read" (func $read (param i32) (result i32)))
  (func (export "main")
    (i32.mul (call $read (i32.const 0)) (call $read (i32.const 1)))
    (i32.mul (call $read (i32.const 2)))
    (if (i32.eq (i32.const 1041537223)) (then unreachable))))
