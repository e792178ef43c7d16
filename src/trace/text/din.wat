;; Reads din lines in their usual spelling: a label from 0 to 2, one blank, perhaps 0x, up to 16 digits, and LF or CR LF.
;; Line ends are found 64 bytes at a time, so no line waits for the one before it. wasm-batch.ts lays out the columns.
(module
  (import "batch" "memory" (memory 1))
  ;; From byte n on, a mask of the last n bytes of a vector.
  (data (i32.const 16) "\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff\ff")
  ;; The access word of each label.
  (data (i32.const 32) "\01\04\00\00\02\04\00\00\00\04\00\00")
  ;; Vectors that are loaded stay in registers, where constants would be built again for every line.
  (data (i32.const 48) "0123456789abcdef")
  (data (i32.const 64) "\0a\40\09\0f\20\00\01\10")
  (data (i32.const 80) "\0f\0d\0b\09\07\05\03\01\0f\0d\0b\09\07\05\03\01")

  ;; Stops at the first other line. No line feed may lie in the 64 bytes from $end on.
  ;; Gives where it stopped, and the number of references.
  (func (export "read") (param $start i32) (param $end i32) (param $pc i32) (result i32 i32)
    (local $block i32) (local $ends i64) (local $feed i32) (local $last i32) (local $out i32)
    (local $opening i32) (local $label i32) (local $digits i32) (local $low i32)
    (local $text v128) (local $isLetter v128) (local $values v128) (local $mask v128)
    (local $hexDigits v128) (local $feeds v128) (local $beforeA v128) (local $nines v128) (local $fifteens v128)
    (local $lowerCase v128) (local $pairing v128) (local $order v128)
    (local.set $hexDigits (v128.load (i32.const 48)))
    (local.set $feeds (v128.load8_splat (i32.const 64)))
    (local.set $beforeA (v128.load8_splat (i32.const 65)))
    (local.set $nines (v128.load8_splat (i32.const 66)))
    (local.set $fifteens (v128.load8_splat (i32.const 67)))
    (local.set $lowerCase (v128.load8_splat (i32.const 68)))
    (local.set $pairing (v128.load16_splat (i32.const 70)))
    (local.set $order (v128.load (i32.const 80)))
    (local.set $block (local.get $start))

    (block $done
      (loop $blocks
        (local.set $ends (i64.or
          (i64.extend_i32_u (i32.or
            (i8x16.bitmask (i8x16.eq (local.get $feeds) (v128.load (local.get $block))))
            (i32.shl (i8x16.bitmask (i8x16.eq (local.get $feeds) (v128.load offset=16 (local.get $block)))) (i32.const 16))))
          (i64.shl (i64.extend_i32_u (i32.or
            (i8x16.bitmask (i8x16.eq (local.get $feeds) (v128.load offset=32 (local.get $block))))
            (i32.shl (i8x16.bitmask (i8x16.eq (local.get $feeds) (v128.load offset=48 (local.get $block)))) (i32.const 16))))
            (i64.const 32))))
        (if (i64.ne (local.get $ends) (i64.const 0)) (then
          (loop $lines
            (local.set $feed (i32.add (local.get $block) (i32.wrap_i64 (i64.ctz (local.get $ends)))))
            ;; 16 bytes before the end of the digits.
            (local.set $last (i32.sub (local.get $feed) (i32.const 16)))
            (if (i32.eq (i32.load8_u offset=15 (local.get $last)) (i32.const 13))
              (then (local.set $last (i32.sub (local.get $last) (i32.const 1)))))
            (local.set $opening (i32.load (local.get $start)))
            (local.set $label (i32.sub (i32.and (local.get $opening) (i32.const 0xffff)) (i32.const 0x2030)))
            (br_if $done (i32.gt_u (local.get $label) (i32.const 2)))
            ;; One less than their number.
            (local.set $digits (i32.add (i32.sub (local.get $last) (local.get $start)) (i32.const 13)))
            (if (i32.eq (i32.shr_u (local.get $opening) (i32.const 16)) (i32.const 0x7830))
              (then (local.set $digits (i32.sub (local.get $digits) (i32.const 2)))))
            (br_if $done (i32.gt_u (local.get $digits) (i32.const 15)))

            (local.set $mask (v128.load offset=1 (local.get $digits)))
            (local.set $text (v128.load (local.get $last)))
            (local.set $isLetter (i8x16.gt_s (local.get $text) (local.get $beforeA)))
            (local.set $values (v128.and (local.get $fifteens)
              (i8x16.add (local.get $text) (v128.and (local.get $isLetter) (local.get $nines)))))
            ;; A byte is a digit if its value, written out again, is that byte.
            (br_if $done (v128.any_true (v128.and (local.get $mask) (v128.xor
              (i8x16.swizzle (local.get $hexDigits) (local.get $values))
              (v128.or (local.get $text) (v128.and (local.get $isLetter) (local.get $lowerCase)))))))
            ;; Times 0x1001, the upper byte of each pair of digits holds both.
            (local.set $values (i8x16.swizzle
              (i16x8.mul (v128.and (local.get $values) (local.get $mask)) (local.get $pairing))
              (local.get $order)))

            (local.set $low (i32.and (i32x4.extract_lane 0 (local.get $values)) (i32.const -4)))
            (local.set $pc (select (local.get $low) (local.get $pc) (i32.eq (local.get $label) (i32.const 2))))
            (i32.store offset=0x10000 (local.get $out) (local.get $low))
            (v128.store32_lane offset=0x18140 1 (local.get $out) (local.get $values))
            (i32.store offset=0x20280 (local.get $out) (i32.load offset=32 (i32.shl (local.get $label) (i32.const 2))))
            (i32.store offset=0x283c0 (local.get $out) (local.get $pc))
            (local.set $out (i32.add (local.get $out) (i32.const 4)))
            (local.set $start (i32.add (local.get $feed) (i32.const 1)))
            (br_if $lines (i64.ne (i64.const 0)
              (local.tee $ends (i64.and (local.get $ends) (i64.sub (local.get $ends) (i64.const 1)))))))))
        (br_if $blocks (i32.lt_u (local.tee $block (i32.add (local.get $block) (i32.const 64))) (local.get $end)))))

    (local.get $start)
    (i32.shr_u (local.get $out) (i32.const 2))))
