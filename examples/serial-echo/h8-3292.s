; A serial echo on the H8/3292, driven by interrupts. It answers in capitals.
;   coresmith run examples/serial-echo/h8-3292.s --cpu h8-300 --board h8-3292
;
; One handler puts what arrives into a ring, and another sends what is in the ring. In between, the chip sleeps.

BRR     = 0xffd9
SCR     = 0xffda
TDR     = 0xffdb
SSR     = 0xffdc
RDR     = 0xffdd
TIE     = 7                             ; bits of SCR
TDRE    = 7                             ; bits of SSR
RDRF    = 6
RING    = 0x8000                        ; 256 bytes, so that the low byte of a pointer wraps by itself

        .section .vectors,"a"
        .word   start
        .space  2 * 27
        .word   received                ; vector 28, RXI
        .word   ready                   ; vector 29, TXI

; R4 points at the ring's next free byte, and R5 at the next to send.
        .text
start:  mov.w   #0xff80,sp
        mov.w   #RING,r4
        mov.w   r4,r5
        mov.b   #51,r0l                 ; 16 MHz / 32 / 52 = 9615 baud
        mov.b   r0l,@BRR:8
        mov.b   #0x70,r0l               ; RIE, TE and RE
        mov.b   r0l,@SCR:8
        mov.w   #greeting,r1
greet:  mov.b   @r1+,r0l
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

ready:  mov.b   @r5,r0l
        mov.b   r0l,@TDR:8
        bclr    #TDRE,@SSR:8
        inc.b   r5l
        cmp.b   r4l,r5l
        bne     1f
        bclr    #TIE,@SCR:8
1:      rte

; Adds R0L to the ring, unless that is full.
queue:  mov.b   r0l,@r4
        mov.b   r4l,r0h
        inc.b   r0h
        cmp.b   r5l,r0h
        beq     1f
        mov.b   r0h,r4l
1:      bset    #TIE,@SCR:8
        rts

greeting:
        .asciz  "H8/3292 ready\r\n"
