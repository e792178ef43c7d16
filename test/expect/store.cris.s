; A store checks its bounds and its marks before it acts, and otherwise takes a side exit.
	move.d	0x8000,r1
	move.b	r0,[r1+r2.b]
	break	15
