;; Takes every pin number, all of its table and memory, and the whole call stack.
(module
  (import "env" "chip_digital_write" (func $write (param i32 i32)))
  (import "env" "pow" (func $pow (param f64 f64) (result f64)))
  (import "env" "sin" (func $sin (param f64) (result f64)))
  (memory 0)
  (table 0 funcref)
  (data "PADDING")
  (func $descend (call $descend))
  (func (export "main") (local $pin i32)
    (loop $grow (br_if $grow (i32.ge_s (memory.grow (i32.const 1)) (i32.const 0))))
    (drop (table.grow (ref.null func) (i32.const 256)))
    (f64.store (i32.const 65528) (call $sin (call $pow (f64.const 1.7) (f64.const 900))))
    (loop $next
      (call $write (local.get $pin) (i32.const 1))
      (local.set $pin (i32.add (local.get $pin) (i32.const 1)))
      (br_if $next (i32.lt_u (local.get $pin) (i32.const 256))))
    (call $descend)))
