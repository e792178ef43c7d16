import type { AddressInfo, Server } from 'node:net';
import { InputError } from '../../errors.ts';

export const LOOPBACK = '127.0.0.1';

/** Listens on this machine alone, and gives the port: any free one, for 0. */
export function listenOnLoopback(server: Server, port: number): Promise<number> {
  return new Promise((resolve, reject) => {
    server.once('error', ({ code, message }: NodeJS.ErrnoException) => {
      const cause = code === 'EADDRINUSE' ? 'it is in use' : code === 'EACCES' ? 'permission denied' : message;
      reject(new InputError(`cannot listen on port ${port}: ${cause}; choose another, or 0 for any free one`));
    });
    server.listen(port, LOOPBACK, () => resolve((server.address() as AddressInfo).port));
  });
}
