start:
	ret
	add.d r11,r10
