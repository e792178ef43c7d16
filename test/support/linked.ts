// Two small H8/300H sources, and scripts that between them use most of GNU ld's language.
export const LINKED_SOURCES = {
  'start.s': `.h8300h
        .section .vectors,"a"
        .long   _start
        .text
        .global _start
_start: jsr     @_work
        mov.l   #_stack,sp
        .section .ctors.00200,"aw"
        .long   2
        .data
        .long   0x11111111
        .comm   _shared,6,2
`,
  'work.s': `.h8300h
        .section .text.work,"ax"
        .global _work
_work:  rts
        .section .text.spare,"ax"
_spare: nop
        .section .ctors.00100,"aw"
        .long   1
        .section .rodata,"a"
        .balign 8
        .byte   7
        .bss
        .space  3
`,
};

export const SCRIPTS = {
  regions: `/* ROM and RAM */
MEMORY { rom (rx) : ORIGIN = 0, LENGTH = 1K
         ram (w!x) : o = 0xffbf20, l = 0x100 }
ENTRY(_start)
SIZE = DEFINED(SIZE) ? SIZE : 16;
SECTIONS {
  .vectors : { KEEP(*(.vectors)) . = 0x10; } > rom = 0xff
  .text : { *(.text .text.*) KEEP(*(SORT(.ctors.*))) *(.rodata) BYTE(SIZEOF(.data)) SHORT(0x1234) _etext = .; } > rom
  .data : ALIGN(4) { _data = .; *(.data) } > ram AT> rom
  _stored = LOADADDR(.data);
  .bss (NOLOAD) : { *(.bss) . = ALIGN(4); *(COMMON) . += SIZE; _end = .; } > ram
  PROVIDE(_stack = ORIGIN(ram) + LENGTH(ram));
  PROVIDE(_unwanted = 1);
  ASSERT(_end <= _stack, "no room for a stack")
}`,
  counter: `_stack = 1 << 12 | 0x10;
SECTIONS {
  . = 0x200;
  .text ALIGN(0x400) : AT(0x80) { *work.o(.text.*) _mark = 0x20; *(EXCLUDE_FILE(*work.o) .text) FILL(0xabcd) . = (. + 7) & ~7; _size = ABSOLUTE(.) - ADDR(.text); }
  .data : { *(.data) LONG(_later) *(SORT_BY_INIT_PRIORITY(.ctors.*)) }
  OVERLAY 0x1000 : AT(0x300) { .one { *(.vectors) } .two { *(.rodata) } }
  _later = MAX(., 4K) + 010;
  .bss 0x2000 : { *(.bss COMMON) }
  /DISCARD/ : { *(.comment) }
}`,
};
