start:
	lda $41
	add $43
	sta $41
	lda $40
	adc $42
	sta $40
	rts
