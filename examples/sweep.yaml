# Which TLB spends the least energy on three small programs, if they may run 1% slower?
#   coresmith sweep examples/sweep.yaml
version: 2
inputs:
  - { file: cris/sort.s, cpu: cris }
  - { file: cris/matrix.s, cpu: cris }
  - { file: cris/search.s, cpu: cris }
designs:
  - tlb # The first design is the one that the report compares the others with.
  - design: tlb
    entries: { from: 2, to: 256, times: 2 }
    ways: [1, 2]
    split: [true, false]
  - design: sam
    heap: [4, 8, 16]
    itlb: [2, 8]
goal:
  least: energy
  maxSlowdown: 1%
