start:
	mov.w @(2,r0),r3
	mov.w @r0,r2
	add.w r1,r3
	addx #0,r2l
	addx #0,r2h
	mov.w r3,@(2,r0)
	mov.w r2,@r0
	rts
