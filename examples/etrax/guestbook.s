; A guest book: flash, DMA and Ethernet at work. It prints the messages that its flash holds, and greets the network.
; Each message that it then receives is printed and added to the flash, and one that starts with "!" erases them all.
; It ends after a quiet second. Run it twice, and the second run shows what the first one kept:
;
;   coresmith run examples/etrax/guestbook.s --board etrax100lx --input examples/etrax/guestbook.txt --flash flash.bin
;
; It lies in DRAM, since a flash cannot be read while it is being written.

R_TIMER_CTRL	= 0xb0000020
R_GEN_CONFIG	= 0xb000002c
R_SERIAL0_BAUD	= 0xb0000063
R_NETWORK_REC_CONFIG = 0xb0000094
R_NETWORK_GEN_CONFIG = 0xb0000098
R_NETWORK_TR_CTRL = 0xb000009c
R_IRQ_READ0	= 0xb00000c4
R_DMA_FIRST	= 0xb00001a0	; each channel's lies 4 bytes after the one before
R_DMA_CMD	= 0xb00001d0
SIM_EXIT	= 0xb0001ffc

TIMER_RUNS	= 0x003c0020	; 300 Hz divided by 60: five ticks in a second
TIMER_ACK	= 0x40
SERIAL0_BY_DMA	= 0x00140000

NET_OUT		= 0		; DMA channels
NET_IN		= 1
SERIAL_OUT	= 6
START		= 1
END_OF_LIST	= 1		; bits of a descriptor
END_OF_PACKET	= 2

FLASH		= 0x80000000	; uncached
BOOK		= FLASH+0x10000	; its second sector
BOOK_SIZE	= 0x8000
ERASED		= 0xffff

MESSAGE_TYPE	= 0xb588	; 0x88b5, the Ethernet type for experiments, as a little-endian word
FRAME_SIZE	= 1518
TEXT		= 14		; where a message starts in its frame. A zero ends it.

	.macro	put value,address,size=d
	move.\size \value,$r0
	move.\size $r0,[\address]
	.endm

	.macro	start_dma channel,descriptor
	put	\descriptor,R_DMA_FIRST+4*\channel
	put	START,R_DMA_CMD+4*\channel,b
	.endm

	.macro	say text
	move.d	\text,$r10
	jsr	print
	.endm

	.macro	unlock
	put	0xaa,FLASH+2*0x555,w
	put	0x55,FLASH+2*0x2aa,w
	.endm

	.org	0x40000000
	.global	_start
_start:	put	SERIAL0_BY_DMA,R_GEN_CONFIG
	put	0x99,R_SERIAL0_BAUD,b		; 115200 baud
	put	8,R_NETWORK_REC_CONFIG		; take broadcasts
	put	2,R_NETWORK_TR_CTRL		; pad short frames
	put	3,R_NETWORK_GEN_CONFIG		; on, with an MII
	start_dma NET_IN,incoming
	put	TIMER_RUNS,R_TIMER_CTRL

	; R7 is where the book ends. DMA prints it straight from the flash.
	say	title
	move.d	BOOK-2,$r7
1:	addq	2,$r7
	move.w	[$r7],$r0
	cmp.w	ERASED,$r0
	bne	1b
	nop
	move.d	BOOK,$r10
	move.d	$r7,$r11
	jsr	print_range
	say	listening

	; R6 counts the ticks since the last message, and R5 is 1 once the greeting is sent.
	moveq	0,$r6
	moveq	0,$r5
wait:	test.b	[R_DMA_CMD+4*NET_IN]		; 0 once the channel has filled its one descriptor
	beq	received
	nop
	move.d	[R_IRQ_READ0],$r0
	btstq	0,$r0
	bpl	wait
	nop
	put	TIMER_RUNS+TIMER_ACK,R_TIMER_CTRL
	test.d	$r5
	bne	1f
	moveq	1,$r5
	start_dma NET_OUT,outgoing		; the greeting goes out on the first tick
1:	addq	1,$r6
	cmpq	5,$r6
	blt	wait
	nop
	clear.d	[SIM_EXIT]

received:
	move.w	[frame+12],$r0
	cmp.w	MESSAGE_TYPE,$r0
	bne	next
	nop
	moveq	0,$r6
	move.b	[frame+TEXT],$r0
	cmp.b	0x21,$r0			; "!"
	beq	erase
	nop
	say	got
	say	frame+TEXT
	cmp.d	BOOK+BOOK_SIZE,$r7
	bhs	next
	nop

	; The flash is 16 bits wide, so a text of odd length keeps its zero.
	move.d	frame+TEXT,$r4
1:	test.b	[$r4]
	beq	next
	nop
	unlock
	put	0xa0,FLASH+2*0x555,w
	move.w	[$r4+],$r3
	move.w	$r3,[$r7]
	jsr	await_flash
	addq	2,$r7
	test.b	[$r4-1]
	bne	1b
	nop
next:	start_dma NET_IN,incoming
	ba	wait
	nop

erase:	move.d	BOOK,$r7
	unlock
	put	0x80,FLASH+2*0x555,w
	unlock
	put	0x30,BOOK,w
	say	erasing
	jsr	await_flash
	ba	next
	nop

; While the flash is busy, bit 6 changes from one read to the next.
await_flash:
	move.w	[$r7],$r0
	cmp.w	[$r7],$r0
	bne	await_flash
	nop
	ret
	nop

; Prints the text at R10, which a zero ends.
print:	move.d	$r10,$r11
1:	test.b	[$r11+]
	bne	1b
	nop
	subq	1,$r11
; Prints from R10 up to R11.
print_range:
	sub.d	$r10,$r11
	move.w	$r11,[printing]
	move.d	$r10,[printing+8]
	start_dma SERIAL_OUT,printing
1:	test.b	[R_DMA_CMD+4*SERIAL_OUT]
	bne	1b
	nop
	ret
	nop

; A descriptor has a length, its bits, the next descriptor, a buffer, and room for what the channel reports.
	.balign	4
printing:
	.word	0,END_OF_LIST
	.dword	0,0,0
incoming:
	.word	FRAME_SIZE,END_OF_LIST
	.dword	0,frame,0
outgoing:
	.word	greeting_end-greeting,END_OF_LIST+END_OF_PACKET
	.dword	0,greeting,0

greeting:
	.byte	0xff,0xff,0xff,0xff,0xff,0xff, 2,0,0,0,0,1
	.word	MESSAGE_TYPE
	.asciz	"Hello from an ETRAX 100LX\n"
greeting_end:

title:	.asciz	"The flash holds:\n"
listening:
	.asciz	"Listening.\n"
got:	.asciz	"Received: "
erasing:
	.asciz	"Erasing the book.\n"
	.balign	4
frame:	.space	FRAME_SIZE+2
