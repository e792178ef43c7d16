;; The one loop that sees every reference: it folds the fetches of a slice into runs, and lists the reads and writes.
;; Four references are taken at a time, unless a run starts among them.
(module
  (import "slice" "memory" (memory 1))
  ;; Where each column of 32-bit words starts.
  (import "slice" "addressLow" (global $addressLow i32))
  (import "slice" "addressHigh" (global $addressHigh i32))
  (import "slice" "access" (global $access i32))
  (import "slice" "dataPlaces" (global $dataPlaces i32))
  (import "slice" "places" (global $places i32))
  (import "slice" "before" (global $before i32))
  ;; Address 0 holds, for each set of four bits, a vector of the numbers of those that are set.

  ;; Gives the number of runs, and above bit 16 the number of reads and writes. $at, $listed and $runs count bytes.
  (func (export "split") (param $length i32) (param $blockMask i32) (result i32)
    (local $at i32) (local $end i32) (local $groupEnd i32) (local $listed i32) (local $runs i32)
    (local $lows i32) (local $highs i32) (local $words i32) (local $list i32)
    (local $word i32) (local $first i32) (local $last i32) (local $high i32) (local $bits i32)
    (local $runLow i32) (local $runHigh i32) (local $isOpen i32)
    (local $wordV v128) (local $firstV v128) (local $isFetchV v128) (local $runLowV v128) (local $runHighV v128)
    (local $maskV v128) (local $kindV v128)
    (local.set $end (i32.shl (local.get $length) (i32.const 2)))
    (local.set $lows (global.get $addressLow))
    (local.set $highs (global.get $addressHigh))
    (local.set $words (global.get $access))
    (local.set $list (global.get $dataPlaces))
    (local.set $maskV (i32x4.splat (local.get $blockMask)))
    (local.set $kindV (i32x4.splat (i32.const 3)))

    (block $done
      (loop $group
        (local.set $groupEnd (i32.add (local.get $at) (i32.const 16)))
        (block $singly
          (br_if $singly (i32.gt_u (local.get $groupEnd) (local.get $end)))
          (local.set $wordV (v128.load (i32.add (local.get $words) (local.get $at))))
          (local.set $firstV (v128.load (i32.add (local.get $lows) (local.get $at))))
          (local.set $isFetchV (i32x4.eq (v128.and (local.get $wordV) (local.get $kindV)) (v128.const i32x4 0 0 0 0)))
          (local.set $bits (i32x4.bitmask (local.get $isFetchV)))
          (br_if $singly (i32.and (local.get $bits) (i32.sub (local.get $isOpen) (i32.const 1))))
          ;; In a fetch's lane $isFetchV is -1, which turns the size into the distance to the last byte.
          (br_if $singly (v128.any_true (v128.and (local.get $isFetchV) (v128.or
            (v128.xor (v128.load (i32.add (local.get $highs) (local.get $at))) (local.get $runHighV))
            (v128.and (local.get $maskV) (v128.or
              (v128.xor (local.get $firstV) (local.get $runLowV))
              (v128.xor (local.get $runLowV) (i32x4.add
                (i32x4.add (local.get $firstV) (local.get $isFetchV))
                (i32x4.shr_u (local.get $wordV) (i32.const 8))))))))))
          (local.set $bits (i32.xor (local.get $bits) (i32.const 15)))
          (v128.store (i32.add (local.get $list) (local.get $listed)) (i32x4.add
            (v128.load (i32.shl (local.get $bits) (i32.const 4)))
            (i32x4.splat (i32.shr_u (local.get $at) (i32.const 2)))))
          (local.set $listed (i32.add (local.get $listed) (i32.shl (i32.popcnt (local.get $bits)) (i32.const 2))))
          (local.set $at (local.get $groupEnd))
          (br $group))

        (loop $one
          (br_if $done (i32.eq (local.get $at) (local.get $end)))
          (local.set $word (i32.load (i32.add (local.get $words) (local.get $at))))
          (local.set $first (i32.load (i32.add (local.get $lows) (local.get $at))))
          (local.set $high (i32.load (i32.add (local.get $highs) (local.get $at))))
          (local.set $last (i32.add (local.get $first) (i32.sub (i32.shr_u (local.get $word) (i32.const 8)) (i32.const 1))))
          ;; 1 for a read or a write.
          (local.set $bits (i32.ne (i32.and (local.get $word) (i32.const 3)) (i32.const 0)))
          (if (i32.and (i32.sub (local.get $bits) (i32.const 1)) (i32.or
                (i32.or (i32.eqz (local.get $isOpen)) (i32.xor (local.get $high) (local.get $runHigh)))
                (i32.and (local.get $blockMask) (i32.or
                  (i32.xor (local.get $first) (local.get $runLow))
                  (i32.xor (local.get $last) (local.get $runLow))))))
            (then
              (i32.store (i32.add (global.get $places) (local.get $runs)) (i32.shr_u (local.get $at) (i32.const 2)))
              (i32.store (i32.add (global.get $before) (local.get $runs))
                (i32.shr_u (i32.sub (local.get $at) (local.get $listed)) (i32.const 2)))
              (local.set $runs (i32.add (local.get $runs) (i32.const 4)))
              (local.set $runLowV (i32x4.splat (local.tee $runLow (local.get $last))))
              (local.set $runHighV (i32x4.splat (local.tee $runHigh (local.get $high))))
              ;; Past 4 GB the high half changes too, so nothing is folded into a fetch that crosses it.
              (local.set $isOpen (i32.ge_u (local.get $last) (local.get $first)))))
          (i32.store (i32.add (local.get $list) (local.get $listed)) (i32.shr_u (local.get $at) (i32.const 2)))
          (local.set $listed (i32.add (local.get $listed) (i32.shl (local.get $bits) (i32.const 2))))
          (br_if $one (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 4))) (local.get $groupEnd))))
        (br $group)))

    (i32.or (i32.shr_u (local.get $runs) (i32.const 2)) (i32.shl (local.get $listed) (i32.const 14)))))
