;; Loops over every reference of a slice: its totals, and the sieve that spares a cache most of its hits.
(module
  (import "slice" "memory" (memory 1))
  (import "slice" "addressLow" (global $addressLow i32))
  (import "slice" "addressHigh" (global $addressHigh i32))
  (import "slice" "access" (global $access i32))
  (import "slice" "places" (global $places i32))
  (import "slice" "scratch" (global $scratch i32))

  ;; Gives the number of reads, and above bit 16 that of writes.
  (func (export "tally") (param $length i32) (result i32)
    (local $at i32) (local $end i32) (local $kinds v128) (local $sums v128)
    (local.set $at (global.get $access))
    (local.set $end (i32.add (local.get $at) (i32.shl (local.get $length) (i32.const 2))))
    (v128.store (local.get $end) (v128.const i32x4 0 0 0 0))
    (loop $group
      (local.set $kinds (v128.load (local.get $at)))
      (local.set $sums (i32x4.add (local.get $sums) (v128.and (v128.const i32x4 0x10001 0x10001 0x10001 0x10001)
        (v128.or (v128.and (local.get $kinds) (v128.const i32x4 1 1 1 1)) (i32x4.shl (local.get $kinds) (i32.const 15))))))
      (br_if $group (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end))))
    (i32.add
      (i32.add (i32x4.extract_lane 0 (local.get $sums)) (i32x4.extract_lane 1 (local.get $sums)))
      (i32.add (i32x4.extract_lane 2 (local.get $sums)) (i32x4.extract_lane 3 (local.get $sums)))))

  ;; Gives every bit that is set in the high half of an address.
  (func (export "highBits") (param $length i32) (result i32)
    (local $at i32) (local $end i32) (local $bits v128)
    (local.set $at (global.get $addressHigh))
    (local.set $end (i32.add (local.get $at) (i32.shl (local.get $length) (i32.const 2))))
    (v128.store (local.get $end) (v128.const i32x4 0 0 0 0))
    (loop $group
      (local.set $bits (v128.or (local.get $bits) (v128.load (local.get $at))))
      (br_if $group (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end))))
    (i32.or
      (i32.or (i32x4.extract_lane 0 (local.get $bits)) (i32x4.extract_lane 1 (local.get $bits)))
      (i32.or (i32x4.extract_lane 2 (local.get $bits)) (i32x4.extract_lane 3 (local.get $bits)))))

  ;; Runs a direct-mapped cache, and lists in `places` the references that miss it or make a line dirty. Gives their number.
  ;; A slot of `scratch` is a line's address in 64 bits, plus 1 if it is valid and 2 if it is dirty.
  ;; $writes has 2 set if lines can be dirty, and 1 if a write that misses leaves its line out.
  (func (export "sieve") (param $length i32) (param $shift i32) (param $slotMask i32) (param $dataOffset i32)
      (param $writes i32) (result i32)
    (local $at i32) (local $end i32) (local $out i32) (local $lows i32) (local $highs i32) (local $words i32)
    (local $slots i32) (local $side i32) (local $slot i32) (local $lineMask i32)
    (local $word i32) (local $first i32) (local $last i32) (local $key i32) (local $high i32) (local $held i32)
    (local.set $end (i32.shl (local.get $length) (i32.const 2)))
    (local.set $out (global.get $places))
    (local.set $lows (global.get $addressLow))
    (local.set $highs (global.get $addressHigh))
    (local.set $words (global.get $access))
    (local.set $slots (global.get $scratch))
    (local.set $lineMask (i32.shl (i32.const -1) (local.get $shift)))
    (loop $one
      (local.set $word (i32.load (i32.add (local.get $words) (local.get $at))))
      (local.set $first (i32.load (i32.add (local.get $lows) (local.get $at))))
      (local.set $high (i32.load (i32.add (local.get $highs) (local.get $at))))
      (local.set $last (i32.add (local.get $first) (i32.sub (i32.shr_u (local.get $word) (i32.const 8)) (i32.const 1))))
      (local.set $side (i32.add (local.get $slots)
        (select (local.get $dataOffset) (i32.const 0) (i32.and (local.get $word) (i32.const 3)))))
      (local.set $slot (i32.add (local.get $side)
        (i32.shl (i32.and (i32.shr_u (local.get $first) (local.get $shift)) (local.get $slotMask)) (i32.const 3))))
      ;; Made from the last byte, so that a reference which crosses lines differs from it in the test below.
      (local.set $key (i32.or (i32.and (local.get $last) (local.get $lineMask)) (i32.const 3)))
      (local.set $held (i32.load (local.get $slot)))
      (if (i32.or
            (i32.or
              (i32.xor (local.get $key)
                (i32.or (local.get $held) (i32.and (i32.xor (local.get $word) (i32.const 2)) (i32.const 2))))
              (i32.and (i32.xor (local.get $first) (local.get $last)) (local.get $lineMask)))
            (i32.xor (local.get $high) (i32.load offset=4 (local.get $slot))))
        (then
          (i32.store (local.get $out) (i32.shr_u (local.get $at) (i32.const 2)))
          (local.set $out (i32.add (local.get $out) (i32.const 4)))
          (if (i32.and (i32.xor (local.get $first) (local.get $last)) (local.get $lineMask))
            (then
              ;; It forgets the slots of all the lines that are crossed. $held counts those that are left.
              (local.set $held (i32.shr_u
                (i32.sub (local.get $last) (i32.and (local.get $first) (local.get $lineMask))) (local.get $shift)))
              (if (i32.gt_u (local.get $held) (local.get $slotMask)) (then (local.set $held (local.get $slotMask))))
              (loop $crossed
                (i32.store (i32.add (local.get $side) (i32.shl (i32.and (local.get $slotMask)
                  (i32.add (i32.shr_u (local.get $first) (local.get $shift)) (local.get $held))) (i32.const 3))) (i32.const 0))
                (br_if $crossed (i32.ge_s (local.tee $held (i32.sub (local.get $held) (i32.const 1))) (i32.const 0)))))
            (else
              (local.set $word (i32.and (local.get $word) (i32.const 2)))
              ;; A write that may have gone round the cache says nothing of what is in it.
              (if (i32.and (i32.and (i32.shr_u (local.get $word) (i32.const 1)) (local.get $writes)) (i32.or
                    (i32.ne (i32.or (local.get $held) (i32.const 2)) (local.get $key))
                    (i32.ne (local.get $high) (i32.load offset=4 (local.get $slot)))))
                (then (i32.store (local.get $slot) (i32.const 0)))
                (else
                  (i32.store (local.get $slot) (i32.or (i32.xor (local.get $key) (i32.const 2))
                    (i32.and (local.get $word) (local.get $writes))))
                  (i32.store offset=4 (local.get $slot) (local.get $high))))))))
      (br_if $one (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 4))) (local.get $end))))
    (i32.shr_u (i32.sub (local.get $out) (global.get $places)) (i32.const 2))))
