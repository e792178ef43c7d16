; Twelve passes of a 32-tap floating-point filter for each sample, which nearly fills a period at 8 kHz.
        CPU     hsp

        DATA    0
line    DS      32
        DATA    4
taps    REPT    8
        FLOAT   0.11, -0.07, 0.013, 0.05
        ENDR
        DATA    5
zero    FLOAT   0
unity   DW      0
sif     DW      2

        CODE
wait    TFR     STR,A
        ANDA    YA EE sif
        JZS     wait
        TFR     SIR,A
        FLTA    EE unity
        REPT    12
        LIRA    line
        LIRO    taps
        LIRC    31
        FRPTA   A line
        FADA    PA D XY(taps,line) RA+,RO+
        FADA    PA EE zero
        ENDR
        FIXA    EE unity
        TFR     A,SOR
        JMP     wait
