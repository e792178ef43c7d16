/** Our own words go to standard error, which leaves standard output to results and to the guest. */
export function printMessage(message: string): void {
  process.stderr.write(`coresmith: ${message}\n`);
}

export function printWarning(message: string): void {
  printMessage(`warning: ${message}`);
}
