; A low-pass biquad filter in fixed point, which polls the serial port.
;
;   coresmith run examples/hsp/biquad.s --cpu hsp --in examples/hsp/two-tones.csv --out filtered.wav
;
; Butterworth, 3 dB down at an eighth of the sample rate (1 kHz of 8 kHz), in direct form I:
;
;   y = b0 x + b1 x1 + b0 x2 + a1 y1 + a2 y2

        CPU     hsp

OVFP    EQU     $02             ; in CTR: saturate rather than wrap

; One instruction reads the same offset of two pages, so each value has a page to itself.
        DATA    0
x1      DS      1
        DATA    1
x2      DS      1
        DATA    2
y1      DS      1
        DATA    3
y2      DS      1

        DATA    4
b0      COEFF   0.0976310729
sif     DW      $02             ; in STR: a sample has come
        DATA    5
b1      COEFF   0.1952621459
        DATA    6
a1      COEFF   0.9428090416
        DATA    7
a2      COEFF   -1/3

        CODE
start   LIA     OVFP
        TFR     A,CTR
        LIRA    0
        LIRO    0
        CLRA    EE x1
        NOPA    A x1
        NOPA    A x2
        NOPA    A y1
        NOPA    A y2

wait    TFR     STR,A
        ANDA    YA EE sif
        JZS     wait

; Each line multiplies two words, and adds the product of the line before.
; D stores the word that the line before read, which ages the samples.
        TFR     SIR,A
        NOPA    A XG(b0,0) RA           ; GR0 = x
        CLRA    EE XY(a1,y1) RA
        ADA     PA D XY(a2,y2) RA       ; y2 = y1
        ADA     PA EE XG(b0,0) RA
        ADA     PA D XY(b1,x1) RA       ; x1 = x
        ADA     PA D XY(b0,x2) RA       ; x2 = x1
        ADA     PA EE x1
        TFR     A,SOR
        NOPA    A y1
        JMP     wait
