version: 1
inputs:
  - ../traces/sort.cst
  - { file: ../programs/primes.elf, name: primes, args: [small], maxCycles: 20000 }
  - { file: [../traces/sort.cst, ../traces/wide.cst], interleave: tasks, quantum: 500, name: two tasks }
designs:
  - tlb:entries=32
  - { design: tlb, entries: { from: 2, to: 4, times: 2 }, ways: [1, 2] }
  - { design: sam, heap: { from: 16, to: 32, step: 16 } }
  - cache:entries=64
node: 32
costs: { walk-cycles: 100 }
goal: { least: energy, maxSlowdown: 1% }
