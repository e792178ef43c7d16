; Counts the ones and the zeros of a byte, shows both counts on the LEDs, and sends them.
;   coresmith run examples/timed-fpga/count-bits.s --board h8-timed-fpga
        .equ    UAT,0x200
        .equ    LEDS,0x202

        mov.w   #0x200,r7
        mov.b   @sample:8,r1l
        mov.w   #0x0008,r2              ; ones in R2H, zeros in R2L
count:  shlr    r1l
        bcc     1f
        inc     r2h
        dec     r2l
1:      mov.b   r1l,r1l
        bne     count
        mov.b   #16,r3l
        mulxu   r2h,r3
        or.b    r2l,r3l
        mov.b   r3l,@LEDS
        mov.b   r2h,r0l
        bsr     digit
        mov.b   #' ',r0l
        bsr     send
        mov.b   r2l,r0l
        bsr     digit
        mov.b   #'\n',r0l
        bsr     send
        sleep

digit:  add.b   #'0',r0l
; Sends R0L. The UAT has no status, so this waits out the frame: 105 deadlines of 250 states are just over ten bits.
send:   mov.b   r0l,@UAT
        mov.b   #106,r0h
1:      dead    #250,t0
        dec     r0h
        bne     1b
        rts

sample: .byte   0b10110110
