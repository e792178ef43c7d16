        CPU     hd63l05
        ORG     $100
START   LDA     #$15
        STA     $FE0
        LDA     #'K
        STA     $FE1
IDLE    BRA     IDLE
