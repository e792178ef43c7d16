/** An instruction's cycles in each mode. It lacks the modes that are left out. */
export interface ModeCycles {
  direct: number;
  extended?: number;
  indexed: number;
  offset8: number;
  offset16?: number;
}

export interface Cycles {
  read: ModeCycles;
  store: ModeCycles;
  jump: ModeCycles;
  call: ModeCycles;
  modify: ModeCycles;
  test: ModeCycles;
  /** Of the read/modify/write group, on A or X. */
  onRegister: number;
  branch: number;
  bitBranch: number;
  /** What a branch of either kind adds if it is taken. */
  taken: number;
  bitChange: number;
  bsr: number;
  rti: number;
  rts: number;
  /** SWI, and entering an interrupt. */
  interrupt: number;
  control: number;
}

/** What tells one member of the family from another. */
export interface Model {
  name: string;
  addressBits: number;
  /** Only the low `bits` of SP count. The others are wired to those of `top`. */
  stack: { top: number; bits: number };
  hasMulStopAndWait: boolean;
  cycles: Cycles;
}

const byMode = (direct: number, extended: number, indexed: number, offset8: number, offset16: number) => ({
  direct,
  extended,
  indexed,
  offset8,
  offset16,
});

export const HD63L05: Model = {
  name: 'hd63l05',
  addressBits: 12,
  stack: { top: 0x7f, bits: 5 },
  hasMulStopAndWait: false,
  cycles: {
    read: byMode(3, 4, 2, 4, 5),
    store: byMode(4, 5, 3, 5, 6),
    jump: byMode(2, 3, 1, 3, 4),
    call: byMode(4, 5, 3, 4, 5),
    modify: { direct: 4, indexed: 3, offset8: 5 },
    test: { direct: 4, indexed: 3, offset8: 5 },
    onRegister: 1,
    branch: 2,
    bitBranch: 4,
    taken: 1,
    bitChange: 4,
    bsr: 4,
    rti: 7,
    rts: 4,
    // The manual gives no time for a hardware interrupt, or for halting and waking.
    interrupt: 9,
    control: 1,
  },
};

export const M6805: Model = {
  name: 'm6805',
  addressBits: 16,
  stack: { top: 0x7f, bits: 5 },
  hasMulStopAndWait: false,
  cycles: {
    read: byMode(4, 5, 4, 5, 6),
    store: byMode(5, 6, 5, 6, 7),
    jump: byMode(3, 4, 3, 4, 5),
    call: byMode(7, 8, 7, 8, 9),
    modify: { direct: 6, indexed: 6, offset8: 7 },
    test: { direct: 6, indexed: 6, offset8: 7 },
    onRegister: 4,
    branch: 4,
    bitBranch: 10,
    taken: 0,
    bitChange: 7,
    bsr: 8,
    rti: 9,
    rts: 6,
    interrupt: 11,
    control: 2,
  },
};

export const M68HC05: Model = {
  name: 'm68hc05',
  addressBits: 16,
  stack: { top: 0xff, bits: 6 },
  hasMulStopAndWait: true,
  cycles: {
    read: byMode(3, 4, 3, 4, 5),
    store: byMode(4, 5, 4, 5, 6),
    jump: byMode(2, 3, 2, 3, 4),
    call: byMode(5, 6, 5, 6, 7),
    modify: { direct: 5, indexed: 5, offset8: 6 },
    test: { direct: 4, indexed: 4, offset8: 5 },
    onRegister: 3,
    branch: 3,
    bitBranch: 5,
    taken: 0,
    bitChange: 5,
    bsr: 6,
    rti: 9,
    rts: 6,
    interrupt: 10,
    control: 2,
  },
};
