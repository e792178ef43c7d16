// Results are worked from each instruction's page, and cycles from appendix C as base + EA(S) + EA(D).
import { cases } from '../../../test/support/h16.ts';

cases(
  'addition and subtraction',
  `
  add:g.b r1,@(4,r2)     | r1=7f r2=2000 @2004=01          | @2004=80 ccr=NV            | 4+1+9
  add:g.w @r1,r0         | r0=1234ffff r1=2000 @2000=0001  | r0=12340000 ccr=XZC        | 4+6+1
  add:g.l @r1+,@r2       | r1=2000 r2=2004 @2000=8000000080000000 | r1=2004 @2004=00 ccr=XZVC | 4+9+9
  add:q.w #-2,@r1        | r1=2000 @2000=0001 ccr=XC       | @2000=ffff ccr=N           | 5+6
  add:q.l #127,r1        | r1=7fffffff                     | r1=8000007e ccr=NV         | 5+1
  add:r.b r1,r2          | r1=ff r2=101                    | r2=100 ccr=XZC             | 5
  add:rq.w #15,r3        | r3=fff8                         | r3=7 ccr=XC                | 4
  sub:g.w #1,r1          | r1=8000                         | r1=7fff ccr=V              | 4+7+1
  sub:r.l r1,r2          | r1=2 r2=1                       | r2=ffffffff ccr=XNC        | 5
  sub:rq.b #8,r1         | r1=108 ccr=X                    | r1=100 ccr=Z               | 4
  adds.b @r1,r2          | r1=2000 @2000=fe r2=10001 ccr=Z | r2=ffff                    | 4+6+1
  subs.w r1,@r2          | r1=ffff r2=2000 @2000=0000ffff  | @2000=00010000             | 4+1+9
  addx.b r1,r2           | r1=7f r2=80 ccr=XZ              | r2=0 ccr=XZC               | 4+1+1
  addx.l r1,r2           | r1=ffffffff ccr=X               | ccr=XC                     | 4+1+1
  addx.w r1,r2           | r1=1 ccr=Z                      | r2=1 ccr=                  | 4+1+1
  subx.w r1,r2           | r1=5 r2=5 ccr=XZ                | r2=ffff ccr=XNC            | 4+1+1
  subx.b r1,r2           | r1=7f r2=80 ccr=X               | r2=0 ccr=V                 | 4+1+1
  neg.b r1               | r1=180                          | ccr=XNVC                   | 3+1
  neg.l @r1              | r1=2000 ccr=X                   | ccr=Z                      | 3+9
  negx.w r1              | ccr=XZ                          | r1=ffff ccr=XNC            | 3+1
  dadd r1,r2             | r1=38 r2=45 ccr=XZ              | r2=84 ccr=                 | 5+1+1
  dadd @r1,r0            | r1=2000 @2000=01 r0=99 ccr=ZN   | r0=0 ccr=XZNC              | 5+6+1
  dsub r1,r2             | r1=29 r2=15                     | r2=86 ccr=XC               | 5+1+1
  dneg r1                | r1=25                           | r1=75 ccr=XC               | 4+1
  dneg r1                | r1=25 ccr=X                     | r1=74 ccr=XC               | 4+1
  dneg r1                | ccr=Z                           |                            | 4+1`,
);

cases(
  'comparison',
  `
  cmp:g.b @r1,r2         | r1=2000 @2000=01 r2=80 ccr=X    | ccr=XV                     | 4+5+1
  cmp:g.l @r1,@r2        | r1=2000 r2=2004 @2003=01        | ccr=NC                     | 4+6+6
  cmp:g.w r1,#5          | r1=5                            | ccr=Z                      | 4+1+7
  cmp:q.l #-1,@r1        | r1=2000 @2000=ffffffff          | ccr=Z                      | 5+9
  cmp:r.w r1,r2          | r1=10002 r2=20001               | ccr=NC                     | 5
  cmp:rq.b #-8,r1        | r1=f8                           | ccr=Z                      | 4
  cmps.b r1,r2           | r1=80 r2=80                     | ccr=C                      | 4+1+1
  tst.w @r1              | r1=2000 @2000=80 ccr=XVC        | ccr=XN                     | 3+6
  tst.l #0               |                                 | ccr=Z                      | 3+12`,
);

cases(
  'multiplication and division; the first two were recorded on a chip',
  `
  .data.b H'EE,H'10,H'72,0,H'E5,H'44 | r4=ffcf             | r4=ffffd42b ccr=N          | 61+7+1
  .data.b H'EF,H'10,H'71,H'64,H'44   | r4=ffffd42b         | r4=ffebff90 ccr=N          | 80+3+1
  mulxs.b r1,r2          | r1=ff r2=12345602 ccr=XVC       | r2=1234fffe ccr=XN         | 36+1+1
  mulxu.b r1,@r2         | r1=ff r2=2000 @2000=77ff        | @2000=fe01 ccr=N           | 35+1+6
  mulxu.w r1,@r2+        | r1=ffff r2=2000 @2002=ffff      | r2=2004 @2000=fffe0001 ccr=N | 58+1+6
  divxu.b r1,r2          | r1=a r2=110067                  | r2=11030a                  | 51+1+1
  divxu.w r1,@r2         | r1=2 r2=2000 @2000=0001ffff     | @2000=0001ffff ccr=N       | 70+1+9
  divxs.b r1,r2          | r1=fe r2=7                      | r2=1fd ccr=N               | 61+1+1
  divxu.b r1,r2          | r1=1 r2=100 ccr=ZC              | ccr=ZV                     | 51+1+1
  divxs.b r1,r2          | r1=1 r2=80                      | ccr=V                      | 61+1+1
  divxs.w r1,r2          | r1=ffff r2=80000000             | ccr=V                      | 80+1+1
  divxs.w r1,r2          | r2=5 ccr=XNVC   | ccr=XZ pc=a050 r15=7ffa @7ffa=271400001004 | 38+1+1
  divxu.b r1,r0          | r0=5            | ccr=Z pc=a050 r15=7ffa @7ffa=270400001003  | 37+1+1`,
);

cases(
  'logic and shifts',
  `
  and.w r1,r2            | r1=f0f0 r2=1234ff00 ccr=XVC     | r2=1234f000 ccr=XN         | 4+1+1
  or.b #1,@r1            | r1=2000 @2000=10                | @2000=11                   | 4+3+6
  xor.l r1,r1            | r1=55                           | r1=0 ccr=Z                 | 4+1+1
  not.b r1               | r1=1ff                          | r1=100 ccr=Z               | 3+1
  shal.b #2,r1           | r1=a0                           | r1=80 ccr=NV               | 19+1
  shar.w #4,r1           | r1=8008                         | r1=f800 ccr=XNC            | 16+1
  shll.l #1,@r1          | r1=2000 @2000=80                | @2000=00 ccr=XZC           | 12+9
  shlr.b r2,r1           | r1=80 r2=108                    | r1=0 ccr=XZC               | 13+1
  rotl.w #4,r1           | r1=1234                         | r1=2341 ccr=C              | 16+1
  rotr.b #1,r1           | r1=2 ccr=XC                     | r1=1 ccr=X                 | 16+1
  rotxl.b #1,r1          | r1=40 ccr=X                     | r1=81 ccr=N                | 17+1
  rotxr.l #2,r1          | r1=2 ccr=X                      | r1=40000000 ccr=XC         | 17+1
  shll.w #0,r1           | r1=8000 ccr=XC                  | ccr=XN                     | 12+1
  rotxl.w #0,r1          | ccr=X                           | ccr=XZC                    | 17+1`,
);

cases(
  'bits and bit fields',
  `
  bset.b #9,@r1          | r1=2000                         | @2000=02 ccr=Z             | 8+6
  bclr.w r2,r1           | r1=18000 r2=1f ccr=ZC           | r1=10000 ccr=C             | 7+1
  bnot.l #31,@r1         | r1=2000                         | @2000=80 ccr=Z             | 8+6
  btst.l #0,@r1          | r1=2000 @2003=01 ccr=Z          | ccr=                       | 7+9
  btst.w r2,r1           | r1=7 r2=3                       | ccr=Z                      | 6+1
  tas @r1                | r1=2000 ccr=C                   | @2000=80 ccr=Z             | 7+5
  bfext r1,r2,@r3,r4     | r1=4 r2=8 r3=2000 @2000=1abc r4=ffffffff | r4=ffff00ab ccr=N | 14+9+1
  bfext r1,r2,r3,r0      | r1=3c r2=10 r3=7                | r0=7000                    | 14+1+1
  bfins r1,r2,r3,@r4     | r1=6 r2=4 r3=f9 r4=2000 @2000=ffff | @2000=fe7f ccr=N        | 23+1+9
  bfins r1,r2,r3,r4      | r1=1e r2=4 r3=7                 | r4=1                       | 23+1+1
  bfsch r1,r2,r3,r4      | r1=4 r2=8 r3=f1100000           | r4=7                       | 20+1+1
  bfsch r1,r2,r3,r4      | r1=4 r2=8 r3=f00fffff           | r4=c ccr=Z                 | 22+1+1
  bfmov r1,r2,r3,r4,r5,r6 | r1=2 r2=4 r3=2 r4=10 r5=2000 r6=3000 @2000=12345678 @3000=ffffff | r3=0 r5=2004 r6=3020 @3000=f1234f @3010=056780 | 12+35+35
  bfmov r1,r2,r3,r4,r5,r6 | r1=1 r2=8 r3=1 r5=2000 r6=3000 @2000=12 | r3=0 r5=2001 @3001=12 | 12+32
  bfmov r1,r2,r3,r4,r5,r6 | r1=3 r3=1 r5=2000 r6=3000 @2000=123456 | r3=0 r5=2003 @3000=123456 | 13+13+36
  bfmov r1,r2,r3,r4,r5,r6 | r3=4 r4=1 r5=2000 r6=3000      |                            | 12`,
);

cases(
  'moves',
  `
  mov:g.b @r1,@r2        | r1=2000 r2=2001 @2000=80 ccr=XVC | @2001=80 ccr=XN           | 4+6+5
  mov:g.l @r1,@r2        | r1=2000 r2=2004 @2000=01020304  | @2004=01020304             | 4+9+5
  mov:q.l #-128,@r1      | r1=2000                         | @2000=ffffff80 ccr=N       | 5+5
  mov:r.w r1,r2          | r1=10000 r2=ffffffff            | r2=ffff0000 ccr=Z          | 4
  mov:rq.w #-1,r1        |                                 | r1=ffff ccr=N              | 4
  movs.w @r1,r2          | r1=2000 @2000=8001 ccr=Z        | r2=ffff8001                | 4+6+1
  movf.w @r1             | r0=18000 r1=2000                | @2000=80 ccr=N             | 5+5
  mova @(-4,r1),r2       | r1=80000000 ccr=Z               | r2=7ffffffc                | 4+8+1
  clr.w @r1              | r1=2000 @2000=112233 ccr=XNC    | @2000=0000 ccr=XZ          | 3+5
  set/eq r1              | r1=100 ccr=Z                    | r1=1ff                     | 5+1
  set/eq @r1             | r1=2000 @2000=55                | @2000=00                   | 5+5
  xch r1,r15             | r1=1                            | r1=8000 r15=1              | 6
  swap.b r1              | r1=12345680                     | r1=12348056 ccr=N          | 6+1
  swap.w @r1             | r1=2000 @2000=12345678          | @2000=56781234             | 8+9
  exts.w r1              | r1=12345680                     | r1=1234ff80 ccr=N          | 4
  exts.l r1              | r1=12348000                     | r1=ffff8000 ccr=N          | 4
  exts.b r1              | r1=12345680                     | r1=ffffff80 ccr=N          | 4
  extu.w r1              | r1=12345600                     | r1=12340000 ccr=Z          | 4
  extu.l r1              | r1=12348000 ccr=N               | r1=8000 ccr=               | 4
  extu.b r1              | r1=12345680                     | r1=80                      | 4
  stm.l r1,r15,@-r15     | r1=11                           | r15=7ff8 @7ff8=0000001100008000 | 12+13+5
  stm.w r1-r2,@r3+       | r1=1 r2=2 r3=2000               | r3=2004 @2000=00010002     | 8+12+5
  stm.b r1-r2,@r3        | r1=1 r2=2 r3=2000               | @2000=0102                 | 8+9+5
  ldm.l @r3+,r1,r3       | r3=2000 @2000=0000000100000002  | r1=1 r3=2008               | 16+9+5
  ldm.w @-r3,r1-r2       | r1=ffffffff r3=2004 @2000=00010002 | r1=ffff0001 r2=2 r3=2000 | 12+9+5
  .data.b H'76,H'01,0,0  | r1=2000                         |                            | 8+5
  movtp.w r1,@r2         | r1=1234 r2=2001                 | @2001=120034               | 10+1+5
  movtp.l r1,@r2         | r1=12345678 r2=2000             | @2000=12003400560078       | 17+1+5
  movfp.w @r2,r1         | r2=2000 @2000=12ff34            | r1=1234                    | 10+5+1
  movfp.l @r2,r0         | r2=2000 @2000=12ff34ff56ff78    | r0=12345678                | 18+5+1
  movtpe.b r1,@r2        | r1=12 r2=2000                   | @2000=12                   | 12+1+5
  movtpe.w r1,@r2        | r1=1234 r2=2000                 | @2000=120034               | 25+1+5
  movfpe.l @r2,r1        | r2=2000 @2000=12ff34ff56ff78    | r1=12345678                | 46+5+1`,
);

cases(
  'strings',
  `
  sstr/f.b r1,r2,r3      | r1=7 r2=2000 r3=10003           | r2=2003 r3=10000 @2000=070707 | 12+12
  sstr/b.w r1,r2,r3      | r1=1234 r2=2004 r3=2            | r2=2000 r3=0 @2000=12341234 | 8+12
  smov/f.b r1,r2,r3      | r1=2000 r2=2001 r3=2 @2000=09   | r1=2002 r2=2003 r3=0 @2001=0909 | 16+12
  smov/b.w r1,r2,r3      | r1=2004 r2=2006 r3=2 @2000=00010002 | r1=2000 r2=2002 r3=0 @2002=00010002 | 16+12
  smov/f.w r1,r2,r3      | r1=2000 r2=3000 r3=10000 @2000=01 |                          | 12
  ssch/eq/f.b r1,r2,r3,r4 | r1=3 r2=2000 r3=5 @2000=01020304 ccr=ZC | r2=2003 r3=2 r4=2 ccr=C | 27+17
  ssch/hi/b.w r1,r2,r3,r4 | r1=9 r2=2004 r3=2 r4=7 @2000=00090001 | r2=2000 r3=0 r4=0 ccr=Z | 18+17
  ssch/eq/f.b r1,r2,r3,r4 | r2=2000 r4=7 ccr=Z             |                            | 17
  scmp/ne/f.b r1,r2,r3,r3 | r1=2000 r2=3000 r3=4 @2000=0102 @3000=0103 | r1=2002 r2=3002 r3=2 | 24+17
  scmp/lt/b.b r1,r2,r3,r4 | r1=2001 r2=3001 r3=1 r4=7 @3000=ff ccr=Z | r1=2000 r2=3000 r3=0 r4=0 ccr= | 12+17`,
);

cases(
  'branches and frames',
  `
  bra.b H'1010           |                                 | pc=1010                    | 10
  bra.w H'0f00           |                                 | pc=f00                     | 14
  bra.l H'1010           |                                 | pc=1010                    | 19
  bsr.b H'1010           |                                 | pc=1010 r15=7ffc @7ffe=1002 | 10
  bsr.l H'1011           |                                 | pc=1011 r15=7ffc @7ffe=1005 | 18
  beq.b H'1010           | ccr=Z                           | pc=1010                    | 12
  beq.w H'1010           |                                 |                            | 5
  bne.l H'1010           |                                 | pc=1010                    | 20
  bne.b H'1010           | ccr=Z                           |                            | 4
  bgt:g.w H'1010         | ccr=NV                          | pc=1010                    | 15
  bls:g.l H'1010         | ccr=N                           |                            | 7
  scb/eq.b r1,H'1010     | r1=5 ccr=Z                      |                            | 5
  scb/f.w r1,H'1010      | r1=10000                        | r1=1ffff                   | 8
  scb/f.l r1,H'1010      | r1=1                            | r1=0 pc=1010               | 17
  scb/ne.b r1,H'1010     | r1=2 ccr=Z                      | r1=1 pc=1010               | 11
  jmp @r1                | r1=ff001234                     | pc=1234                    | 10+9
  jsr @r15+              | r15=3000                        | pc=3000 @3002=1002         | 10+9
  rts                    | r15=7000 @7002=1234             | pc=1234 r15=7004           | 14
  rtd.w #6               | r15=7000 @7002=1234             | pc=1234 r15=700a           | 19
  rtr                    | r15=7000 @7000=ff1500001234     | pc=1234 r15=7006 ccr=XZC   | 17
  link.b r14,#-8         | r14=55                          | r14=7ffc r15=7ff4 @7fff=55 | 10
  unlk r14               | r14=7000 @7003=55               | r14=55 r15=7004            | 11
  nop                    |                                 |                            | 1`,
);

cases(
  'control registers',
  `
  andc #H'F8FB,sr        | ccr=ZC                          | sr=2001                    | 10+7
  orc #1.b,ccr           | ccr=N                           | ccr=NC                     | 10+3
  xorc @r1,bsp           | r1=2000 @2000=80000001 bsp=1 ccr=XC | bsp=80000000 ccr=XN    | 10+9
  ldc r1,vbnr            | r1=103 ccr=Z                    | vbnr=3                     | 13+1
  ldc #H'7FFF,sr         |                                 | sr=371f                    | 13+7
  ldc #0,sr              | usp=6000                        | sr=0                       | 13+7
  ldc r1,usp             | r1=6000                         | usp=6000                   | 13+1
  stc ccr,r1             | r1=ffffffff ccr=XC              | r1=ffff0011                | 7+1
  stc bmr,@-r15          |                                 | r15=7ffe @7ffe=a4          | 7+5
  stc ebr,@r1            | ebr=12345678 r1=2000            | @2000=12345678             | 7+5
  .data.b H'FC,H'E5,H'41 | sr=0 r1=ffffffff                | r1=0                       | 7+1
  reset                  |                                 |                            | 265
  rte                    | r15=7000 usp=6000 @7000=010400001234 | r15=7006 sr=104 pc=1234 | 19`,
);

cases(
  'addressing modes',
  `
  mova @(-1:16,r1),r0    | r1=10                           | r0=f                       | 4+11+1
  mova @(H'10000,r1),r0  | r1=10                           | r0=10010                   | 4+16+1
  mova @H'FFFFFF80,r0    |                                 | r0=ffffff80                | 4+6+1
  mova @H'FFFF8000,r0    |                                 | r0=ffff8000                | 4+9+1
  mova @H'FF8000,r0      |                                 | r0=ff8000                  | 4+14+1
  mova @r1*8,r0          | r1=3                            | r0=18                      | 4+6+1
  mova @(H'100,r1*2),r0  | r1=3                            | r0=106                     | 4+12+1
  mova @(r1.w*4,r2),r0   | r1=1ffff r2=100                 | r0=fc                      | 4+10+1
  mova @(1,r1.l,r2),r0   | r1=1ffff r2=100                 | r0=20100                   | 4+12+1
  mova @pc,@(2,r1)       | r1=2000                         | @2004=1003                 | 4+6+8
  mova @(H'1020,pc),r0   |                                 | r0=1020                    | 4+8+1
  mova @(r1.l*2,pc),r2   | r1=8                            | r2=1014                    | 4+9+1
  mova @(H'2000,r1.w,pc),r0 | r1=8                         | r0=2008                    | 4+16+1
  ldm.b @pc,r0-r1        |                                 | r0=0 r1=3                  | 12+9+6
  mova @@r1,r0           | r1=2000 @2000=12345678          | r0=12345678                | 4+20+1
  mova @(H'100,@(4,r1)),r0 | r1=2000 @2007=01              | r0=101                     | 4+28+1
  mova @-r1,r0           | r1=10                           | r0=c r1=c                  | 4+5+1
  mov.b @r15+,@r1+       | r15=7000 r1=2000 @7000=12       | r15=7002 r1=2001 @2000=12  | 4+6+5
  mov.w @r1+,@r1+        | r1=2000 @2000=1234              | r1=2004 @2002=1234         | 4+6+5
  mov.l #-1.b,r1         |                                 | r1=ffffffff ccr=N          | 4+3+1
  mov.b #H'1234.w,r1     |                                 | r1=34                      | 4+7+1
  mov.w @r1,r2           | r1=ab002001 @2001=1234          | r2=1234                    | 4+6+1+3
  mov.l r2,@H'2001       | r2=12345678                     | @2001=12345678             | 4+1+9+3`,
);
