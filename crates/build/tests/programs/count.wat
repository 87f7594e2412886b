;; Counts down from 2, °C or not.
(module
  (import "env" "print_int" (func $print (param i32)))
  (global $total (mut i32) (i32.const 0))

  (func $add-up (param $step i32)
    (global.set $total
      (i32.add (global.get $total) (local.get $step))))

  (func (export "main") (local $left-over i32) (local f64)
    i32.const 2
    local.set $left-over
    loop $again
      (call $add-up (local.get $left-over))

      (local.tee $left-over (i32.sub (local.get $left-over) (i32.const 1)))
      br_if $again
    end
    (call $print (global.get $total))))
