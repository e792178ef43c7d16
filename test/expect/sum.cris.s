; The compare and the branch become one comparison, and the loop keeps its registers in locals.
1:	add.d	[r1+],r0
	cmp.d	r2,r1
	bne	1b
	nop
	break	15
