; The CRC-32 of standard check text and of a megabyte of data, with a table that the assembler works out.
;   coresmith run examples/cris/crc.s --cpu cris

        .arch   v10
        .include "console.inc"

POLYNOMIAL = 0xedb88320
BYTES      = 1 << 20

        .section .rodata
        .align  2
table:
        index = 0
        .rept   256
        entry = index
        .rept   8
        entry = (entry >> 1) ^ (POLYNOMIAL * (entry & 1))
        .endr
        .dword  entry
        index = index + 1
        .endr

check:  .ascii  "123456789"
CHECK_BYTES = . - check

        .bss
buffer: .space  BYTES

        .text
        .global _start
_start: print   "crc32 of 123456789: "
        move.d  check,r10
        moveq   CHECK_BYTES,r11
        jsr     crc32
        jsr     print_hex

        move.d  buffer,r0               ; 0, 1, ... 255, 0, 1, ...
        move.d  buffer+BYTES,r1
        clear.d r2
1:      move.b  r2,[r0+]
        cmp.d   r1,r0
        bne     1b
        addq    1,r2

        print   "\ncrc32 of a counting megabyte: "
        move.d  buffer,r10
        move.d  BYTES,r11
        jsr     crc32
        jsr     print_hex
        print   "\n"
        moveq   0,r10
        syscall SYS_EXIT

; Gives in r10 the CRC of the r11 bytes at r10, of which there is at least one.
crc32:  move.d  r10,r12
        move.d  table,r13
        moveq   -1,r10
1:      movu.b  [r12+],r9
        xor     r10,r9
        movu.b  r9,r9
        move.d  [r13+r9.d],r9
        lsrq    8,r10
        subq    1,r11
        bne     1b
        xor     r9,r10
        ret
        not     r10
