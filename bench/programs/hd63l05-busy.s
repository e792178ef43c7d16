* Never halts: fills a table from a CRC-16, sorts it, and writes the median to a port,
* while the timer interrupts every 10 ms.
        CPU     hd63l05

SIZE    EQU     32

        ORG     $20
crc     RMB     2
bits    RMB     1
swapped RMB     1
ticks   RMB     1
table   RMB     SIZE

        ORG     $80
reset   LDA     #$FF
        STA     DDRA
        STA     crc
        LDA     #2
        STA     TCTRL
        CLI
again   LDX     #SIZE-1
.feed   LDA     ticks
        BSR     update
        STA     table,X
        DECX
        BPL     .feed
.pass   CLR     swapped
        LDX     #SIZE-2
.pair   LDA     table,X
        CMP     table+1,X
        BLS     .next
        STA     bits
        LDA     table+1,X
        STA     table,X
        LDA     bits
        STA     table+1,X
        BSET    0,swapped
.next   DECX
        BPL     .pair
        BRSET   0,swapped,.pass
        LDA     table+SIZE/2
        STA     PORTA
        BRA     again

update  EOR     crc
        STA     crc
        LDA     #8
        STA     bits
.bit    ASL     crc+1
        ROL     crc
        BCC     .shift
        LDA     crc
        EOR     #$10
        STA     crc
        LDA     crc+1
        EOR     #$21
        STA     crc+1
.shift  DEC     bits
        BNE     .bit
        LDA     crc
        RTS

timer   BCLR    TINT,TCTRL
        INC     ticks
        RTI

        ORG     $FF8
        FDB     timer
        ORG     $FFE
        FDB     reset
