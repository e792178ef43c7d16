/** A whole chain under one name. */
export interface NamedSystem {
  /** In lower case. */
  name: string;
  title: string;
  /** A spec for each level. */
  levels: string[];
}

/** docs/systems.md says which of these figures are assumed. */
export const SYSTEMS: readonly NamedSystem[] = [
  {
    name: 'etrax100lx',
    title: 'the ETRAX 100LX: its TLB, refilled by software, and its 8 KB cache',
    levels: [
      'etrax',
      'walker:bits=32,l2=0,cycles=50',
      'cache:entries=256,line=32,split=false,index=physical',
      'memory:cycles=16',
    ],
  },
  {
    name: 'embedded',
    title: 'a small embedded core: micro-TLBs over a main TLB, and two 16 KB caches',
    levels: [
      'tlb:entries=10,asid-bits=8',
      'tlb:entries=128,ways=2,split=false,asid-bits=8,cycles=2',
      'walker:l2=4,l3=0,l4=0,l5=0',
      'cache:entries=512,ways=4,fetch-ways=2,line=32,index=physical',
      'memory:cycles=60',
    ],
  },
  {
    name: 'champsim',
    title: "ChampSim's default machine",
    levels: [
      'tlb:entries=64,ways=4',
      'tlb:entries=1536,ways=12,split=false,cycles=8',
      'walker:bits=57,read-cycles=5',
      'cache:entries=768,ways=12,fetch-entries=512,fetch-ways=8,line=64,index=physical',
      'cache:entries=8192,ways=8,line=64,split=false,cycles=10',
      'cache:entries=32768,ways=16,line=64,split=false,cycles=20,shared=true',
      'memory:cycles=180',
    ],
  },
  {
    name: 'sam-machine',
    title: "the thesis's machine: SAM's TLBs and cachelets, a 512 KB second level and memory",
    levels: ['sam', 'cachelets', 'cache:entries=16384,ways=4,line=32,split=false,cycles=6', 'memory:cycles=150'],
  },
  {
    name: 'sam-baseline',
    title: 'the same with a conventional TLB and cache',
    levels: ['tlb', 'cache', 'cache:entries=16384,ways=4,line=32,split=false,cycles=6', 'memory:cycles=150'],
  },
];
