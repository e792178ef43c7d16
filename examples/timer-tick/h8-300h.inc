; The program of h8-3048.s and h8-3069f.s, which say where their chips' registers and RAM are.

        .section .vectors,"a"
        .long   start
        .space  4 * 23
        .long   tick                    ; vector 24, IMIA0

        .text
start:  mov.l   #0xffff00,sp
        bsr     start_timer
round:  mov.l   #buffer,er4
1:      mov.b   @er4,r1l
        mov.b   @ticks+1,r1h
        add.b   r1h,r1l
        bsr     crc
        mov.b   r0l,@er4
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
        xor.w   #0x1021,r0
2:      dec.b   r2l
        bne     1b
        rts

start_timer:
        mov.b   #1,r0l
        mov.b   r0l,@P1DDR
        mov.b   #0x23,r0l               ; clear on GRA, with a tick every 8 cycles
        mov.b   r0l,@TCR0:8
        mov.w   #PERIOD - 1,r0
        mov.w   r0,@GRA0
        bset    #IMIEA,@TIER0:8
        bset    #0,@TSTR:8
        andc    #0x7f,ccr
        rts

tick:   push.w  r0
        bclr    #IMFA,@TSR0:8
        bnot    #0,@P1DR:8
        mov.w   @ticks,r0
        inc.w   #1,r0
        mov.w   r0,@ticks
        pop.w   r0
        rte
