* Moves a light along port B, timed by a delay loop, with the instructions of the first 6805.
* coresmith run examples/mc68hc05/lights.s --board mc68hc05 --max-cycles 2000000 --vcd lights.vcd
	cpu	m6805

PORTB	equ	$01
DDRB	equ	$05

	org	$50
rounds	rmb	1

	org	$100
start	lda	#$FF
	sta	DDRB
first	lda	#1
show	sta	PORTB
	bsr	pause
	lsla
	bcc	show
	bra	first

* About 100,000 cycles: 48 rounds of 256 turns, each of 8 cycles.
pause	ldx	#48
	stx	rounds
	clrx
turn	decx
	bne	turn
	dec	rounds
	bne	turn
	rts

	org	$1FFE
	fdb	start
