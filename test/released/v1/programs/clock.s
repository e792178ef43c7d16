* A 24-hour clock on the LCD, which halts between seconds.
*
* Holding PA0 low advances the hours, and PA1 the minutes, once a second.
* The names of I/O registers and their bits come with the assembler.

        CPU     hd63l05

COLONS  EQU     0               bit of LCD8

        ORG     $20
time    RMB     6               a digit in each byte, from the tens of hours
hours   EQU     time
minutes EQU     time+2
seconds EQU     time+4

        ORG     $80
reset   LDX     #5
.clear  CLR     time,X
        DECX
        BPL     .clear
        BSR     show
        BSET    COLONS,LCD8
        BSET    TBSELECT,SYSCTRL        a tick each second
        BCLR    TBMASK,SYSCTRL
        CLI
sleep   BSET    HALT,SYSCTRL
        BRA     sleep

tick    BCLR    TBINT,SYSCTRL
        BRCLR   0,PORTA,.hour
        BRCLR   1,PORTA,.minute
        LDX     #seconds
        BSR     count60
        BNE     .done
        LDX     #minutes
        BSR     count60
        BNE     .done
.hour   BSR     count24
        BRA     .done
.minute LDX     #minutes
        BSR     count60
.done   BSR     show
        RTI

* Counts in the two digits at X. Z is set if they wrap from 59 to 00.
count60 INC     1,X
        LDA     1,X
        CMP     #10
        BNE     .out
        CLR     1,X
        INC     ,X
        LDA     ,X
        CMP     #6
        BNE     .out
        CLR     ,X
.out    RTS

count24 LDX     #hours
        BSR     count60
        LDA     hours
        CMP     #2
        BNE     .out
        BRCLR   2,hours+1,.out
        CLR     hours
        CLR     hours+1
.out    RTS

DIGIT   MACRO   from,to
        LDX     \from
        LDA     font,X
        STA     \to
        ENDM

show    DIGIT   hours,LCD2
        DIGIT   hours+1,LCD3
        DIGIT   minutes,LCD4
        DIGIT   minutes+1,LCD5
        DIGIT   seconds,LCD6
        DIGIT   seconds+1,LCD7
        RTS

font    FCB     $3F,$06,$5B,$4F,$66,$6D,$7D,$07,$7F,$6F

        ORG     $FF4
        FDB     tick            time base
        ORG     $FFE
        FDB     reset
