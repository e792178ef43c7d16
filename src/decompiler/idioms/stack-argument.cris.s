start:
	move.d [sp],r10
	ret
	nop
