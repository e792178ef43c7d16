;; Turns the shapes and differences of a frame into references. wasm-batch.ts lays out the columns.
;; The four predictions lie at 0. From 0x100, each shape has 32 bytes, as unpack.ts writes them: its access word, high
;; half, mask, bias, width, the address of its prediction, and its size.
(module
  (import "batch" "memory" (memory 1))

  ;; Gives where the differences end, or -1 for a shape that is not among the $known; and the last fetch.
  (func (export "unpack") (param $tag i32) (param $count i32) (param $known i32) (param $pc i32) (result i32 i32)
    (local $at i32) (local $end i32) (local $out i32) (local $shape i32) (local $prediction i32) (local $low i32)
    (local.set $at (local.tee $end (i32.add (local.get $tag) (local.get $count))))
    (local.set $known (i32.shl (local.get $known) (i32.const 5)))
    (if (local.get $count) (then
      (loop $next
        (local.set $shape (i32.shl (i32.load8_u (local.get $tag)) (i32.const 5)))
        (if (i32.ge_u (local.get $shape) (local.get $known)) (then (return (i32.const -1) (i32.const 0))))
        (local.set $prediction (i32.load offset=0x114 (local.get $shape)))
        (local.set $low (i32.add (i32.load (local.get $prediction)) (i32.sub
          (i32.and (i32.load (local.get $at)) (i32.load offset=0x108 (local.get $shape)))
          (i32.load offset=0x10c (local.get $shape)))))
        (i32.store (local.get $prediction) (i32.add (local.get $low) (i32.load offset=0x118 (local.get $shape))))
        (local.set $at (i32.add (local.get $at) (i32.load offset=0x110 (local.get $shape))))
        (local.set $pc (select (local.get $pc) (local.get $low) (local.get $prediction)))
        (i32.store offset=0x10000 (local.get $out) (local.get $low))
        (i32.store offset=0x18140 (local.get $out) (i32.load offset=0x104 (local.get $shape)))
        (i32.store offset=0x20280 (local.get $out) (i32.load offset=0x100 (local.get $shape)))
        (i32.store offset=0x283c0 (local.get $out) (local.get $pc))
        (local.set $out (i32.add (local.get $out) (i32.const 4)))
        (br_if $next (i32.lt_u (local.tee $tag (i32.add (local.get $tag) (i32.const 1))) (local.get $end))))))
    (local.get $at)
    (local.get $pc)))
