; A 1 kHz timer interrupt on the H8/532 toggles a pin, while the main loop works out checksums.
;   coresmith run examples/timer-tick/h8-532.s --cpu h8-500 --board h8-532 --max-cycles 200000 --vcd tick.vcd
;
; With --entry rest, the chip sleeps between interrupts instead.

P1DDR   .EQU    H'FF80
P1DR    .EQU    H'FF82
TCR1    .EQU    H'FF90
TCSR1   .EQU    H'FF91
OCRA1   .EQU    H'FF94
IPRB    .EQU    H'FFF1
OCFA    .EQU    5                       ; a bit of TCSR
ticks   .EQU    H'FB80
buffer  .EQU    H'FC00                  ; 256 bytes

        .ORG    0
        .DATA.W start
        .ORG    2*37
        .DATA.W tick                    ; vector 37, OCIA1

        .ORG    H'100
start:  MOV.W   #H'FF80,SP
        BSR     start_timer
        .INCLUDE "h8-500.inc"

start_timer:
        MOV.B   #1,@P1DDR
        MOV.B   #1,@TCSR1               ; clear on match A
        MOV.W   #1250-1,@OCRA1
        MOV.B   #H'21,@TCR1             ; interrupt on match A, with a tick every 8 cycles
        MOV.B   #H'40,@IPRB             ; level 4
        ANDC.W  #H'F8FF,SR
        RTS

tick:   BCLR.B  #OCFA,@TCSR1
        BNOT.B  #0,@P1DR
        ADD.W   #1,@ticks
        RTE
