/** Those who hear one kind of event, in the order in which they were added. */
export class Listeners<Args extends unknown[]> {
  private all: readonly ((...args: Args) => void)[] = [];

  /** `onUseChanged` is called when the first listener comes, and when the last one goes. */
  constructor(private readonly onUseChanged?: (isUsed: boolean) => void) {}

  /** Gives the function that removes the listener again. */
  add(listener: (...args: Args) => void): () => void {
    this.all = [...this.all, listener];
    if (this.all.length === 1) this.onUseChanged?.(true);
    let isListening = true;
    return () => {
      if (!isListening) return;
      isListening = false;
      this.all = this.all.toSpliced(this.all.indexOf(listener), 1);
      if (this.all.length === 0) this.onUseChanged?.(false);
    };
  }

  readonly emit = (...args: Args): void => {
    const { all } = this;
    for (let at = 0; at < all.length; at++) all[at](...args);
  };
}
