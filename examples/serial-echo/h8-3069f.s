; A serial echo on the H8/3069F, driven by interrupts. It answers in capitals.
;   coresmith run examples/serial-echo/h8-3069f.s --cpu h8-300h --board h8-3069f
;
; One handler puts what arrives into a ring, and another sends what is in the ring. In between, the chip sleeps.

        .h8300h

BRR     = 0xffffb9                      ; SCI 1, which has the board's connector
SCR     = 0xffffba
TDR     = 0xffffbb
SSR     = 0xffffbc
RDR     = 0xffffbd
TIE     = 7                             ; bits of SCR
TDRE    = 7                             ; bits of SSR
RDRF    = 6
RING    = 0xffc000                      ; 256 bytes, so that the low byte of a pointer wraps by itself

        .section .vectors,"a"
        .long   start
        .space  4 * 56
        .long   received                ; vector 57, RXI1
        .long   ready                   ; vector 58, TXI1

; ER4 points at the ring's next free byte, and ER5 at the next to send.
        .text
start:  mov.l   #0xffff00,sp
        mov.l   #RING,er4
        mov.l   er4,er5
        mov.b   #64,r0l                 ; 20 MHz / 32 / 65 = 9615 baud
        mov.b   r0l,@BRR:8
        mov.b   #0x70,r0l               ; RIE, TE and RE
        mov.b   r0l,@SCR:8
        mov.l   #greeting,er1
greet:  mov.b   @er1+,r0l
        beq     listen
        bsr     queue
        bra     greet
listen: andc    #0x7f,ccr
idle:   sleep
        bra     idle

received:
        mov.b   @RDR:8,r0l
        bclr    #RDRF,@SSR:8
        cmp.b   #'a',r0l
        blo     1f
        cmp.b   #'z',r0l
        bhi     1f
        add.b   #'A' - 'a',r0l
1:      bsr     queue
        cmp.b   #13,r0l                 ; the Enter key sends a carriage return alone
        bne     2f
        mov.b   #10,r0l
        bsr     queue
2:      rte

ready:  mov.b   @er5,r0l
        mov.b   r0l,@TDR:8
        bclr    #TDRE,@SSR:8
        inc.b   r5l
        cmp.b   r4l,r5l
        bne     1f
        bclr    #TIE,@SCR:8
1:      rte

; Adds R0L to the ring, unless that is full.
queue:  mov.b   r0l,@er4
        mov.b   r4l,r0h
        inc.b   r0h
        cmp.b   r5l,r0h
        beq     1f
        mov.b   r0h,r4l
1:      bset    #TIE,@SCR:8
        rts

greeting:
        .asciz  "H8/3069F ready\r\n"
