;; The region at 0.
  (func $guest_0x0 (type 0) (param i32 i64 i32) (result i32 i64)
    (local i32 i32 i32 i32 i32 i32 i32 i32 i32 i32)
    (block  ;; label = @1
      (block  ;; label = @2
        (block  ;; label = @3
          (if  ;; label = @4
            (i32.ne
              (local.get 0)
              (i32.const 0))
            (then
              (local.set 3
                (i32.const 16))
              (br 3 (;@1;))))
          (br 0 (;@3;)))
        (if  ;; label = @3
          (i64.lt_s
            (local.get 1)
            (i64.const 83886080))
          (then
            (local.set 0
              (i32.const 0))
            (local.set 3
              (i32.const 0))
            (br 2 (;@1;))))
        (i32.const 0)
        (i32.const 1)
        (i32.const 0)
        (i32.const 0)
        (local.set 5
          (i32.const 32768))
        (local.set 6)
        (local.set 7)
        (local.set 8)
        (local.set 9)
        (i32.store offset=20 align=1
          (i32.const 0)
          (local.get 5))
        (local.set 10
          (i32.load offset=24 align=1
            (i32.const 0)))
        (local.set 11
          (i32.load offset=16 align=1
            (i32.const 0)))
        (block  ;; label = @3
          (block  ;; label = @4
            (br_if 0 (;@4;)
              (i32.gt_u
                (local.tee 12
                  (i32.add
                    (local.get 5)
                    (local.get 10)))
                (i32.const 65535)))
            (br_if 0 (;@4;)
              (i32.load8_u offset=41486400
                (local.get 12)))
            (br 1 (;@3;)))
          (local.set 0
            (i32.const 6))
          (local.set 3
            (i32.const 4))
          (local.set 1
            (i64.add
              (local.get 1)
              (i64.const -33554431)))
          (br 1 (;@2;)))
        (i32.store8 offset=41353216
          (local.get 12)
          (local.get 11))
        (local.set 0
          (i32.const 10))
        (local.set 3
          (i32.const 4))
        (local.set 1
          (i64.add
            (local.get 1)
            (i64.const -83886078)))
        (br 0 (;@2;)))
      (i32.store offset=88 align=1
        (i32.const 0)
        (local.get 9))
      (i32.store offset=84 align=1
        (i32.const 0)
        (local.get 8))
      (i32.store offset=80 align=1
        (i32.const 0)
        (local.get 7))
      (i32.store offset=76 align=1
        (i32.const 0)
        (local.get 6))
      (br 0 (;@1;)))
    (return_call_indirect (type 1)
      (local.get 0)
      (local.get 1)
      (local.get 2)
      (local.get 3)
      (i32.const 1))
    (unreachable))

;; The first tier's handler for the first instruction.
  (func $move.d__s___d_ (type 3) (param i32 i32 i32) (result i32 i32)
    (local i64 i32 i32 i32 i32 i32 i32 i32)
    (local.set 9
      (local.get 2))
    (local.set 10
      (i32.load offset=2 align=1
        (local.get 1)))
    (i32.store offset=88 align=1
      (i32.const 0)
      (local.get 10))
    (i32.store offset=84 align=1
      (i32.const 0)
      (local.get 10))
    (i32.store offset=80 align=1
      (i32.const 0)
      (i32.const 0))
    (i32.store offset=76 align=1
      (i32.const 0)
      (i32.const 0))
    (i32.store align=1
      (i32.load offset=5242920 align=1
        (local.get 0))
      (local.get 10))
    (i64.store offset=1040 align=1
      (i32.const 0)
      (i64.add
        (i64.load offset=1040 align=1
          (i32.const 0))
        (i64.load offset=5242896 align=1
          (local.get 0))))
    (return
      (i32.add
        (local.get 9)
        (i32.const 6))
      (i32.or
        (local.get 5)
        (i32.const 0)))
    (unreachable))
