; A merge sort of 20,000 records, which keeps the heap, the globals and the stack busy.
;   coresmith run examples/cris/sort.s --cpu cris
;
; The records lie on the heap. A global array points at them, and each merge copies half its pointers to the stack.

        .arch   v10
        .include "console.inc"

COUNT   = 20000
RECORD  = 48                            ; bytes; the key is the first dword

        .bss
        .align  2
order:  .space  4*COUNT

        .data
        .align  2
seed:   .dword  2463534242
compares:
        .dword  0

        .text
        .global _start
_start: clear.d r10
        syscall SYS_BRK                 ; where does the heap start?
        addq    15,r10
        andq    -16,r10
        move.d  r10,r0
        add.d   COUNT*RECORD,r10
        syscall SYS_BRK

        move.d  order,r1
fill:   jsr     random
        move.d  r10,[r0]
        move.d  r0,[r1+]
        cmp.d   order+4*COUNT,r1
        bne     fill
        addq    RECORD,r0

        move.d  order,r10
        move.d  COUNT,r11
        jsr     sort

        move.d  order,r1                ; check the result
        clear.d r2
check:  move.d  [[r1+]],r3
        cmp.d   r2,r3
        blo     unsorted
        move.d  r3,r2
        cmp.d   order+4*COUNT,r1
        bne     check
        nop

        print   "sorted "
        move.d  COUNT,r10
        jsr     print_decimal
        print   " records in "
        move.d  [compares],r10
        jsr     print_decimal
        print   " comparisons; keys run from "
        move.d  [order],r10
        move.d  [r10],r10
        jsr     print_decimal
        print   " to "
        move.d  r2,r10
        jsr     print_decimal
        print   "\n"
        moveq   0,r10
        syscall SYS_EXIT

unsorted:
        print   "the records are out of order\n"
        moveq   1,r10
        syscall SYS_EXIT

; Gives the next number of a 32-bit xorshift generator in r10.
random: move.d  [seed],r10
        .irp    step, "lslq 13", "lsrq 17", "lslq 5"
        move.d  r10,r11
        \step,r11
        xor     r11,r10
        .endr
        move.d  r10,[seed]
        ret
        nop

; Sorts the r11 pointers at r10 by the keys that they point at.
sort:   cmpq    2,r11
        bhs     1f
        nop
        ret
        nop
1:      push    srp
        movem   r4,[sp=sp-20]           ; saves r0 to r4
        move.d  r10,r0                  ; r0: the left half, and later the next place to fill
        move.d  r11,r3
        lsrq    1,r3                    ; r3: its length
        move.d  r0,r1
        addi    r3.d,r1                 ; r1: the right half
        move.d  r0,r2
        addi    r11.d,r2                ; r2: the end
        move.d  r1,r10
        sub.d   r3,r11
        jsr     sort
        move.d  r0,r10
        move.d  r3,r11
        jsr     sort

        move.d  sp,r4                   ; push the left half, last pointer first
        move.d  r1,r10
2:      move.d  [r10=r10-4],r11
        push    r11
        cmp.d   r0,r10
        bne     2b
        nop

merge:  move.d  [compares],r13
        addq    1,r13
        move.d  r13,[compares]
        move.d  [[sp]],r10
        cmp.d   [[r1]],r10
        bls     left
        nop
        move.d  [r1+],r11
        cmp.d   r2,r1
        bne     merge
        move.d  r11,[r0+]
rest:   pop     r11                     ; the right half has run out
        cmp.d   r4,sp
        bne     rest
        move.d  r11,[r0+]
        ba      done
        nop
left:   pop     r11
        cmp.d   r4,sp
        bne     merge
        move.d  r11,[r0+]
done:   movem   [sp+],r4                ; what remains of the right half is in place
        jump    [sp+]
