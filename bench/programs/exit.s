; The least that a hosted CRIS program can do.
	moveq	0,$r10
	moveq	1,$r9
	break	13
