; Counts the ways to place ten queens on a chessboard of ten by ten, by a recursive search.
;   coresmith run examples/cris/search.s --cpu cris

        .arch   v10
        .include "console.inc"

QUEENS  = 10
BOARD   = (1 << QUEENS) - 1

        .text
        .global _start
_start: clear.d r8                      ; r8 counts the solutions
        clear.d r10
        clear.d r11
        clear.d r12
        jsr     place
        moveq   QUEENS,r10
        jsr     print_decimal
        print   " queens can stand in "
        move.d  r8,r10
        jsr     print_decimal
        print   " ways\n"
        moveq   0,r10
        syscall SYS_EXIT

; Tries each free square of the next row. Bits of r10 are the columns that are taken, and bits of r11 and r12 the
; squares that are attacked along the two diagonals.
place:  cmp.d   BOARD,r10
        bne     1f
        nop
        ret
        addq    1,r8
1:      push    srp
        movem   r3,[sp=sp-16]
        move.d  r10,r0
        move.d  r11,r1
        move.d  r12,r2
        move.d  r10,r3
        or.d    r11,r3
        or.d    r12,r3
        not     r3
        and.d   BOARD,r3                ; r3: the free squares
2:      neg.d   r3,r10
        and.d   r3,r10                  ; the lowest of them
        beq     3f
        xor     r10,r3
        move.d  r10,r11
        move.d  r10,r12
        or.d    r0,r10
        or.d    r1,r11
        or.d    r2,r12
        lslq    1,r11
        lsrq    1,r12
        jsr     place
        ba      2b
        nop
3:      movem   [sp+],r3
        jump    [sp+]
