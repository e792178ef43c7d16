/** One check against the reference material. It fails by throwing. */
export interface Case {
  name: string;
  run(): void | Promise<void>;
}

/** What each file in suites/ exports. */
export interface Suite {
  cases(): Iterable<Case> | Promise<Iterable<Case>>;
}
