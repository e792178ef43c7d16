start:
	bsr ready
	bcc none
	sta $50
none:	rts
ready:	lda $51
	cmp #10
	rts
