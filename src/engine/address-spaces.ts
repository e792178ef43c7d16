/** What an MMU can tell of the operating system above it. Nothing here changes a run. */
export interface AddressSpaces {
  /** The number of the space that runs. It is also the task of the references that are recorded. */
  readonly current: number;
  readonly isUser: boolean;
  /** The kernel's page tables can be found, so spaces are told apart by them, and not by the hardware's few tags. */
  readonly knowsTables: boolean;
  /** How often the TLB has missed, and the instruction that last did. */
  readonly misses: number;
  readonly missedAt: number;
  /** Set it to record the kernel's references to segments that bypass the TLB, too. */
  recordsLinear: boolean;
  /** Looks up what the board names by symbol. */
  useSymbols(addressOf: (name: string) => number | undefined): void;
  /** The physical address, by the TLB or else by the page tables. */
  locate(address: number): number | undefined;
}
