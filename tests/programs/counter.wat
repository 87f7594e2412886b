(module
  (import "env" "chip_delay" (func $delay (param i32)))
  (memory 1)
  (global $rounds (mut i32) (i32.const 0))
  (func (export "main")
    (loop $again
      (global.set $rounds (i32.add (global.get $rounds) (i32.const 1)))
      (i32.store (i32.const 60000) (global.get $rounds))
      (call $delay (i32.const 1))
      (br $again))))
