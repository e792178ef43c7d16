; A kernel that pages: four tasks at the same virtual addresses, with demand paging and copy-on-write.
; The first task fills a table and forks three more. Each marks the table as its own, sweeps private pages until the
; timer has switched it out many times, and prints a sum. Task 4 writes to the kernel instead, and is killed.
;
;   coresmith run examples/etrax/kernel.s --board etrax100lx
;
; The kernel sees DRAM through linear segment C and the registers through B. It runs with interrupts off, and never
; frees a frame. Its .org is an address; GNU as would take it for 3 GB of padding.

R_TIMER_CTRL	= 0xb0000020
R_SERIAL0_DATA	= 0xb0000060
R_SERIAL0_STATUS = 0xb0000061
R_IRQ_MASK0_SET	= 0xb00000c4
R_VECT_MASK_SET	= 0xb00000dc
R_CLOCK_PRESCALE = 0xb00000f0
R_MMU_CONFIG	= 0xb0000240
R_MMU_KBASE_HI	= 0xb0000248
R_MMU_CONTEXT	= 0xb000024c
R_MMU_CAUSE	= 0xb0000250
R_TLB_SELECT	= 0xb0000254
R_TLB_LO	= 0xb0000258
R_TLB_HI	= 0xb000025c
SIM_EXIT	= 0xb0001ffc

KERNEL		= 0xc0000000
TO_PHYSICAL	= 0x80000000	; XOR turns a kernel address into a physical one, and back
PAGE		= 8192
TIMER_RUNS	= 0x0064002f	; divisor 100 on the prescaler: 1 kHz
TIMER_ACK	= 0x40

; A page-table entry is what R_TLB_LO takes. A data page that is not writable is shared.
WRITABLE	= 1
VALID		= 4

; Every task's address space.
USER_CODE	= 0x10000
USER_DATA	= 0x100000	; from here to the top of the stack, pages appear zeroed on first touch
USER_STACK	= 0x80000000

; A task's record lies at the foot of its kernel stack's page. Its number is its page id.
MAX_TASKS	= 8
T_NUMBER	= 0
T_DIRECTORY	= 4
T_SP		= 8
T_USP		= 12
T_NEXT		= 16		; tasks form a ring

; The frame that every entry pushes: R13 to R0, SRP, MOF, DCCR, and 16 bytes that say where to go back to.
F_R10		= 12
F_SIZE		= 84

SYS_EXIT	= 0
SYS_WRITE	= 1
SYS_FORK	= 2

	; Entry leaves I set. No interrupt comes between these instructions, since each holds off the next.
	.macro	save_frame
	push	$dccr
	di
	push	$mof
	push	$srp
	subq	56,$sp
	movem	$r13,[$sp]
	.endm

	.macro	restore_frame
	movem	[$sp+],$r13
	pop	$srp
	pop	$mof
	pop	$dccr
	.endm

	.macro	put	value,address
	move.d	\value,$r0
	move.d	$r0,[\address]
	.endm

	.text
	.org	KERNEL
vectors:
	.space	13*8
	jump	system_call		; BREAK 13
	.space	0x22*4-(.-vectors)
	.dword	timer_interrupt
	.space	0x2e*4-(.-vectors)
	.dword	bus_fault

	.global	_start
_start:	move	KERNEL,$ibr
	put	0x0004b000,R_MMU_KBASE_HI
	put	0x80031800,R_MMU_CONFIG	; on; access and write faults; segments B and C linear
	move.d	boot_stack,$sp
	jsr	new_task
	move.d	$r10,[current]
	move.d	$r10,[$r10+T_NEXT]
	move.d	$r10,$r8
	move.d	USER_CODE,$r11
	jsr	entry_of
	move.d	user_code-TO_PHYSICAL+VALID,$r0
	move.d	$r0,[$r10]
	put	1,R_MMU_CONTEXT
	put	250,R_CLOCK_PRESCALE
	put	TIMER_RUNS,R_TIMER_CTRL
	put	1,R_IRQ_MASK0_SET
	put	4,R_VECT_MASK_SET
	move.d	$r8,$sp
	add.d	PAGE,$sp
	move	USER_STACK,$usp
	move	0x120,$dccr		; U and I
	jmpu	USER_CODE

; ---- Memory

; Gives a zeroed page in R10.
new_page:
	move.d	[free_page],$r10
	move.d	$r10,$r0
	add.d	PAGE,$r0
	cmp.d	KERNEL+0x4000000,$r0
	bhi	out_of_memory
	nop
	move.d	$r0,[free_page]
1:	clear.d	[$r0=$r0-4]
	cmp.d	$r10,$r0
	bne	1b
	nop
	ret
	nop

; Gives in R10 the address of the entry for R11 in task R8's tables, and makes its table if need be.
entry_of:
	push	$srp
	move.d	$r11,$r1
	lsrq	24,$r1
	move.d	[$r8+T_DIRECTORY],$r2
	addi	$r1.d,$r2
	move.d	[$r2],$r10
	bne	1f
	nop
	jsr	new_page
	move.d	$r10,[$r2]
1:	move.d	$r11,$r1
	lslq	8,$r1
	lsrq	21,$r1
	addi	$r1.d,$r10
	jump	[$sp+]

; Puts in a register the address of the count of other tasks that share the frame of an entry.
	.macro	sharers	entry,to
	move.d	\entry,\to
	lslq	6,\to
	lsrq	19,\to
	add.d	share_counts,\to
	.endm

; A miss on a page that has an entry is mended here, with three registers saved.
bus_fault:
	sbfs	[$sp=$sp-16]
	push	$dccr
	di
	subq	12,$sp
	movem	$r2,[$sp]
	move.d	[R_MMU_CAUSE],$r0
	btstq	12,$r0
	bpl	page_fault
	move.d	$r0,$r1
	lsrq	24,$r1
	move.d	[current],$r2
	move.d	[$r2+T_DIRECTORY],$r2
	move.d	[$r2+$r1.d],$r2
	beq	page_fault
	lslq	8,$r0
	lsrq	21,$r0
	move.d	[$r2+$r0.d],$r0
	beq	page_fault
	nop
	move.d	$r0,[R_TLB_LO]
	movem	[$sp+],$r2
	pop	$dccr
	rbf	[$sp+]

page_fault:
	movem	[$sp+],$r2
	pop	$dccr
	save_frame
	move.d	[current],$r8
	move.d	[R_MMU_CAUSE],$r11
	bmi	kill			; the upper half is the kernel's
	nop
	cmp.d	USER_DATA,$r11
	blo	kill
	nop
	jsr	entry_of
	move.d	$r10,$r7
	move.d	[$r7],$r6
	beq	2f			; never touched
	nop
	sharers	$r6,$r5			; so this is a write to a shared page
	move.b	[$r5],$r0
	beq	3f			; the others have all made their copies
	subq	1,$r0
	move.b	$r0,[$r5]
2:	jsr	new_page
	move.d	TO_PHYSICAL,$r4
	and.d	-PAGE,$r6
	beq	5f
	xor	$r4,$r6
	move.d	$r10,$r1
	move.d	PAGE/4,$r2
4:	move.d	[$r6+],$r0
	subq	1,$r2
	bne	4b
	move.d	$r0,[$r1+]
5:	move.d	$r10,$r6
	xor	$r4,$r6
3:	and.d	-PAGE,$r6
	orq	VALID+WRITABLE,$r6
	move.d	$r6,[$r7]
	move.d	$r6,[R_TLB_LO]		; the fault has selected the entry
	restore_frame
	rbf	[$sp+]

; Drops task R8's entries from the TLB.
flush_task:
	moveq	0,$r1
1:	move.d	$r1,[R_TLB_SELECT]
	move.d	[R_TLB_HI],$r0
	and.d	63,$r0
	cmp.d	[$r8+T_NUMBER],$r0
	bne	2f
	addq	1,$r1
	clear.d	[R_TLB_LO]
2:	cmp.d	64,$r1
	bne	1b
	nop
	ret
	nop

; ---- Tasks

; Gives in R10 a task with a number and an empty directory.
new_task:
	push	$srp
	jsr	new_page
	move.d	$r10,$r1
	jsr	new_page
	move.d	$r1,[$r10+T_DIRECTORY]
	move.d	[last_number],$r0
	addq	1,$r0
	move.d	$r0,[last_number]
	move.d	$r0,[$r10+T_NUMBER]
	jump	[$sp+]

timer_interrupt:
	move	$irp,[$sp=$sp-16]
	save_frame
	put	TIMER_RUNS+TIMER_ACK,R_TIMER_CTRL
	move.d	[current],$r8
	move.d	$sp,[$r8+T_SP]
	move	$usp,[$r8+T_USP]
run_next:
	move.d	[$r8+T_NEXT],$r8
	move.d	$r8,[current]
	put	[$r8+T_NUMBER],R_MMU_CONTEXT
	move.d	[$r8+T_SP],$sp
	move	[$r8+T_USP],$usp
to_user:
	restore_frame
	move	[$sp=$sp+16],$p8
	jmpu	[$sp-16]

; The call's number is in R9, its argument in R10, and its result goes to R10.
system_call:
	move	$brp,[$sp=$sp-16]
	save_frame
	move.d	[current],$r8
	cmpq	SYS_WRITE,$r9
	blo	exit
	nop
	bhi	fork
	nop
	test.d	$r10			; a task may print only its own memory
	bmi	kill
	move.d	$r10,$r11
	jsr	print
	ba	to_user
	nop

; The child gets the parent's frames, and both lose the right to write them. It returns its number; the parent, 0.
fork:	moveq	-1,$r0
	move.d	$r0,[$sp+F_R10]
	move.d	[last_number],$r0
	cmpq	MAX_TASKS,$r0
	bhs	to_user
	nop
	jsr	new_task
	move.d	$r10,$r9
	moveq	0,$r7
1:	move.d	[$r8+T_DIRECTORY],$r0
	move.d	[$r0+$r7.b],$r6
	beq	4f
	nop
	jsr	new_page
	move.d	[$r9+T_DIRECTORY],$r0
	move.d	$r10,[$r0+$r7.b]
	move.d	PAGE/4,$r4
2:	move.d	[$r6],$r0
	beq	3f
	andq	~WRITABLE,$r0
	sharers	$r0,$r5
	move.b	[$r5],$r1
	addq	1,$r1
	move.b	$r1,[$r5]
3:	move.d	$r0,[$r6+]
	subq	1,$r4
	bne	2b
	move.d	$r0,[$r10+]
4:	addq	4,$r7
	cmp.d	256*4,$r7
	bne	1b
	nop
	jsr	flush_task
	clear.d	[$sp+F_R10]
	move.d	$r9,$r2
	add.d	PAGE-F_SIZE,$r2
	move.d	$r2,[$r9+T_SP]
	moveq	0,$r1
5:	move.d	[$sp+$r1.b],$r0
	move.d	$r0,[$r2+$r1.b]
	addq	4,$r1
	cmp.d	F_SIZE,$r1
	bne	5b
	nop
	put	[$r9+T_NUMBER],$r2+F_R10
	move	$usp,[$r9+T_USP]
	put	[$r8+T_NEXT],$r9+T_NEXT
	move.d	$r9,[$r8+T_NEXT]
	ba	to_user
	nop

; R11 is the address that task R8 had no right to.
kill:	move.d	[$r8+T_NUMBER],$r0
	add.b	48,$r0
	move.b	$r0,[killed_text+13]
	and.d	-PAGE,$r11
	move.d	killed_text+43,$r10
	jsr	format_hex
	move.d	killed_text,$r10
	jsr	print
exit:	jsr	flush_task
	move.d	$r8,$r1
1:	cmp.d	[$r1+T_NEXT],$r8
	beq	2f
	nop
	move.d	[$r1+T_NEXT],$r1
	ba	1b
	nop
2:	put	[$r8+T_NEXT],$r1+T_NEXT
	cmp.d	$r8,$r1
	bne	run_next
	nop
	move.d	done_text,$r10
	jsr	print
	clear.d	[SIM_EXIT]

out_of_memory:
	put	1,SIM_EXIT

; Prints the text at R10. If that is a task's, reading it may fault, and the same handler serves.
print:	move.b	[$r10+],$r1
	beq	2f
	nop
1:	move.b	[R_SERIAL0_STATUS],$r0
	btstq	5,$r0
	bpl	1b
	nop
	move.b	$r1,[R_SERIAL0_DATA]
	ba	print
	nop
2:	ret
	nop

; ---- The tasks' program. It fits one page, and branches only by distance.

TABLE		= USER_DATA
TABLE_PAGES	= 24
PRIVATE		= 0x2000000
PRIVATE_PAGES	= 32
SWEEPS		= 60

	.macro	call	number
	moveq	\number,$r9
	break	13
	.endm

	.balign	PAGE
user_code:
	move.d	TABLE,$r1		; table[i] = i
	moveq	0,$r0
1:	move.d	$r0,[$r1+]
	addq	1,$r0
	cmp.d	TABLE_PAGES*PAGE/4,$r0
	bne	1b
	moveq	3,$r7
2:	call	SYS_FORK
	move.d	$r10,$r8		; R8 is the task's number
	bne	3f
	subq	1,$r7
	bne	2b
	moveq	1,$r8
3:	move.d	$r8,[TABLE]
	cmpq	4,$r8
	bne	4f
	moveq	0,$r7
	move.d	$r8,[KERNEL]

4:	move.d	PRIVATE,$r1		; each sweep adds the task's number to every 16th dword
5:	move.d	[$r1],$r0
	add.d	$r8,$r0
	move.d	$r0,[$r1]
	add.d	64,$r1
	cmp.d	PRIVATE+PRIVATE_PAGES*PAGE,$r1
	bne	5b
	nop
	addq	1,$r7
	cmp.d	SWEEPS,$r7
	bne	4b
	moveq	0,$r11

	move.d	TABLE,$r1
6:	add.d	[$r1+],$r11
	cmp.d	TABLE+TABLE_PAGES*PAGE,$r1
	bne	6b
	nop
	move.d	PRIVATE,$r1
7:	add.d	[$r1+],$r11
	cmp.d	PRIVATE+PRIVATE_PAGES*PAGE,$r1
	bne	7b
	nop

	move.d	sum_text-user_code+USER_CODE,$r0
	movem	[$r0],$r5
	subq	24,$sp
	movem	$r5,[$sp]
	add.b	48,$r8
	move.b	$r8,[$sp+5]
	move.d	$sp,$r10
	addq	12,$r10
	jsr	format_hex-user_code+USER_CODE
	move.d	$sp,$r10
	call	SYS_WRITE
	call	SYS_EXIT

; Writes R11 as eight digits at R10. The kernel uses it too.
format_hex:
	moveq	8,$r1
1:	move.d	$r11,$r0
	lsrq	28,$r0
	cmpq	10,$r0
	blo	2f
	lslq	4,$r11
	addq	39,$r0
2:	addq	48,$r0
	subq	1,$r1
	bne	1b
	move.b	$r0,[$r10+]
	ret
	nop

sum_text:
	.ascii	"task ?: sum ????????\n\0\0\0"

	.balign	PAGE
killed_text:
	.asciz	"kernel: task ? killed for touching page at ????????\n"
done_text:
	.asciz	"kernel: no task is left\n"
	.balign	4
current:
	.dword	0
last_number:
	.dword	0
free_page:
	.dword	KERNEL+0x100000
share_counts:
	.space	0x4000000/PAGE
	.space	256
boot_stack:
