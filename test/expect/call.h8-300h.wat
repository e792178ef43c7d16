;; The region at 0.
  (func $guest_0x0 (type 0) (param i32 i64 i32) (result i32 i64)
    (local i32 i32 i32 i32 i32 i32 i32 i32)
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
            (i64.const 134217728))
          (then
            (local.set 0
              (i32.const 0))
            (local.set 3
              (i32.const 0))
            (br 2 (;@1;))))
        (local.set 5
          (i32.load offset=44 align=1
            (i32.const 0)))
        (local.set 6
          (i32.load offset=20 align=1
            (i32.const 0)))
        (block  ;; label = @3
          (block  ;; label = @4
            (br_if 0 (;@4;)
              (i32.gt_u
                (local.tee 7
                  (i32.and
                    (local.tee 8
                      (i32.add
                        (local.get 5)
                        (i32.const -4)))
                    (i32.const 16777214)))
                (i32.const 65532)))
            (br_if 0 (;@4;)
              (i32.load offset=34670656 align=1
                (local.get 7)))
            (br 1 (;@3;)))
          (local.set 0
            (i32.const 0))
          (local.set 3
            (i32.const 4))
          (br 2 (;@1;)))
        (i32.store offset=34537472 align=1
          (local.get 7)
          (i32.or
            (i32.and
              (i32.rotl
                (local.tee 9
                  (i32.const 2))
                (i32.const 8))
              (i32.const 16711935))
            (i32.and
              (i32.rotr
                (local.get 9)
                (i32.const 8))
              (i32.const -16711936))))
        (local.set 0
          (i32.and
            (local.get 6)
            (i32.const 16777214)))
        (local.set 5
          (local.get 8))
        (i32.store offset=1032 align=1
          (i32.const 0)
          (i32.const 0))
        (local.set 1
          (i64.add
            (local.get 1)
            (i64.const -134217727)))
        (i32.store offset=44 align=1
          (i32.const 0)
          (local.get 5))
        (call_indirect (type 0)
          (local.get 0)
          (local.get 1)
          (i32.add
            (local.get 2)
            (i32.const 1))
          (select
            (local.tee 10
              (i32.load16_u offset=17629184 align=1
                (i32.and
                  (i32.shl
                    (local.get 0)
                    (i32.const 1))
                  (i32.const 16777212))))
            (i32.const 3)
            (i32.lt_u
              (i32.or
                (local.get 10)
                (i32.shl
                  (local.get 2)
                  (i32.const 2)))
              (i32.const 1024))))
        (local.set 1)
        (if  ;; label = @3
          (i32.ne
            (local.tee 0)
            (i32.const 2))
          (then
            (return
              (local.get 0)
              (local.get 1))))
        (if  ;; label = @3
          (i64.lt_s
            (local.get 1)
            (i64.const 16777216))
          (then
            (return
              (local.get 0)
              (local.get 1))))
        (br 0 (;@2;)))
      (local.set 0
        (i32.const 2))
      (local.set 3
        (i32.const 4))
      (br 0 (;@1;)))
    (return_call_indirect (type 1)
      (local.get 0)
      (local.get 1)
      (local.get 2)
      (local.get 3)
      (i32.const 1))
    (unreachable))

;; The first tier's handler for the first instruction.
  (func $jsr_@_n_ (type 3) (param i32 i32 i32) (result i32 i32)
    (local i64 i32 i32 i32 i32 i32 i32 i32 i32 i32 i32 i32 i32 i32 i32 i32)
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
      (i32.load offset=5242932 align=1
        (local.get 0)))
    (local.set 13
      (i32.load align=1
        (i32.load offset=5242936 align=1
          (local.get 0))))
    (local.set 15
      (i32.and
        (local.tee 14
          (i32.add
            (local.get 10)
            (i32.const -4)))
        (i32.const 16777214)))
    (local.set 16
      (i32.or
        (i32.and
          (local.get 9)
          (i32.const -16777216))
        (i32.and
          (i32.add
            (local.get 9)
            (local.get 11))
          (i32.const 16777215))))
    (block  ;; label = @1
      (block  ;; label = @2
        (br_if 0 (;@2;)
          (i32.gt_u
            (local.tee 17
              (local.get 15))
            (i32.const 65532)))
        (br_if 0 (;@2;)
          (i32.load offset=34670656 align=1
            (local.get 17)))
        (i32.store offset=34537472 align=1
          (local.get 17)
          (i32.or
            (i32.and
              (i32.rotl
                (local.tee 18
                  (local.get 16))
                (i32.const 8))
              (i32.const 16711935))
            (i32.and
              (i32.rotr
                (local.get 18)
                (i32.const 8))
              (i32.const -16711936))))
        (br 1 (;@1;)))
      (call_indirect (type 1)
        (local.get 15)
        (i32.const 4)
        (local.get 16)
        (i32.const 1))
      (if  ;; label = @2
        (i32.load offset=1056 align=1
          (i32.const 0))
        (then
          (i32.store offset=1048 align=1
            (i32.const 0)
            (i32.or
              (i32.and
                (local.get 9)
                (i32.const -16777216))
              (i32.and
                (i32.add
                  (local.get 9)
                  (i32.const 2))
                (i32.const 16777215))))
          (return
            (local.get 2)
            (i32.const 512)))))
    (i32.store align=1
      (i32.load offset=5242928 align=1
        (local.get 0))
      (local.get 14))
    (i32.store offset=1048 align=1
      (i32.const 0)
      (i32.and
        (local.get 13)
        (i32.const 16777214)))
    (local.set 5
      (i32.or
        (select
          (i32.const 5)
          (i32.const 0)
          (i32.const 1))
        (local.get 5)))
    (i64.store offset=1040 align=1
      (i32.const 0)
      (i64.sub
        (i64.add
          (i64.load offset=1040 align=1
            (i32.const 0))
          (i64.load offset=5242896 align=1
            (local.get 0)))
        (i64.mul
          (i64.extend_i32_s
            (select
              (i32.const -2)
              (i32.const 0)
              (i32.eq
                (i32.and
                  (i32.sub
                    (local.get 16)
                    (local.get 9))
                  (i32.const 65535))
                (local.get 12))))
          (i64.const 16777216))))
    (return
      (i32.or
        (i32.and
          (local.get 9)
          (i32.const -16777216))
        (i32.and
          (i32.add
            (local.get 9)
            (i32.const 2))
          (i32.const 16777215)))
      (i32.or
        (local.get 5)
        (i32.const 0)))
    (unreachable))
