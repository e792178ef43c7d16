start:
1:	move.d [r10+4],r10
	test.d [r10+4]
	bne 1b
	nop
	ret
	movu.w [r10],r10
