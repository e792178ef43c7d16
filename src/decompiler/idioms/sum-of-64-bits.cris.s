start:
	move.d [r10],r12
	move.d [r10+4],r13
	move.d [r11+4],r9
	add.d [r11],r12
	ax
	add.d r9,r13
	move.d r12,[r10]
	ret
	move.d r13,[r10+4]
