;; The region at 0.
  (func $guest_0x0 (type 0) (param i32 i64 i32) (result i32 i64)
    (local i32 i32 i32 i32 i32 i32 i32 i32 i32 i32 i32 i32)
    (block  ;; label = @1
      (block  ;; label = @2
        (block  ;; label = @3
          (block  ;; label = @4
            (if  ;; label = @5
              (i32.ne
                (local.get 0)
                (i32.const 0))
              (then
                (local.set 3
                  (i32.const 16))
                (br 4 (;@1;))))
            (local.set 5
              (i32.load offset=20 align=1
                (i32.const 0)))
            (local.set 6
              (i32.load offset=88 align=1
                (i32.const 0)))
            (local.set 7
              (i32.load offset=84 align=1
                (i32.const 0)))
            (local.set 8
              (i32.load offset=80 align=1
                (i32.const 0)))
            (local.set 9
              (i32.load offset=76 align=1
                (i32.const 0)))
            (local.set 10
              (i32.load offset=16 align=1
                (i32.const 0)))
            (local.set 11
              (i32.load offset=24 align=1
                (i32.const 0)))
            (br 0 (;@4;)))
          (loop  ;; label = @4
            (block  ;; label = @5
              (block  ;; label = @6
              )
              (if  ;; label = @6
                (i64.lt_s
                  (local.get 1)
                  (i64.const 83886080))
                (then
                  (local.set 0
                    (i32.const 0))
                  (local.set 3
                    (i32.const 0))
                  (br 4 (;@2;))))
              (block  ;; label = @6
                (block  ;; label = @7
                  (br_if 0 (;@7;)
                    (i32.gt_u
                      (local.tee 12
                        (local.get 5))
                      (i32.const 65532)))
                  (local.set 13
                    (i32.load offset=41353216 align=1
                      (local.get 12)))
                  (br 1 (;@6;)))
                (local.set 0
                  (i32.const 0))
                (local.set 3
                  (i32.const 4))
                (br 4 (;@2;)))
              (i32.add
                (local.get 5)
                (i32.const 4))
              (local.set 10
                (i32.add
                  (local.get 10)
                  (local.get 13)))
              (local.set 5)
              (i32.sub
                (local.get 5)
                (local.get 11))
              (i32.sub
                (local.get 5)
                (local.get 11))
              (i32.and
                (i32.xor
                  (local.tee 14
                    (i32.sub
                      (local.get 5)
                      (local.get 11)))
                  (local.get 5))
                (i32.xor
                  (local.get 5)
                  (local.get 11)))
              (local.set 9
                (i32.lt_u
                  (local.get 5)
                  (local.get 11)))
              (local.set 8)
              (local.set 7)
              (local.set 6)
              (if  ;; label = @6
                (i32.ne
                  (i32.sub
                    (local.get 5)
                    (local.get 11))
                  (i32.const 0))
                (then
                  (br 1 (;@5;))))
              (br 2 (;@3;)))
            (local.set 1
              (i64.add
                (local.get 1)
                (i64.const -83886076)))
            (br 0 (;@4;))))
        (local.set 0
          (i32.const 8))
        (local.set 3
          (i32.const 4))
        (local.set 1
          (i64.add
            (local.get 1)
            (i64.const -83886076)))
        (br 0 (;@2;)))
      (i32.store offset=20 align=1
        (i32.const 0)
        (local.get 5))
      (i32.store offset=88 align=1
        (i32.const 0)
        (local.get 6))
      (i32.store offset=84 align=1
        (i32.const 0)
        (local.get 7))
      (i32.store offset=80 align=1
        (i32.const 0)
        (local.get 8))
      (i32.store offset=76 align=1
        (i32.const 0)
        (local.get 9))
      (i32.store offset=16 align=1
        (i32.const 0)
        (local.get 10))
      (br 0 (;@1;)))
    (return_call_indirect (type 1)
      (local.get 0)
      (local.get 1)
      (local.get 2)
      (local.get 3)
      (i32.const 1))
    (unreachable))

;; The first tier's handler for the first instruction.
  (func $add.d__s___d_ (type 3) (param i32 i32 i32) (result i32 i32)
    (local i64 i32 i32 i32 i32 i32 i32 i32 i32 i32 i32 i32 i32 i32)
    (local.set 9
      (local.get 2))
    (local.set 10
      (i32.load align=1
        (i32.load offset=5242920 align=1
          (local.get 0))))
    (local.set 11
      (i32.load offset=5242924 align=1
        (local.get 0)))
    (local.set 12
      (i32.load align=1
        (i32.load offset=5242932 align=1
          (local.get 0))))
    (block  ;; label = @1
      (block  ;; label = @2
        (br_if 0 (;@2;)
          (i32.gt_u
            (local.tee 13
              (local.get 10))
            (i32.const 65532)))
        (local.set 14
          (i32.load offset=41353216 align=1
            (local.get 13)))
        (br 1 (;@1;)))
      (local.set 14
        (call_indirect (type 0)
          (local.get 10)
          (i32.const 4)
          (i32.const 0)))
      (if  ;; label = @2
        (i32.load offset=1056 align=1
          (i32.const 0))
        (then
          (i32.store offset=1048 align=1
            (i32.const 0)
            (i32.add
              (local.get 9)
              (i32.const 2)))
          (return
            (local.get 2)
            (i32.const 512)))))
    (i32.store align=1
      (i32.load offset=5242928 align=1
        (local.get 0))
      (i32.add
        (local.get 10)
        (local.get 11)))
    (i32.store offset=88 align=1
      (i32.const 0)
      (local.tee 15
        (i32.add
          (local.get 12)
          (local.get 14))))
    (i32.store offset=84 align=1
      (i32.const 0)
      (local.get 15))
    (i32.store offset=80 align=1
      (i32.const 0)
      (i32.and
        (i32.xor
          (local.tee 16
            (i32.add
              (local.get 12)
              (local.get 14)))
          (local.get 12))
        (i32.xor
          (local.get 16)
          (local.get 14))))
    (i32.store offset=76 align=1
      (i32.const 0)
      (i32.lt_u
        (local.get 15)
        (local.get 12)))
    (i32.store align=1
      (i32.load offset=5242936 align=1
        (local.get 0))
      (local.get 15))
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
        (i32.const 2))
      (i32.or
        (local.get 5)
        (i32.const 0)))
    (unreachable))
