* Busy 68HC05 firmware under a 1 kHz timer interrupt: a CRC-8 of its ROM, and products into a table.
	cpu	68hc05

TCR	equ	$12
TSR	equ	$13
OCRH	equ	$16
OCRL	equ	$17

	org	$50
crc	rmb	1
index	rmb	1
low	rmb	1
table	rmb	64

	org	$100
start	bset	6,TCR
	cli
round	ldx	index
	lda	start,x
	bsr	update
	ldx	index
	mul
	sta	low
	lda	index
	and	#63
	tax
	lda	low
	add	table,x
	sta	table,x
	inc	index
	bra	round

update	eor	crc
	ldx	#8
shift	lsla
	bcc	next
	eor	#7
next	decx
	bne	shift
	sta	crc
	rts

* The next match is 500 counts on.
tick	lda	OCRL
	add	#500&255
	tax
	lda	OCRH
	adc	#500/256
	sta	OCRH
	lda	TSR
	stx	OCRL
	rti

	org	$1FF8
	fdb	tick,start,start,start
