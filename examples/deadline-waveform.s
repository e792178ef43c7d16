; A waveform with a fixed period on the H8/300's timing extension: pin P10 is high for 60 states and low for 140.
;   coresmith run examples/deadline-waveform.s --cpu h8-300-timed --board h8-3292 --vcd waveform.vcd
;
; While the pin is low, the loop takes one step of the Collatz sequence from 27, which is short for an even number and
; long for an odd one. P11 shows that work. DEAD waits out whatever time is left, so P10's edges never move.

P1DDR   = 0xffb0
P1DR    = 0xffb2
WAVE    = 0                             ; bits of port 1
BUSY    = 1
HIGH    = 60                            ; states
LOW     = 140

        .section .vectors,"a"
        .word   start

        .text
start:  mov.b   #1 << WAVE | 1 << BUSY,r0l
        mov.b   r0l,@P1DDR:8
        mov.w   #27,r1
        mov.w   #1,r2

period: dead    #HIGH,t0                ; waits for the low time to end, and starts the high time
        bset    #WAVE,@P1DR:8
        dead    #LOW,t0
        bclr    #WAVE,@P1DR:8

        bset    #BUSY,@P1DR:8
        btst    #0,r1l
        bne     odd
        shlr    r1h                     ; n / 2
        rotxr   r1l
        bra     done
odd:    mov.w   r1,r3                   ; 3n + 1
        mov.b   #2,r0l
again:  add.w   r3,r1
        dec     r0l
        bne     again
        adds    #1,r1
done:   bclr    #BUSY,@P1DR:8
        cmp.w   r2,r1
        bne     period
        sleep
