start:
	mov.w @(4,r0),r1
	add.w @(6,r0),r1
	mov.w r1,@r0
	rts
