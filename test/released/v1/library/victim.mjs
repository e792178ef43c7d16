// A design of your own: a small unified TLB, backed by a buffer of the entries that it has evicted.
export default {
  name: 'victim',
  title: 'a small TLB with a victim buffer',
  family: 'tlb',
  parameters: {
    entries: { default: 8, description: 'entries of the TLB' },
    victims: { default: 32, description: 'entries of the buffer' },
  },

  build({ entries, victims }, hardware) {
    const common = { side: 'both', pageBytes: 4096 };
    const tlb = hardware.tlb({ ...common, name: 'tlb', entries });
    const buffer = hardware.tlb({ ...common, name: 'victims', entries: victims });
    const waiting = hardware.stall('victim buffer', 'both');
    return {
      stream: { blockBytes: 4096, fold: 'all' },
      run(rows) {
        for (let row = 0; row < rows.length; row++) {
          if (tlb.lookup(rows, row)) continue;
          waiting.count++;
          if (buffer.lookupOnce(rows, row)) buffer.drop(rows, row);
          else hardware.walk(rows.kind[row]);
          tlb.fill(rows, row, buffer);
        }
      },
    };
  },
};
