; Output and exit for a hosted program: system calls are "break 13", with their number in r9.
; Each routine takes its argument in r10 and may change r9 to r13.

SYS_EXIT  = 1
SYS_WRITE = 4
SYS_BRK   = 45
STDOUT    = 1

        .macro  syscall number
        movu.b  \number,r9
        break   13
        .endm

; Prints a string that is given on the spot.
        .macro  print text
        .pushsection .rodata
.Ltext\@:
        .asciz  "\text"
        .popsection
        move.d  .Ltext\@,r10
        jsr     print_string
        .endm

        .text

; Prints the zero-ended string at r10.
print_string:
        move.d  r10,r11
        moveq   -1,r12
1:      test.b  [r10+]
        bne     1b
        addq    1,r12                   ; the instruction after a branch runs either way
        moveq   STDOUT,r10
        syscall SYS_WRITE
        ret
        nop

print_decimal:
        ba      print_number
        moveq   10,r13

print_hex:
        moveq   16,r13

; Prints r10, unsigned, in base r13.
print_number:
        subq    12,sp
        move.d  sp,r11
        addq    12,r11                  ; digits are stored from the last to the first
1:      clear.d r12                     ; long division: r10 becomes the quotient, r12 the remainder
        movu.b  32,r9
2:      add.d   r10,r10
        ax
        add.d   r12,r12
        cmp.d   r13,r12
        blo     3f
        subq    1,r9
        sub.d   r13,r12
        addq    1,r10
3:      test.d  r9
        bne     2b
        nop
        move.b  [r12+digits],r12
        subq    1,r11
        test.d  r10
        bne     1b
        move.b  r12,[r11]
        move.d  sp,r12
        addq    12,r12
        sub.d   r11,r12
        moveq   STDOUT,r10
        syscall SYS_WRITE
        ret
        addq    12,sp

        .pushsection .rodata
digits: .ascii  "0123456789abcdef"
        .popsection
