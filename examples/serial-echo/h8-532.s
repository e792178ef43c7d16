; A serial echo on the H8/532, driven by interrupts. It answers in capitals.
;   coresmith run examples/serial-echo/h8-532.s --cpu h8-500 --board h8-532
;
; One handler puts what arrives into a ring, and another sends what is in the ring. In between, the chip sleeps.

BRR     .EQU    H'FFD9
SCR     .EQU    H'FFDA
TDR     .EQU    H'FFDB
SSR     .EQU    H'FFDC
RDR     .EQU    H'FFDD
IPRD    .EQU    H'FFF3
TIE     .EQU    7                       ; bits of SCR
TDRE    .EQU    7                       ; bits of SSR
RDRF    .EQU    6
RING    .EQU    H'FC00                  ; 256 bytes, so that the low byte of a pointer wraps by itself

        .ORG    0
        .DATA.W start
        .ORG    2*53
        .DATA.W received                ; vector 53, RXI
        .DATA.W ready                   ; vector 54, TXI

; R4 points at the ring's next free byte, and R5 at the next to send.
        .ORG    H'100
start:  MOV.W   #H'FF80,SP
        MOV.W   #RING,R4
        MOV.W   R4,R5
        MOV.B   #32,@BRR                ; 10 MHz / 32 / 33 = 9470 baud
        MOV.B   #H'70,@SCR              ; RIE, TE and RE
        MOV.B   #H'30,@IPRD             ; level 3; after a reset it is 0, which is never accepted
        MOV.W   #greeting,R1
greet:  MOV.B   @R1+,R0
        BEQ     listen
        BSR     queue
        BRA     greet
listen: ANDC.W  #H'F8FF,SR
idle:   SLEEP
        BRA     idle

received:
        MOV.B   @RDR,R0
        BCLR.B  #RDRF,@SSR
        CMP.B   #H'61,R0                ; a
        BLO     keep
        CMP.B   #H'7A,R0                ; z
        BHI     keep
        SUB.B   #H'20,R0
keep:   BSR     queue
        CMP.B   #13,R0                  ; the Enter key sends a carriage return alone
        BNE     done
        MOV.B   #10,R0
        BSR     queue
done:   RTE

ready:  MOV.B   @R5,R0
        MOV.B   R0,@TDR
        BCLR.B  #TDRE,@SSR
        ADD.B   #1,R5
        CMP.B   R4,R5
        BNE     more
        BCLR.B  #TIE,@SCR
more:   RTE

; Adds the byte in R0 to the ring, unless that is full.
queue:  MOV.B   R0,@R4
        MOV.B   R4,R2
        ADD.B   #1,R2
        CMP.B   R5,R2
        BEQ     full
        MOV.B   R2,R4
full:   BSET.B  #TIE,@SCR
        RTS

greeting:
        .SDATA  "H8/532 ready"
        .DATA.B 13,10,0
