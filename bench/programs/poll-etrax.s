; Firmware for the ETRAX 100LX that waits by polling: for a 1 kHz timer's flag, or with --entry serial for a character.
	.org	0xc0000000
_start:	move.d	0xb0000000,$r1
	move.d	100,$r0
	move.d	$r0,[$r1+0xf0]
	move.d	0x00fa002f,$r0
	move.d	$r0,[$r1+0x20]
	or.d	0x40,$r0
1:	move.d	[$r1+0xc4],$r2
	btstq	0,$r2
	bpl	1b
	nop
	move.d	$r0,[$r1+0x20]
	ba	1b
	addq	1,$r3

serial:	move.d	0xb0000060,$r1
	move.d	0x99404000,$r0
	move.d	$r0,[$r1]
1:	move.b	[$r1+1],$r2
	btstq	0,$r2
	bpl	1b
	nop
	move.b	[$r1],$r2
	ba	1b
	move.b	$r2,[$r1]
