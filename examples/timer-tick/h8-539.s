; A 1 kHz timer interrupt on the H8/539 toggles a pin, while the main loop works out checksums.
;   coresmith run examples/timer-tick/h8-539.s --board h8-539 --max-cycles 200000 --vcd tick.vcd
;
; With --entry rest, the chip sleeps between interrupts instead.

P1DDR   .EQU    H'FE80
P1DR    .EQU    H'FE82
IPRC    .EQU    H'FF02
TSTR    .EQU    H'FF30
T2CRH   .EQU    H'FF40
T2CRL   .EQU    H'FF41
T2SRH   .EQU    H'FF42
T2SRL   .EQU    H'FF43
T2GR1   .EQU    H'FF48
IMF1    .EQU    0                       ; a bit of T2SRL
ticks   .EQU    H'EE80
buffer  .EQU    H'F000                  ; 256 bytes

        .ORG    H'10000                 ; the flash, whose first 16 KiB are also at 0
        .DATA.L start
        .ORG    H'10000+4*48
        .DATA.L tick                    ; vector 48, IMI1 of channel 2

        .ORG    H'10200
start:  LDC.B   #0,TP
        LDC.B   #0,DP
        LDC.B   #0,EP
        MOV.W   #H'FE80,SP
        BSR     start_timer
        .INCLUDE "h8-500.inc"

start_timer:
        MOV.B   #1,@P1DDR
        MOV.B   #3,@T2CRH               ; a tick every 8 cycles
        MOV.B   #H'10,@T2CRL            ; clear on GR1
        MOV.W   #2000-1,@T2GR1
        MOV.B   #1,@T2SRH               ; interrupt on GR1
        MOV.B   #H'40,@IPRC             ; level 4
        BSET.B  #1,@TSTR
        ANDC.W  #H'F8FF,SR
        RTS

tick:   BCLR.B  #IMF1,@T2SRL
        BNOT.B  #0,@P1DR
        ADD.W   #1,@ticks
        RTE
