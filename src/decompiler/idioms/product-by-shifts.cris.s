start:
	move.d r10,r9
	lslq 2,r9
	add.d r9,r10
	ret
	lslq 1,r10
