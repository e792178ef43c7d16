; What the ETRAX programs share: a kernel in a linear segment, whose tasks see DRAM from address 0 up.
DRAM	= 0xc0000000

	.macro	put	value,register
	move.d	\value,$r0
	move.d	$r0,[0xb0000000+\register]
	.endm

	.macro	vectors	call,tick
	.org	DRAM
vectors:
	.space	13*8
	jump	\call
	.space	0x22*4-(.-vectors)
	.dword	\tick
	.space	0x2e*4-(.-vectors)
	.dword	refill
	.endm

	.macro	start_mmu
	move	DRAM,$ibr
	move.d	DRAM+0x200000,$sp
	put	0x0004b000,0x248
	put	0x80031800,0x240
	.endm

	.macro	handlers
refill:	sbfs	[$sp=$sp-16]
	push	$dccr
	di
	push	$r0
	move.d	[0xb0000250],$r0
	and.d	-8192,$r0
	add.d	0x40000005,$r0
	move.d	$r0,[0xb0000258]
	pop	$r0
	pop	$dccr
	rbf	[$sp+]

exit:	clear.d	[0xb0001ffc]
	.endm
