# A whole memory system, from the processor outward. Try it with: coresmith study TRACE --system examples/lab/system.yaml
version: 1
name: sam-with-caches
levels:
  - sam
  - { design: tlb, entries: 512, ways: 4, split: false, cycles: 2 }
  - walker
  - { design: cache, entries: 512, ways: 2, write: through, allocate: false }
  - { design: cache, entries: 4096, ways: 8, line: 64, split: false, index: physical, shared: true }
  - { design: memory, cycles: 80 }
