* A voltmeter that shows CH1 on the LCD, 16 times a second.
*
* The board's reference is 2.56 V, so a step of the converter is 10 mV.
* The processor halts while it waits for the time base, and again for the converter.

        CPU     hd63l05

POINT   EQU     1               bit of LCD8
UNIT    EQU     $3E             the nearest that seven segments come to a V

        ORG     $20
rest    RMB     1

        ORG     $80
reset   BCLR    ADMASK,ADCTRL
        BCLR    TBMASK,SYSCTRL
        CLI
sleep   BSET    HALT,SYSCTRL
        BRA     sleep

tick    BCLR    TBINT,SYSCTRL
        BSET    ADCNV,ADCTRL
        RTI

result  BCLR    ADINT,ADCTRL
        LDA     ADDATA
        CLRX
.volts  CMP     #100
        BLO     .whole
        SUB     #100
        INCX
        BRA     .volts
.whole  STA     rest
        LDA     font,X
        STA     LCD4
        LDA     rest
        CLRX
.tenths CMP     #10
        BLO     .last
        SUB     #10
        INCX
        BRA     .tenths
.last   LDX     font,X
        STX     LCD5
        TAX
        LDA     font,X
        STA     LCD6
        LDA     #UNIT
        STA     LCD7
        BSET    POINT,LCD8
        RTI

font    FCB     $3F,$06,$5B,$4F,$66,$6D,$7D,$07,$7F,$6F

        ORG     $FF4
        FDB     tick            time base
        FDB     result          converter
        ORG     $FFE
        FDB     reset
