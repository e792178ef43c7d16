; Firmware for the H8/3069F that waits by polling: for a 1 kHz timer's flag, or with --entry serial until it may send.
        .h8300h
TSTR    = 0xffff60
TISRA   = 0xffff64
TCR0    = 0xffff68
GRA0    = 0xffff6c
BRR0    = 0xffffb1
SCR0    = 0xffffb2
TDR0    = 0xffffb3
SSR0    = 0xffffb4

        .section .vectors,"a"
        .long   start

        .text
start:  mov.b   #0x23,r0l               ; clear on GRA, with a tick every 8 cycles
        mov.b   r0l,@TCR0:8
        mov.w   #2500 - 1,r0
        mov.w   r0,@GRA0
        bset    #0,@TSTR:8
1:      btst    #0,@TISRA:8
        beq     1b
        bclr    #0,@TISRA:8
        inc.l   #1,er3
        bra     1b

serial: mov.b   #64,r0l                 ; 9,600 baud
        mov.b   r0l,@BRR0:8
        mov.b   #0x20,r0l
        mov.b   r0l,@SCR0:8
        mov.b   #'.',r0l
1:      btst    #7,@SSR0:8
        beq     1b
        mov.b   r0l,@TDR0:8
        bclr    #7,@SSR0:8
        bra     1b
