; Works out each letter of a greeting from the one before, and sends it.
;   coresmith run examples/timed-fpga/greeting.s --board h8-timed-fpga --vcd greeting.vcd --signals TXD
        .equ    UAT,0x200

        mov.w   #0x200,r7
        mov.w   #steps,r1
        mov.b   #9,r0l
        mov.b   #8,r2l
        mulxu   r2l,r0                  ; 72 is H
next:   bsr     send
        mov.b   @r1+,r2l
        add.b   r2l,r0l
        bne     next
        sleep

; Sends R0L. The UAT has no status, so this waits out the frame: 105 deadlines of 250 states are just over ten bits.
send:   mov.b   r0l,@UAT
        mov.b   #106,r0h
1:      dead    #250,t0
        dec     r0h
        bne     1b
        rts

steps:  .byte   29,7,0,3,-79,35,44,-3,9,-8,-11,7,-8,-87,-10
