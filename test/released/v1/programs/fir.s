; A 31-tap FIR low-pass filter in floating point, driven by the serial port's interrupt.
;
; A sinc under a Hamming window, 6 dB down at an eighth of the sample rate (1 kHz of 8 kHz).

        CPU     hsp

LENGTH  EQU     31
ONLYSI  EQU     $50             ; for STR: mask every interrupt but serial input's

        DATA    0
line    DS      LENGTH          ; the newest sample first

        DATA    4
taps    FLOAT   -0.0012004, -0.0020475, -0.0020737, 0, 0.0047512, 0.0098676
        FLOAT   0.0099498, 0, -0.0189093, -0.0361891, -0.0346622, 0
        FLOAT   0.0684351, 0.1528255, 0.2228166, 0.2500000, 0.2228166, 0.1528255
        FLOAT   0.0684351, 0, -0.0346622, -0.0361891, -0.0189093, 0
        FLOAT   0.0099498, 0.0098676, 0.0047512, 0, -0.0020737, -0.0020475
        FLOAT   -0.0012004

        DATA    5
zero    FLOAT   0
unity   DW      0               ; for FLT and FIX: full scale is 2 to the power 0

        CODE
start   LIRA    line
        LIRC    LENGTH-1
        FCLRA   EE zero
        FRPTA   EE zero
        FNOPA   A XY(line,line) RA+
        LIA     ONLYSI
        TFR     A,STR
idle    NOPA    EE zero         ; an interrupt is not taken straight after a jump
        JMP     idle

sample  TFR     STR,B           ; clears the request
        TFR     SIR,B
        LIRA    line
        LIRO    taps
        LIRC    LENGTH-1
        FLTB    EE unity
        FNOPB   A line
        FCLRA   EE zero
        FRPTA   EE zero         ; the first pass adds this product, which is 0
        FADA    PA D XY(taps,line) RA+,RO+      ; D moves each sample down the line
        FADA    PA EE zero
        FIXA    EE unity
        TFR     A,SOR
        RTI

        ORG     $1FF
        JMP     sample
