; A guest's call is a call of the host, and the big-endian return address has its bytes swapped.
	.h8300h
	jsr	@er1
	sleep
