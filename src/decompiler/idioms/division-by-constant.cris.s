start:
	move.d 0xcccccccd,r9
	mulu.d r9,r10
	move mof,r10
	ret
	lsrq 3,r10
