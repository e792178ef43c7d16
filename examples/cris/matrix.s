; The product of two 96 by 96 matrices. Walking down a column touches a new page every few steps.
;   coresmith run examples/cris/matrix.s --cpu cris

        .arch   v10
        .include "console.inc"

N       = 96
ROW     = 4 * N

        .bss
        .align  2
left:   .space  N * ROW
right:  .space  N * ROW
product:
        .space  N * ROW

        .text
        .global _start
_start: move.d  left,r0                 ; left[i][j] = i + j, and right[i][j] = i xor j
        move.d  right,r1
        clear.d r2
1:      clear.d r3
2:      move.d  r2,r4
        add.d   r3,r4
        move.d  r4,[r0+]
        move.d  r2,r4
        xor     r3,r4
        addq    1,r3
        cmp.d   N,r3
        bne     2b
        move.d  r4,[r1+]
        addq    1,r2
        cmp.d   N,r2
        bne     1b
        nop

        move.d  left,r0                 ; r0: a row of the left matrix
        move.d  product,r8
        move.d  ROW,r7
row:    move.d  right,r1                ; r1: a column of the right one
column: move.d  r0,r2
        move.d  r1,r3
        move.d  N,r6
        clear.d r5
term:   move.d  [r2+],r4
        move.d  [r3],r9
        .p2alignw 5,0x050f,2            ; the ETRAX 100LX must not multiply in the last word of a cache line
        muls.d  r9,r4
        add.d   r7,r3
        subq    1,r6
        bne     term
        add.d   r4,r5
        addq    4,r1
        cmp.d   right+ROW,r1
        bne     column
        move.d  r5,[r8+]
        add.d   r7,r0
        cmp.d   left+N*ROW,r0
        bne     row
        nop

        move.d  product,r0              ; add up the diagonal
        move.d  N,r1
        clear.d r2
3:      add.d   [r0],r2
        add.d   ROW+4,r0
        subq    1,r1
        bne     3b
        nop
        print   "trace of the product: "
        move.d  r2,r10
        jsr     print_decimal
        print   "\n"
        moveq   0,r10
        syscall SYS_EXIT
