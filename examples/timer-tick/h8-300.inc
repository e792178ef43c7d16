; The program of h8-3292.s and h8-338.s, whose chips have the same timer. It needs PERIOD, in ticks of 8 cycles.

TIER    = 0xff90
TCSR    = 0xff91
OCRA    = 0xff94
TCR     = 0xff96
P1DDR   = 0xffb0
P1DR    = 0xffb2
OCFA    = 3                             ; a bit of TCSR
ticks   = 0xfd80
buffer  = 0xfe00                        ; 256 bytes

        .section .vectors,"a"
        .word   start
        .space  2 * 15
        .word   tick                    ; vector 16, OCIA

        .text
start:  mov.w   #0xff80,sp
        bsr     start_timer
round:  mov.w   #buffer,r4
1:      mov.b   @r4,r1l
        mov.b   @ticks+1,r1h
        add.b   r1h,r1l
        bsr     crc
        mov.b   r0l,@r4
        inc.b   r4l
        bne     1b
        bra     round

rest:   bsr     start_timer
1:      sleep
        bra     1b

; Adds the byte in R1L to the CRC-16 in R0.
crc:    xor.b   r1l,r0h
        mov.b   #8,r2l
1:      add.w   r0,r0
        bcc     2f
        xor.b   #0x10,r0h
        xor.b   #0x21,r0l
2:      dec.b   r2l
        bne     1b
        rts

start_timer:
        mov.b   #1,r0l
        mov.b   r0l,@P1DDR:8
        mov.b   r0l,@TCSR:8             ; clear on match A
        mov.b   r0l,@TCR:8              ; a tick every 8 cycles
        mov.w   #PERIOD - 1,r0
        mov.w   r0,@OCRA
        bset    #OCFA,@TIER:8
        andc    #0x7f,ccr
        rts

tick:   push    r0
        bclr    #OCFA,@TCSR:8
        bnot    #0,@P1DR:8
        mov.w   @ticks,r0
        adds    #1,r0
        mov.w   r0,@ticks
        pop     r0
        rte
