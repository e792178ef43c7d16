; The main loops of h8-532.s and h8-539.s. They need ticks, buffer and start_timer.

round:  MOV.W   #buffer,R4
next:   MOV.B   @R4,R1
        ADD.B   @ticks+1,R1
        BSR     crc
        MOV.B   R0,@R4
        ADD.B   #1,R4
        BNE     next
        BRA     round

rest:   BSR     start_timer
idle:   SLEEP
        BRA     idle

; Adds the byte in R1 to the CRC-16 in R0.
crc:    SWAP    R0
        XOR.B   R1,R0
        SWAP    R0
        MOV.W   #7,R2
shift:  SHLL.W  R0
        BCC     even
        XOR.W   #H'1021,R0
even:   SCB/F   R2,shift
        RTS
