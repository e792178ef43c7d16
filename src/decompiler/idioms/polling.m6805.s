start:
wait:	brclr 7,$01,wait
	bset 1,$00
	rts
