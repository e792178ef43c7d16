* Echoes the serial port in capitals, and blinks PA0 from the timer. It waits for interrupts in between.
* echo hello | coresmith run examples/mc68hc05/echo.s --board mc68hc05 --max-cycles 100000
	cpu	68hc05

PORTA	equ	$00
DDRA	equ	$04
BAUD	equ	$0D
SCCR2	equ	$0F
SCSR	equ	$10
SCDR	equ	$11
TCR	equ	$12
TSR	equ	$13
TRL	equ	$19

TDRE	equ	7
TOIE	equ	5

	org	$100
start	bset	0,DDRA
	lda	#$30		; 2 MHz / 13 / 16 is 9615 bits a second
	sta	BAUD
	lda	#$2C		; send, receive, and interrupt for each character
	sta	SCCR2
	bset	TOIE,TCR
idle	wait
	bra	idle

serial	lda	SCSR		; reading the status and then the data clears the request
	lda	SCDR
	cmp	#'a'
	blo	send
	cmp	#'z'
	bhi	send
	sub	#'a'-'A'
send	brclr	TDRE,SCSR,send
	sta	SCDR
	rti

tick	lda	TSR
	lda	TRL
	lda	PORTA
	eor	#1
	sta	PORTA
unused	rti

	org	$1FF6
	fdb	serial,tick,unused,unused,start
