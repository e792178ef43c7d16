/** Things that happened, in order. Positions stay valid when the oldest are forgotten. */
export class Journal<Entry> {
  /** How many have happened at the machine's present moment. */
  position = 0;
  bytes = 0;
  private forgotten = 0;
  private readonly entries: Entry[] = [];

  constructor(private readonly sizeOf: (entry: Entry) => number) {}

  /** What comes next, if the machine has been here before. */
  get upcoming(): Entry | undefined {
    return this.entries[this.position - this.forgotten];
  }

  append(entry: Entry): void {
    this.entries.push(entry);
    this.bytes += this.sizeOf(entry);
    this.position++;
  }

  forgetUpcoming(): Entry[] {
    return this.released(this.entries.splice(this.position - this.forgotten));
  }

  forgetBefore(position: number): void {
    this.released(this.entries.splice(0, position - this.forgotten));
    this.forgotten = position;
  }

  private released(entries: Entry[]): Entry[] {
    for (const entry of entries) this.bytes -= this.sizeOf(entry);
    return entries;
  }
}
