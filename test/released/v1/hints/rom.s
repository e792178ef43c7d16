        .word   start
start:  mov.w   #0xff80,sp
        mov.b   @0xfb80,r0l
1:      bra     1b
        .org    0x20
        adds    #1,r0
        rte
        .org    0x30
        .word   0x40, 0x44
        .word   0x50, 0x20
        .org    0x40
        inc.b   r0l
        rts
        dec.b   r0l
        rts
        .org    0x50
        .ascii  "stop"
        .byte   0x54, 0x70, 0x54, 0x70, 0x54, 0x70, 1, 2, 3, 4, 5, 6
