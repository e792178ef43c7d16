# The ETRAX board with the time that its cache and its bus take. It runs many times slower.
version: 2
extends: etrax100lx
devices:
  - { type: etrax-cache, name: cache, timed: true }
